"""From a file's bytes to a Scan. A format is recognised by its content, never by its extension."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.checks import check_complete, check_points, without_markers
from waferstress.formats.joining import join
from waferstress.formats.limits import check_size
from waferstress.formats.metadata.file_names import from_name
from waferstress.formats.metadata.header import read_header
from waferstress.formats.options import ReadOptions
from waferstress.formats.placing import place
from waferstress.formats.readers import binary, columns, dektak, gwyddion, kla_tencor, matrix, wide
from waferstress.formats.readers.raw_scan import Reading
from waferstress.formats.text import workbook
from waferstress.formats.text.decoding import ASSUMED, decode
from waferstress.formats.text.key_values import entries_of
from waferstress.formats.text.table import Table, find_table
from waferstress.scan import Phase, Provenance, Scan

__all__ = ["join", "parse", "read_file", "read_side"]

# Each returns None for a table that is not its kind. What none of them takes is read as plain columns.
READERS: tuple[Callable[[Table, ReadOptions], Reading | None], ...] = (
    dektak.read,
    kla_tencor.read,
    gwyddion.read,
    wide.read,
    matrix.read_with_axes,
    matrix.read_bare,
)

_OUR_RESULTS = re.compile(r"\bdk_xx_per_m\b|\bresult_id\b")
_JUNK = re.compile(
    r"[.~].*|.*~|thumbs\.db|desktop\.ini|readme.*|(?:points|summary)\.csv"
    r"|.*\.(?:tmp|temp|bak|part|partial|crdownload|swp|lock|lnk|log|md|json|toml|html?|pdf|png|jpe?g|bmp|docx?)",
    re.IGNORECASE,
)


def parse(data: bytes, name: str, options: ReadOptions) -> Scan:
    """`name` may hold folders, with forward slashes. Raises InputError, and nothing else, whatever the bytes."""
    try:
        with np.errstate(all="ignore"):
            scan = _scan(data, name, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except Exception as error:
        raise InputError(f"{name}: reading it failed unexpectedly ({error!r}); export the scan again") from error
    return replace(scan, files=(Provenance(name, hashlib.sha256(data).hexdigest()),))


def read_file(path: Path, options: ReadOptions) -> Scan:
    return _read(path, options, folders=0)


def read_side(path: Path, options: ReadOptions, phase: Phase) -> Scan:
    """One side of a pair: a file, or a folder with one file for each angle."""
    try:
        files = [file for file in sorted(path.iterdir()) if file.is_file()] if path.is_dir() else None
    except OSError as error:
        raise InputError(f"{path}: can't be opened: {error.strerror}") from None
    if files is None:
        return read_file(path, options)
    scans = [_read(file, options, folders=1) for file in files if not _JUNK.fullmatch(file.name)]
    phases = {scan.header.phase for scan in scans}
    if len(phases - {None}) > 1:
        if None in phases:
            unknown = next(scan.files[0].name for scan in scans if scan.header.phase is None)
            raise InputError(f"{unknown}: is neither pre nor post, in a folder of both; rename it or move it away")
        scans = [scan for scan in scans if scan.header.phase == phase]
    elif phases - {None, phase}:
        raise InputError(f"{path}: the folder holds no {phase} scan; give the pre side first, then the post side")
    if not scans:
        raise InputError(f"{path}: the folder holds no scan files")
    return join(_without_copies(scans))


def _without_copies(scans: list[Scan]) -> list[Scan]:
    # The angle may come from the name alone, so equal bytes are a copy only at an equal angle.
    first: dict[tuple[str, float | None], Scan] = {}
    for scan in sorted(scans, key=lambda scan: len(scan.files[0].name)):
        first.setdefault((scan.files[0].sha256, None if scan.angle_deg is None else scan.angle_deg[0]), scan)
    return list(first.values())


def _read(path: Path, options: ReadOptions, folders: int) -> Scan:
    depth = max(folders, re.sub(r"\[.*?\]", "", options.name_pattern or "").count("/"))
    name = "/".join(path.absolute().parts[1:][-1 - depth :])
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a scan file")
        check_size(path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: can't be opened: {error.strerror}; check the path") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return parse(data, name, options)


def _scan(data: bytes, name: str, options: ReadOptions) -> Scan:
    reading, decimal = _reading(data, options)
    notes = {"format": reading.format, **reading.notes}
    named = from_name(name, options)
    if tail := named.pop("tail", None):
        notes["unread part of the name"] = tail
    if options.name_pattern and not named:
        notes["file name"] = "does not match name_pattern"
    assumed = notes.get("encoding") == ASSUMED
    entries = list(reading.entries)
    stated = read_header(entries, named, options, decimal, assumed)
    if reading.saved_as and stated.header.wafer_id is None:
        saved = {"wafer_id": reading.saved_as} | from_name(reading.saved_as, options)
        saved.pop("tail", None)
        entries += [(key, value) for key, value in saved.items() if key not in named | dict(stated.header.origins)]
        stated = read_header(entries, named, options, decimal, assumed)
    check_complete(reading, stated.points)
    z, markers = (reading.z, 0) if reading.marks_gaps else without_markers(reading.z)
    if markers:
        notes["unmeasured"] = f"{markers} heights that hold a fill value, such as -9999 or 0"
    reading = replace(reading, z=z)
    check_points(reading)
    scan = place(reading, stated, options)
    return replace(scan, notes=notes | dict(scan.notes))


def _reading(data: bytes, options: ReadOptions) -> tuple[Reading, str]:
    """The points, and the file's decimal mark."""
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
        return replace(binary.read(data, options), marks_gaps=True), "."
    reading = next(filter(None, (read(table, options) for read in READERS)), None) or columns.read(table, options)
    return replace(reading, notes=notes | dict(reading.notes)), table.dialect.decimal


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
