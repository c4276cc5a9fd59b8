"""The CSV export of Keyence's VR and VK microscopes: keys and values, a title, and a matrix.

The keys follow the PC's language, so each is known by what its value looks like and where it stands.
"""

import re
from dataclasses import replace

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import grid_scan, settled_spacing
from waferstress.formats.readers.makers.blocks import grid_shape, header_number, read_rows
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text.decoding import ENCODING_ADVICE
from waferstress.formats.text.dialect import is_number, is_text, split
from waferstress.formats.text.headings import comparable
from waferstress.formats.text.key_values import KeyValue
from waferstress.units import length_unit

_MARK = re.compile(r'([,;\t]) ?"?ImageDataCsv"?', re.IGNORECASE)
_LONGEST_HEADER = 200
_NAME_KEYS = ("measurementdataname", "messdatenname", "測定データ名", "测量数据名")


def read(text: str, options: ReadOptions) -> RawScan | None:
    """Read a Keyence export. None for any other text."""
    if not (mark := _MARK.search(text, 0, 2**17)):
        return None
    rows, start = _header(text, mark[1])
    values = [row[1:] for row in rows]
    at = next((at for at, row in enumerate(rows) if "xy" in comparable(row[0]) and _is_length(row[1:])), None)
    if at is None:
        if options.pixel_size:
            return None
        raise InputError(f"the Keyence header has no XY calibration with a unit that can be read; {ENCODING_ADVICE}")
    pitch = header_number(values[at][0], "XY calibration") * (length_unit(values[at][1]) or 0)
    counts = [value[0] for value in values[at:] if len(value) == 1 and value[0].isdecimal()]
    unit = next((value[0] for value in values[at:] if len(value) == 1 and length_unit(value[0])), None)
    if unit is None:
        raise InputError("this Keyence image states no unit of height, so it is of light or colour; export the height")
    if len(counts) < 2:
        raise InputError("the Keyence header is incomplete: it lacks the image's size; export it again")
    # Its numbers have three decimals and no thousands marks, so a comma can only be the decimal mark.
    has_commas = mark[1] != "," and ("," in values[at][0] or text.find(",", start) >= 0)
    decimal = options.decimal or ("," if has_commas or re.compile(r'"-?\d+,\d+"').search(text, start) else ".")
    heights = read_rows(text, start, len(text), grid_shape(counts[1], counts[0]), decimal) * (length_unit(unit) or 0)
    entries: list[KeyValue] = [(row[0], " ".join(row[1:])) for row in rows if len(row) > 1]
    spacing = settled_spacing(float(f"{pitch:.12g}"), float(f"{pitch:.12g}"), options)
    raw = grid_scan("Keyence CSV", heights, spacing, entries, f"{unit}, from the file")
    name = next((value for key, value in entries if comparable(key) in _NAME_KEYS), None)
    date = next((value for _, value in entries[:3] if re.match(r"\d+[-/.]\d+[-/.]\d", value)), None)
    return replace(raw, saved_as=name, makers_date=date, decimal=decimal)


def _header(text: str, separator: str) -> tuple[list[list[str]], int]:
    """The filled cells of each line above the matrix, and the offset of the matrix."""
    rows, offset, start = [], 0, 0
    for _ in range(_LONGEST_HEADER):
        end = text.find("\n", offset) + 1
        cells = [cell for cell in split(text[offset : end - 1], separator) if cell] if end else []
        if not end or (cells and not is_text(cells[0])):
            break
        if cells:
            rows.append(cells)
            start = end
        offset = end
    return rows, start


def _is_length(cells: list[str]) -> bool:
    return len(cells) == 2 and is_number(cells[0]) and length_unit(cells[1]) is not None
