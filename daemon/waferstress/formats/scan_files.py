"""From a file's bytes to a Scan. A format is recognised by its content, never by its extension."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import check_size
from waferstress.formats.metadata.stated import stated_values
from waferstress.formats.options import ReadOptions
from waferstress.formats.points.finishing import finished_scan
from waferstress.formats.points.joining import join
from waferstress.formats.readers.any_format import read_raw
from waferstress.scan import Phase, Provenance, Scan

__all__ = ["join", "parse", "read_file", "read_side"]

_JUNK = re.compile(
    r"[.~].*|.*~|thumbs\.db|desktop\.ini|readme.*|(?:points|summary)\.csv"
    r"|.*\.(?:tmp|temp|bak|part|partial|crdownload|swp|lock|lnk|log|md|json|toml|html?|pdf|png|jpe?g|bmp|docx?)",
    re.IGNORECASE,
)


def parse(data: bytes, name: str, options: ReadOptions) -> Scan:
    """Read one scan from a file's bytes. Raises InputError, and nothing else, whatever the bytes.

    `name` fills in what the header leaves out. It may hold folders, with forward slashes.
    """
    try:
        with np.errstate(all="ignore"):
            scan = _scan(data, name, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except Exception as error:
        raise InputError(f"{name}: reading it failed unexpectedly ({error!r}); export the scan again") from error
    warnings = tuple(replace(warning, message=f"{name}: {warning.message}") for warning in scan.warnings)
    return replace(scan, files=(Provenance(name, hashlib.sha256(data).hexdigest()),), warnings=warnings)


def read_file(path: Path, options: ReadOptions) -> Scan:
    """Read one scan from a file on disk."""
    return _read_path(path, options, folders=0)


def read_side(path: Path, options: ReadOptions, phase: Phase) -> Scan:
    """Read one side of a pair: a file, or a folder with one file for each angle."""
    try:
        files = [file for file in sorted(path.iterdir()) if file.is_file()] if path.is_dir() else None
    except OSError as error:
        raise InputError(f"{path}: can't be opened: {error.strerror}") from None
    if files is None:
        return read_file(path, options)
    scans = [_read_path(file, options, folders=1) for file in files if not _JUNK.fullmatch(file.name)]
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


def _read_path(path: Path, options: ReadOptions, folders: int) -> Scan:
    """Parse a file under a name that holds as many of its folders as are asked for, or as name_pattern needs."""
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
    raw = read_raw(data, options)
    stated, name_notes = stated_values(raw, name, options)
    return finished_scan(replace(raw, notes={"format": raw.format, **raw.notes, **name_notes}), stated, options)
