"""The ASCII export of Wyko and Bruker interferometers: named blocks, of which one holds the heights."""

import re
from dataclasses import replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import grid_scan, settled_spacing
from waferstress.formats.readers.makers.blocks import grid_shape, header_number, read_rows
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.scan import Floats
from waferstress.units import MM, NM, format_length

_FIRST_LINE = re.compile(r"\s*Wyko\sASCII\sData\sFile\sFormat[\s,;]*(?:(?P<layout>\d)[\s,;]+(?P<in_nm>\d))?")
_SIZE = re.compile(r"^([XY] Size)[\t,; ]+(\S+?)[\t,; ]*$", re.MULTILINE)
_BLOCK = re.compile(r"^(?!Bad|[Nn]a[Nn])([A-Za-z][^\t,;\n]*?)[\t,; ]+\d+[\t,; ]+\d+(?:[\t,; ](.*))?$", re.MULTILINE)
_HEIGHTS = ("RAW_DATA", "RAW DATA", "OPD", "SAMPLE_DATA", "Raw")
_USED = ("Date", "Time", "Wavelength", "Pixel_size", "Aspect", "Mult")


def read(text: str, options: ReadOptions) -> RawScan | None:
    """Read a Wyko export. None for any other text."""
    if not (flags := _FIRST_LINE.match(text)):
        return None
    if flags["layout"] not in ("0", "1", "2") or flags["in_nm"] not in ("0", "1"):
        raise InputError("the flags in the Wyko file's first line are none that we know; export the scan as OPD")
    blocks = list(_BLOCK.finditer(text, flags.end()))
    values = {block[1]: (block[2] or "").strip("\t,; ") for block in blocks}
    at = next((at for at, block in enumerate(blocks) if block[1] in _HEIGHTS), None)
    if at is None:
        raise InputError("the Wyko file is incomplete, or holds no heights: it has no RAW_DATA block; export it again")
    sizes = dict(_SIZE.findall(text, 0, blocks[at].start()))
    y_count, x_count = grid_shape(sizes.get("Y Size"), sizes.get("X Size"))
    start, end = blocks[at].end() + 1, blocks[at + 1].start() if at + 1 < len(blocks) else len(text)
    pitch = header_number(values.get("Pixel_size") or "0", "Pixel_size") * MM
    if flags["layout"] == "0":
        # A line for each x, from the last y to the first, as in the binary file.
        heights = read_rows(text, start, end, (x_count, y_count)).T[::-1]
    else:
        heights = _listed_heights(read_rows(text, start, end, (x_count * y_count, 3)), (y_count, x_count))
    spacing = settled_spacing(pitch, pitch * header_number(values.get("Aspect") or "1", "Aspect"), options)
    metres = NM if flags["in_nm"] == "1" else _wave(values)
    note = "nm, from the file" if metres == NM else f"waves of {format_length(metres)}, from the file"
    entries = [(key, value) for key, value in values.items() if value and key not in _USED]
    raw = grid_scan("Wyko ASCII", heights * metres, spacing, entries, note)
    return with_wyko_date(replace(raw, marks_gaps=True), values.get("Date"), values.get("Time"))


def with_wyko_date(raw: RawScan, date: str | None, time: str | None) -> RawScan:
    """The scan with its date. With colons that is month, day and year; otherwise it follows the PC's settings."""
    if not date:
        return raw
    spelled = f"{date.replace(':', '/')} {time or ''}".strip()
    return replace(raw, makers_date=spelled, usual_date_order="mdy" if ":" in date else None)


def _wave(values: dict[str, str]) -> float:
    wavelength, divisor = (
        header_number(values.get("Wavelength"), "Wavelength"),
        header_number(values.get("Mult") or "1", "Mult"),
    )
    if min(wavelength, divisor) <= 0:
        raise InputError("its heights are in waves, and its Wavelength or Mult is 0; export it again, in nm")
    return wavelength * NM / divisor


def _listed_heights(rows: Floats, shape: tuple[int, int]) -> Floats:
    """The matrix of rows that each hold an x, a y and a height."""
    (xs, column), (ys, row) = (np.unique(rows[:, axis], return_inverse=True) for axis in (0, 1))
    if (len(ys), len(xs)) != shape:
        raise InputError("its rows don't lie on the grid that its header declares; export it again")
    heights = np.full(shape, np.nan)
    heights[row, column] = rows[:, 2]
    return heights
