"""Tables with a column of positions and then one column of heights for each angle."""

import re
from dataclasses import replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.columns import placed_rows
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.row_marks import unmeasured_rows
from waferstress.formats.readers.stated_units import find_unit, find_unit_or_slope, general_unit
from waferstress.formats.text.column_roles import given_column, look_like_angles
from waferstress.formats.text.headings import Heading, heading
from waferstress.formats.text.table import Table, with_top_row_as_headings
from waferstress.formats.unit_words import DEGREES
from waferstress.scan import Floats

_ANGLE = re.compile(r"(\D*?)((?:(?<![^\W_])-)?\d{1,3}(?:[.,]\d+)?)\s*(°|deg(?:rees?)?(?![a-z])|grad)?(\D*)", re.I)


def read(table: Table, options: ReadOptions) -> RawScan | None:
    """Read a table with a column for each angle. None for any other table."""
    forced = options.columns is not None
    if options.columns is not None and options.columns.keys() != {"position"}:
        return None
    if forced and not table.headings:
        table = with_top_row_as_headings(table)
    if not table.headings:
        return None
    first = given_column(table, options.columns["position"]) if options.columns else _position_column(table)
    found = {at: angle for at, label in enumerate(table.headings) if at != first and (angle := _angle(label))}
    angles = np.array([angle for angle, _ in found.values()])
    marked = bool(found) and all(is_marked for _, is_marked in found.values())
    is_map = any(label.role and label.role[0] == "y" for label in table.headings)
    if not forced and (is_map or not (marked or _pass_for_angles(table, first, angles))):
        return None
    if not found:
        raise InputError("no column has an angle; give each a heading such as '45° (um)'")
    for at in table.filled:
        # A column without a heading that stands before the positions only counts the rows.
        pattern = r"\d|^$" if at > first else r"\d"
        if at != first and at not in found and re.search(pattern, table.headings[at].text):
            raise InputError(f"{table.describe(at)} has heights but no angle; give it a heading such as '45° (um)'")
    if len(set(angles)) < len(angles):
        raise InputError("two columns have the same angle; save each scan in a file of its own")
    return _raw_scan(table, options, first, dict(zip(found, angles, strict=True)))


def _raw_scan(table: Table, options: ReadOptions, first: int, angles: dict[int, float]) -> RawScan:
    stated = {at: unit for at in angles if (unit := table.headings[at].unit) and unit.casefold() not in DEGREES}
    common = next(iter(stated.values())) if len(set(stated.values())) == 1 else table.height_unit()
    xy_unit = find_unit("xy_unit", table.headings[first].unit, table.entries, options)
    common = common or general_unit(table.entries, options, xy_unit.metres)
    z_units = {at: find_unit_or_slope("z_unit", stated.get(at, common), table.entries, options) for at in angles}
    slopes = {unit.is_slope for unit in z_units.values()} | {
        True for at in angles if "slope" in table.headings[at].words
    }
    if len(slopes) > 1:
        raise InputError("some columns hold slopes and have a unit of length, or hold heights; mend their headings")
    unmeasured, warnings = unmeasured_rows(table, options)
    z = np.where(unmeasured, np.nan, [table.column(at) * unit.metres for at, unit in z_units.items()])
    placed = placed_rows(table, [first], np.count_nonzero(~np.isnan(z), axis=0) > 0)
    position = table.column(first)[placed] * xy_unit.metres
    notes = {
        "columns": f"position in {table.describe(first)}, and {len(angles)} of heights",
        "unit of position": xy_unit.note,
        "unit of z": " and ".join(dict.fromkeys(unit.note for unit in z_units.values())),
    }
    x, angle_deg = np.tile(position, len(angles)), np.repeat(list(angles.values()), len(position))
    raw = RawScan("one column per angle", x, None, z[:, placed].ravel(), angle_deg, table.entries, notes, len(placed))
    return replace(raw, warnings=warnings, holds_slopes=slopes.pop())


def _position_column(table: Table) -> int:
    named = [at for at, label in enumerate(table.headings) if label.role and label.role[0] in ("position", "x")]
    return named[0] if named else table.dialect.first_number


def _angle(label: Heading) -> tuple[float, bool] | None:
    """The angle in a heading, and whether the heading says that it is one."""
    in_brackets = label.unit and any(map(str.isdigit, label.unit))
    match = _ANGLE.fullmatch(f"{label.name} {label.unit}" if in_brackets else label.name)
    if not match:
        return None
    words = heading(f"{match[1]} {match[4]}").words
    roles = [heading(word).role for word in words]
    if not all(role and role[0] in ("z", "slope", "angle") for role in roles):
        return None
    marked = bool(match[3]) or (label.unit or "").casefold() in DEGREES or any(r and r[0] == "angle" for r in roles)
    return float(match[2].replace(",", ".")), marked


def _pass_for_angles(table: Table, first: int, angles: Floats) -> bool:
    """Whether bare numbers over the columns are angles. They may also count scans, or be a matrix's x."""
    role = table.headings[first].role
    if not role or role[0] != "position" or not len(angles) or angles.min() != 0:
        return False
    is_square = np.array_equal(np.sort(angles), np.sort(table.values[:, first]))
    return not is_square and (look_like_angles(angles) or bool((angles % 7.5 == 0).all()))
