"""Zygo's ASCII and XYZ exports: a header of fixed lines, then blocks that are each closed by a #."""

import re
from dataclasses import replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import grid_scan, settled_spacing
from waferstress.formats.readers.makers.blocks import grid_shape, header_number, read_rows
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text.dialect import is_number, quoted
from waferstress.scan import Floats
from waferstress.units import UM, format_length

_FIRST_LINE = re.compile(r'\s*"?Zygo\s(ASCII|XYZ)\sData\sFile', re.IGNORECASE)
_END_OF_BLOCK = re.compile(r"\n#[ \t]*(?=\n|$)")
_COUNTS_IN_A_FRINGE = {0: 4096, 1: 32768, 2: 131072}
_GAP = 2147483640
_REMARKS = {5: "Comment", 6: "Part serial number", 7: "Part number"}


def read(text: str, options: ReadOptions) -> RawScan | None:
    """Read either export. None for any other text."""
    if not (kind := _FIRST_LINE.match(text)):
        return None
    text = text.lstrip()
    ends = list(_END_OF_BLOCK.finditer(text))
    lines = text[: ends[0].start()].split("\n") if ends else []
    if len(lines) < 11:
        raise InputError("the Zygo file is incomplete: it stops within its header; export it again")

    def field(line: int, place: int) -> str | None:
        return next(iter(lines[line - 1].split()[place - 1 :]), None)

    shape = grid_shape(field(4, 4), field(4, 3))
    is_xyz = kind[1].upper() == "XYZ"
    # The ASCII export has a block of intensities before its heights.
    before, *closing = ends[0 if is_xyz else 1 :] or ends[-1:]
    start, end = before.end() + 1, closing[0].start() + 1 if closing else len(text)
    if not closing and not text.endswith("\n"):
        raise InputError("the Zygo file is incomplete: its heights are not closed by a #; export it again")
    if is_xyz:
        corner = header_number(field(4, 2), "first row"), header_number(field(4, 1), "first column")
        heights, note = _listed_heights(text, start, end, shape, corner, is_closed=bool(closing)), "um, by the format"
    else:
        metres = _metres_in_a_count(field(8, 2), field(8, 3), field(8, 5), field(11, 1))
        # The tool's setting "data sign", which the reader of its binary files follows too.
        metres *= -1 if field(11, 8) == "1" else 1
        heights, note = _counts(text[start:end], shape) * metres, f"counts of {format_length(metres)}, from the file"
    pitch = header_number(field(8, 7), "pixel size")
    entries = [(key, value) for line, key in _REMARKS.items() if (value := lines[line - 1].strip('" \0'))]
    raw = grid_scan(f"Zygo {kind[1]}", heights, settled_spacing(pitch, pitch, options), entries, note)
    seconds = field(8, 8) or ""
    return replace(raw, marks_gaps=True, makers_date=seconds if re.fullmatch(r"1\d{9}", seconds) else None)


def _metres_in_a_count(scale: str | None, wavelength: str | None, obliquity: str | None, code: str | None) -> float:
    counts = _COUNTS_IN_A_FRINGE.get(int(header_number(code, "phase resolution")))
    if counts is None:
        raise InputError(f"its phase resolution, {code}, is none of the three that we know; export the scan as XYZ")
    fringe = header_number(scale, "scale factor") * header_number(obliquity, "obliquity")
    fringe *= header_number(wavelength, "wavelength")
    if fringe == 0:
        raise InputError("its scale factor, obliquity or wavelength is 0; set them in the tool, and export it again")
    return fringe / counts


def _counts(block: str, shape: tuple[int, int]) -> Floats:
    cells = block.split()
    if len(cells) != shape[0] * shape[1]:
        fault = "is incomplete" if len(cells) < shape[0] * shape[1] else "has too many heights"
        raise InputError(f"the file {fault}: it declares {shape[0] * shape[1]} and holds {len(cells)}; export it again")
    try:
        counts = np.array(cells, dtype=np.float64).reshape(shape)
    except ValueError:
        cell = next(cell for cell in cells if not is_number(cell) or "," in cell)
        raise InputError(f"{quoted(cell)} among the heights is not a number; export the file again") from None
    return np.where(counts >= _GAP, np.nan, counts)


def _listed_heights(
    text: str, start: int, end: int, shape: tuple[int, int], corner: tuple[float, float], is_closed: bool
) -> Floats:
    """The matrix of rows that each hold a column, a row and a height. A closed block may leave its gaps out."""
    block = text[:start] + text[start:end].replace("No Data", "nan")
    rows = read_rows(block, start, len(block), (None if is_closed else shape[0] * shape[1], 3))
    cells = rows[:, 1::-1]
    # They count from the camera's corner, or else from the map's own.
    cells = cells - corner if (cells >= corner).all() else cells
    if not ((cells >= 0) & (cells < shape) & (cells % 1 == 0)).all():
        raise InputError("some rows lie outside the pixels that the header declares; export the file again")
    heights = np.full(shape, np.nan)
    heights[tuple(cells.astype(np.intp).T)] = rows[:, 2] * UM
    return heights
