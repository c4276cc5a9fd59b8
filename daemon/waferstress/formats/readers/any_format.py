"""Chooses the reader for a file by its content, never by its extension."""

import re
from collections.abc import Callable
from dataclasses import replace

from waferstress.errors import InputError
from waferstress.formats.limits import check_size
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers import binary, columns, dektak, gwyddion, kla_tencor, matrix, wide
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text import workbook
from waferstress.formats.text.decoding import decode
from waferstress.formats.text.key_values import entries_of
from waferstress.formats.text.table import Table, find_table

# Each returns None for a table that is not its kind. What none of them takes is read as plain columns.
READERS: tuple[Callable[[Table, ReadOptions], RawScan | None], ...] = (
    dektak.read,
    kla_tencor.read,
    gwyddion.read,
    wide.read,
    matrix.read_with_axes,
    matrix.read_bare,
)

_OUR_RESULTS = re.compile(r"\bdk_xx_per_m\b|\bresult_id\b")


def read_raw(data: bytes, options: ReadOptions) -> RawScan:
    """The points of a file of any format, as the file has them."""
    check_size(len(data))
    if workbook.is_workbook(data):
        text, sheet, beside = workbook.sheet_text(data, options)
        table = _table(text, options.model_copy(update={"decimal": None}))
        table = replace(table, entries=[*table.entries, *entries_of(beside, "\t", options)])
        notes = {"workbook sheet": sheet}
    elif decoded := decode(data, options.encoding):
        table = _table(decoded[0], options)
        notes = {"encoding": decoded[1], **table.notes()}
    else:
        return replace(binary.read(data, options), marks_gaps=True)
    raw = _read_table(table, options)
    return replace(raw, notes=notes | dict(raw.notes), decimal=table.dialect.decimal)


def _read_table(table: Table, options: ReadOptions) -> RawScan:
    for read in READERS:
        if raw := read(table, options):
            return raw
    return columns.read(table, options)


def _table(text: str, options: ReadOptions) -> Table:
    start = text[:2000].lstrip()
    if not start and not text.strip():
        raise InputError("the file is empty; export the scan again")
    if _OUR_RESULTS.search(start if start.startswith("{") else start.partition("\n")[0]):
        raise InputError("this is one of waferstress's own result files, not a scan")
    table = None if re.match(r'\{\s*"|<[!?a-zA-Z]', start) else find_table(text, options)
    if table is None or not table.filled:
        raise InputError(
            "no table of numbers was found, so this is not a scan or is incomplete; export the scan as text columns"
        )
    return table
