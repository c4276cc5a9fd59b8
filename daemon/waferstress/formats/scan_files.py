"""From a file's bytes to a Scan. A format is recognised by its content, never by its extension."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.advice import named_errors
from waferstress.formats.limits import check_size
from waferstress.formats.metadata.stated import stated_values
from waferstress.formats.options import ReadOptions
from waferstress.formats.points.finishing import finished_scan
from waferstress.formats.points.joining import angles_of, join
from waferstress.formats.readers.any_format import read_raw
from waferstress.formats.records.record import read_record
from waferstress.formats.several import split
from waferstress.scan import Phase, Provenance, Scan

__all__ = ["Contents", "join", "parse", "read_all", "read_file", "read_side"]

_JUNK = re.compile(
    r"[.~].*|.*~|thumbs\.db|desktop\.ini|readme.*|(?:points|summary)\.csv"
    r"|.*\.(?:tmp|temp|bak|part|partial|crdownload|swp|lock|lnk|log|md|json|toml|html?|pdf|png|jpe?g|bmp|docx?)",
    re.IGNORECASE,
)


class Contents(NamedTuple):
    """The scans in a file or folder, and why each other row or block of a file of several scans can't be read."""

    scans: list[Scan]
    faults: list[str]


def parse(data: bytes, name: str, options: ReadOptions) -> Scan:
    """Read one scan from a file's bytes. Raises InputError, and nothing else, whatever the bytes.

    `name` fills in what the header leaves out. It may hold folders, with forward slashes.
    """
    return _parse(data, name, options, shown_as=name)


def read_file(path: Path, options: ReadOptions) -> Scan:
    """Read one scan from a file on disk."""
    return parse(*_opened(path, options, folders=0), options)


def read_all(path: Path, options: ReadOptions) -> Contents:
    """Read every scan in a file, which may hold several, or in the files of a folder.

    A file of one scan that can't be read raises InputError.
    """
    try:
        files = [file for file in sorted(path.iterdir()) if file.is_file()] if path.is_dir() else None
    except OSError as error:
        raise InputError(f"{path}: can't be opened: {error.strerror}") from None
    if files is None:
        return _contents(*_opened(path, options, folders=0), options)
    found = [_contents(*_opened(file, options, folders=1), options) for file in files if not _JUNK.fullmatch(file.name)]
    return Contents([scan for each in found for scan in each.scans], [fault for each in found for fault in each.faults])


def read_side(path: Path, options: ReadOptions, phase: Phase) -> Scan:
    """Read one side of a pair: a file of one scan, or the lines of this phase in a folder or in a file of several."""
    scans, faults = read_all(path, options)
    if faults:
        raise InputError(faults[0])
    if len(scans) == 1 and not path.is_dir():
        return scans[0]
    holder = "folder" if path.is_dir() else "file"
    phases = {scan.header.phase for scan in scans}
    if len(phases - {None}) > 1:
        if None in phases:
            unknown = next(scan.files[0].name for scan in scans if scan.header.phase is None)
            raise InputError(f"{unknown}: is neither pre nor post, in a {holder} of both; say which, or move it away")
        scans = [scan for scan in scans if scan.header.phase == phase]
    elif phases - {None, phase}:
        raise InputError(f"{path}: the {holder} holds no {phase} scan; give the pre side first, then the post side")
    if not scans:
        raise InputError(f"{path}: the {holder} holds no scan{' files' if path.is_dir() else 's'}")
    try:
        return join(_without_copies(scans))
    except InputError as error:
        if path.is_dir():
            raise
        raise InputError(
            f"{path}: it holds {len(scans)} scans that are not the lines of one {phase} scan; give it to "
            f"`waferstress series`, or save it in a watched folder. {str(error).partition('; ')[0]}"
        ) from None


def _without_copies(scans: list[Scan]) -> list[Scan]:
    # The angle may come from the name alone, so equal bytes are a copy only at an equal angle.
    first: dict[tuple[str, tuple[float, ...]], Scan] = {}
    for scan in sorted(scans, key=lambda scan: len(scan.files[0].name)):
        first.setdefault((scan.files[0].sha256, tuple(angles_of(scan))), scan)
    return list(first.values())


def _opened(path: Path, options: ReadOptions, folders: int) -> tuple[bytes, str]:
    """A file's bytes, and its name with as many of its folders as are asked for, or as name_pattern needs."""
    depth = max(folders, re.sub(r"\[.*?\]", "", options.name_pattern or "").count("/"))
    with named_errors(str(path)):
        try:
            if path.is_dir():
                raise InputError("this is a folder; name a scan file")
            check_size(path.stat().st_size)
            return path.read_bytes(), "/".join(path.absolute().parts[1:][-1 - depth :])
        except OSError as error:
            raise InputError(f"can't be opened: {error.strerror}; check the path") from None


def _contents(data: bytes, name: str, options: ReadOptions) -> Contents:
    with named_errors(name):
        found = split(data, name, options, finished=True)
    if found is None:
        return Contents([parse(data, name, options)], [])
    contents, settled = Contents([], []), options.model_copy(update=dict(found.settled))
    for piece in found.pieces:
        try:
            contents.scans.append(_parse(piece.data, name, settled, shown_as=f"{name}, {piece.place}"))
        except InputError as error:
            contents.faults.append(str(error))
    if found.waiting:
        contents.faults.append(f"{name}, {found.waiting}: is cut short, so the file is incomplete; save it again")
    return contents


def _parse(data: bytes, name: str, options: ReadOptions, shown_as: str) -> Scan:
    with named_errors(shown_as), np.errstate(all="ignore"):
        check_size(len(data))
        scan = read_record(data, name, options) or _scan_of_heights(data, name, options)
    warnings = tuple(replace(warning, message=f"{shown_as}: {warning.message}") for warning in scan.warnings)
    return replace(scan, files=(Provenance(shown_as, hashlib.sha256(data).hexdigest()),), warnings=warnings)


def _scan_of_heights(data: bytes, name: str, options: ReadOptions) -> Scan:
    raw = read_raw(data, options)
    stated, name_notes = stated_values(raw, name, options)
    return finished_scan(replace(raw, notes={"format": raw.format, **raw.notes, **name_notes}), stated, options)
