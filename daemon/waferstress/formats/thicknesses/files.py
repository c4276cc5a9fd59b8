"""Tells a list of thicknesses from a map by its content, and reads either."""

import hashlib
from pathlib import Path

from waferstress.errors import InputError
from waferstress.formats.advice import named_errors
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.document import Document, open_document
from waferstress.formats.thicknesses.lists import read_list
from waferstress.formats.thicknesses.values import ThicknessFile
from waferstress.inputs import ThicknessMap

MAX_BYTES = 16 * 2**20
_USUAL = ReadOptions()


def parse_thicknesses(data: bytes, name: str, options: ReadOptions = _USUAL) -> ThicknessFile:
    """Read a list or a map from a file's bytes. Raises InputError, and nothing else, if none of it can be used."""
    with named_errors(name):
        document = _document(data, options)
        return read_list(document, options) or _maps(document, data, name, options)


def parse_thickness_map(data: bytes, name: str, options: ReadOptions = _USUAL) -> ThicknessMap:
    """Read the map of one wafer, whatever its ID."""
    found = parse_thicknesses(data, name, options)
    if found.kind == "list":
        raise InputError(f"{name}: this is a list of wafers, and a map needs the columns x, y and thickness")
    if found.faults:
        raise InputError(f"{name}: {found.faults[0].message}")
    maps = [row.thickness_map for row in found.rows if row.thickness_map]
    if len(maps) > 1:
        raise InputError(f"{name}: it holds {len(maps)} maps; save this wafer's in a file of its own")
    return maps[0]


def read_thicknesses(path: Path, options: ReadOptions = _USUAL) -> ThicknessFile:
    """Read a list or a map from a file on disk."""
    return parse_thicknesses(_bytes_of(path), path.name, options)


def read_thickness_map(path: Path, options: ReadOptions = _USUAL) -> ThicknessMap:
    """Read the map of one wafer from a file on disk."""
    return parse_thickness_map(_bytes_of(path), path.name, options)


def _bytes_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: can't be opened: {error.strerror}; check the path") from None


def _document(data: bytes, options: ReadOptions) -> Document:
    if len(data) > MAX_BYTES:
        raise InputError(f"a file of thicknesses may be {MAX_BYTES >> 20} MiB at most")
    if not (document := open_document(data, options)):
        raise InputError("this is neither text nor a workbook; save it as CSV")
    return document


def _maps(document: Document, data: bytes, name: str, options: ReadOptions) -> ThicknessFile:
    from waferstress.formats.thicknesses.maps import read_maps

    return read_maps(document, name, hashlib.sha256(data).hexdigest(), options)
