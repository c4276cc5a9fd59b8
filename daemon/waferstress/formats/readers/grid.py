"""Heights on an even grid: how far apart they are, and where each one lies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text.key_values import KeyValue, value_of
from waferstress.formats.text.table import Table
from waferstress.scan import Floats
from waferstress.units import format_length, parse_length

ROW_ORDER = "y grows with each row; flip_y turns that round"
_SURE_KEYS = (
    "pixelsize pixelpitch pixelspacing pixelgröße pixelgrösse pixelabstand xycalibration lateralresolution "
    "cameraresolution gridspacing pointspacing samplespacing samplinginterval punktabstand"
)
_LOOSE_KEYS = "pitch spacing stepsize step increment resolution schrittweite"
"""These may mean something else, such as a pattern's pitch, so they count only without the option pixel_size."""
_AGREES = 0.002


@dataclass(frozen=True)
class Spacing:
    """The metres between a grid's columns and between its rows, and words for `inspect`."""

    x: float
    y: float
    origin: str

    @property
    def note(self) -> str:
        sizes = " by ".join(dict.fromkeys(map(format_length, (self.x, self.y))))
        return f"{sizes}, from {self.origin}"


def grid_scan(format_name: str, heights: Floats, spacing: Spacing, entries: Sequence[KeyValue], z_note: str) -> RawScan:
    """The points of a matrix of heights in metres, which has a row for each y. One row or column is a line."""
    notes = {"spacing": spacing.note, "unit of z": z_note}
    if 1 in heights.shape:
        position = np.arange(heights.size, dtype=np.float64) * (spacing.x if len(heights) == 1 else spacing.y)
        return RawScan(format_name, position, None, heights.ravel(), None, entries, notes)
    x, y = centred_grid(heights.shape, spacing.x, spacing.y)
    return RawScan(format_name, x, y, heights.ravel(), None, entries, notes | {"rows": ROW_ORDER}, len(heights))


def settled_spacing(x: float, y: float, options: ReadOptions) -> Spacing:
    """The spacing that a file states, where 0 is "not calibrated". pixel_size counts if it is that, or agrees."""
    given = parse_length(options.pixel_size) if options.pixel_size else None
    is_stated = x > 0 and y > 0
    if given and (not is_stated or agrees(given, x, y)):
        return Spacing(given, given, "pixel_size")
    if not is_stated:
        raise InputError(f"the file's pixel size is 0 or missing; give it with {option_advice('pixel_size', '0.1mm')}")
    return Spacing(x, y, "the file, whose own spacing counts, not pixel_size" if given else "the file")


def agrees(given: float, *stated: float) -> bool:
    """Whether a spacing is that which a file states, but for the rounding of either."""
    return all(abs(given / pitch - 1) < _AGREES for pitch in stated)


def find_spacing(entries: Sequence[KeyValue], options: ReadOptions) -> Spacing | None:
    """The spacing of heights without positions: from a header's keys, else from pixel_size."""
    keys = (_SURE_KEYS if options.pixel_size else f"{_SURE_KEYS} {_LOOSE_KEYS}").split()
    both = _length(entries, *keys, *(f"xy{key}" for key in keys))
    x, y = (
        _length(entries, *(name for key in keys for name in (axis + key, key + axis)), f"d{axis}", f"delta{axis}")
        for axis in "xy"
    )
    x = x or both
    return settled_spacing(x, y or x, options) if x or options.pixel_size else None


def _length(entries: Sequence[KeyValue], *names: str) -> float:
    """The first of these keys that holds a length, or 0."""
    known = [entry for entry in entries if value_of([entry], *names)]
    for name in names:
        try:
            return max(0, parse_length(re.sub(r"/\s*(?:px|pix|pixel|point|pt)$", "", value_of(known, name) or "")))
        except ValueError:
            continue
    return 0


def height_matrix(table: Table, columns: list[int]) -> Floats:
    """The given columns of a table, side by side."""
    return np.column_stack([table.column(at) for at in columns])


def centred_grid(shape: tuple[int, ...], x_pitch: float, y_pitch: float) -> tuple[Floats, Floats]:
    """x and y of a matrix's cells, row by row."""
    rows, columns = (np.arange(count) - (count - 1) / 2 for count in shape)
    return np.tile(columns * x_pitch, len(rows)), np.repeat(rows * y_pitch, len(columns))
