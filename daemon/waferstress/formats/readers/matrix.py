"""Height matrices: with axes in the first row and column, or bare with a known spacing."""

import re

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.columns import placed_rows
from waferstress.formats.readers.grid import height_matrix
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.stated_units import find_unit, general_unit
from waferstress.formats.text.column_roles import look_like_angles
from waferstress.formats.text.dialect import is_number
from waferstress.formats.text.headings import heading
from waferstress.formats.text.table import Table, with_top_row_as_headings
from waferstress.formats.unit_words import is_unit
from waferstress.scan import Floats
from waferstress.units import length_unit


def read_with_axes(table: Table, options: ReadOptions) -> RawScan | None:
    """Read a matrix whose first row and column hold positions. None for any other table."""
    given = set(options.columns or ())
    if given - {"x", "y"} or len(table.filled) < 4:
        return None
    first = table.dialect.first_number
    if not _has_axis(table):
        if not given and (options.pixel_size or not np.isnan(table.values[0, first])):
            return None
        table = with_top_row_as_headings(table)
    if not _has_axis(table):
        return None
    corner = table.headings[first].text
    used = [at for at, label in enumerate(table.headings) if at > first and label.text]
    top = np.array([_coordinate(table, at) for at in used])
    names = re.findall(r"(?<![^\W\d_])[xy](?![^\W\d_])", corner.casefold())
    if not given and not _is_axis(top, names, corner):
        return None
    if extra := set(table.filled) - {first, *used}:
        raise InputError(f"column {min(extra) + 1} has heights but no position above it; fill it in")
    lateral, height = _corner_units(corner)
    xy_unit = find_unit("xy_unit", lateral, table.entries, options)
    height = height or table.height_unit() or general_unit(table.entries, options, xy_unit.metres)
    z_unit = find_unit("z_unit", height, table.entries, options)
    heights = height_matrix(table, used)
    placed = placed_rows(table, [first], np.count_nonzero(~np.isnan(heights), axis=1) > 0)
    if not placed.any():
        raise InputError("the matrix is incomplete: it has no rows of heights; export it again")
    axes = [axis * xy_unit.metres for axis in (top, table.column(first)[placed])]
    across, down = np.meshgrid(*(axis if options.origin == "centre" else _about_zero(axis) for axis in axes))
    side = (list(given) or names or ["y"])[0]
    x, y = (down, across) if side == "x" else (across, down)
    notes = {"columns": f"{side} down the first column", "unit of x and y": xy_unit.note, "unit of z": z_unit.note}
    z = heights[placed].ravel() * z_unit.metres
    return RawScan("height matrix with axes", x.ravel(), y.ravel(), z, None, table.entries, notes, len(placed))


def _has_axis(table: Table) -> bool:
    texts = [label.text for label in table.headings[table.dialect.first_number + 1 :] if label.text]
    return len(texts) >= 3 and all(map(is_number, texts))


def _coordinate(table: Table, at: int) -> float:
    try:
        return table.dialect.number(table.headings[at].text)
    except ValueError:
        return float(table.headings[at].text.replace(",", "."))


def _is_axis(top: Floats, names: list[str], corner: str) -> bool:
    steps = np.diff(top)
    if not ((steps > 0).all() or (steps < 0).all()):
        return False
    # 1, 2, 3 may count scans, and 0, 45, 90 may be angles.
    counts = top[0] == 1 and (steps == 1).all()
    if set(names) != {"x", "y"} and (look_like_angles(top) or counts or heading(corner).words not in ([], names)):
        if heading(corner).role and heading(corner).words[0] in ("z", "height") and not counts:
            return True
        raise InputError(
            f"the numbers over the columns may be positions or angles; for a matrix name the first column's axis with "
            f"{option_advice('columns', 'y')}, and for angles give position instead"
        )
    return True


def _corner_units(corner: str) -> tuple[str | None, str | None]:
    """The units of position and of height in a corner cell such as "y\\x (mm), z (um)"."""
    lateral: list[str] = []
    height: list[str] = []
    about_height = False
    for word in re.findall(r"[^\W\d_]+", corner):
        role = heading(word).role
        if role:
            about_height = role[0] == "z"
        elif is_unit(word) and word.casefold() != "in":
            (height if about_height else lateral).append(word)
    if len({length_unit(word) for word in lateral}) > 1:
        raise InputError(f"the corner cell has different units for x and y ({', '.join(lateral)}); use one for both")
    return next(iter(lateral), None), next(iter(height), None)


def _about_zero(axis: Floats) -> Floats:
    return axis if axis.min() < 0 < axis.max() else axis - (axis.min() + axis.max()) / 2
