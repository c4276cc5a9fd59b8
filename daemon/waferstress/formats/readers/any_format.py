"""Chooses the reader for a file by its content, never by its extension."""

import re
from collections.abc import Callable
from dataclasses import replace

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers import bare_matrix, columns, matrix, wide
from waferstress.formats.readers.grid import find_spacing
from waferstress.formats.readers.makers import (
    binary,
    dektak,
    gwyddion,
    iso_surface,
    keyence,
    kla_map,
    kla_tencor,
    wyko,
    zygo,
)
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text.document import Document, open_document
from waferstress.formats.text.table import Table, table_of
from waferstress.formats.text.typed_units import use_table

# Makers' formats that are more than one table. Each returns None for a text that is not its kind.
TEXT_READERS: tuple[Callable[[str, ReadOptions], RawScan | None], ...] = (
    zygo.read,
    wyko.read,
    kla_map.read,
    keyence.read,
    iso_surface.read,
)
# Each returns None for a table that is not its kind. What none of them takes is read as plain columns.
TABLE_READERS: tuple[Callable[[Table, ReadOptions], RawScan | None], ...] = (
    dektak.read,
    kla_tencor.read,
    gwyddion.read,
    wide.read,
    matrix.read_with_axes,
    bare_matrix.read,
)

_OUR_RESULTS = re.compile(r"\bdk_xx_per_m\b|\bresult_id\b")


def read_raw(data: bytes, options: ReadOptions) -> RawScan:
    """The points of a file of any format, as the file has them."""
    document = open_document(data, options)
    if document is None:
        return binary.read(data, options)
    notes = {"workbook sheet": document.sheet} if document.sheet else {"encoding": document.encoding or ""}
    raw = _read_text(document, options)
    return replace(raw, notes=notes | dict(raw.notes))


def read_table(table: Table, options: ReadOptions) -> RawScan:
    """The points of a table in any layout."""
    for read in TABLE_READERS:
        if raw := read(table, options):
            return raw
    return columns.read(table, options)


def _read_text(document: Document, options: ReadOptions) -> RawScan:
    start = document.text[:2000].lstrip()
    if not start and not document.text.strip():
        raise InputError("the file is empty; export the scan again")
    if _OUR_RESULTS.search(start if start.startswith("{") else start.partition("\n")[0]):
        raise InputError("this is one of waferstress's own result files, not a scan")
    if re.match(r'\{\s*"|<[!?a-zA-Z]', start):
        raise InputError(
            "this is JSON, XML or a web page, and of no known scan format; export the scan as text columns"
        )
    for read in TEXT_READERS:
        if raw := read(document.text, options):
            return raw
    return use_table(document, options, lambda table: _read_found_table(table, document, options))


def _read_found_table(table: Table | None, document: Document, options: ReadOptions) -> RawScan:
    if table is None or not table.filled:
        raise InputError(
            "no table of numbers was found, so this is not a scan or is incomplete; export the scan as text columns"
        )
    if not options.pixel_size and _is_bare_with_a_stated_spacing(table, options):
        table = table_of(document, options, bare=True) or table
        raw = gwyddion.read(table, options) or bare_matrix.read(table, options) or read_table(table, options)
    else:
        raw = read_table(table, options)
    notes = {} if document.sheet else table.notes()
    return replace(raw, notes=notes | dict(raw.notes), decimal=table.dialect.decimal)


def _is_bare_with_a_stated_spacing(table: Table, options: ReadOptions) -> bool:
    if not bare_matrix.is_bare(table, options) or not find_spacing(table.entries, options):
        return False
    return len(table.filled) == 1 or not bare_matrix.has_positions(table)
