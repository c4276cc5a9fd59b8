"""Refuses a sheet with a stray cell in a far corner: the reader lays it out in full, which would take all memory."""

import io
import re
import zipfile
from collections.abc import Iterator

from waferstress.formats.limits import MAX_SHEET_CELLS, check_count

_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_OPEN_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_REPEATED = re.compile(rb'-repeated="(\d{1,18})"')


def check_extent(data: bytes) -> None:
    """Refuse an xlsx or ods workbook whose filled cells lie too far apart. An xls sheet is never that large."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if name == "content.xml":
                extents = _open_extents(_pieces(archive, name))
            elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
                extents = _excel_extents(_pieces(archive, name))
            else:
                continue
            for cells in extents:
                check_count(cells, MAX_SHEET_CELLS, "cells between the sheet's corners")


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """An XML member in pieces that each end with a whole tag."""
    with archive.open(name) as member:
        rest = b""
        while more := member.read(2**22):
            piece, end, rest = (rest[-(2**16) :] + more).rpartition(b">")
            yield piece + end


def _excel_extents(pieces: Iterator[bytes]) -> Iterator[int]:
    rows = columns = 0
    for piece in pieces:
        if cells := _FILLED_CELL.findall(piece):
            rows = max(rows, int(cells[-1][1]))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
        yield rows * columns


def _open_extents(pieces: Iterator[bytes]) -> Iterator[int]:
    """An ods sheet has no addresses, only rows and cells that may each be repeated."""
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes in _OPEN_TAG.findall(piece):
            count = int(repeated[1]) if (repeated := _REPEATED.search(attributes)) else 1
            if tag == b"table":
                row = column = widest = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    yield row * widest


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
