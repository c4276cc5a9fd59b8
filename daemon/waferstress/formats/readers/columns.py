"""Tables with a row for each point: x/y/z, angle/position/z and position/z. Our own scan file is one."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions, Role
from waferstress.formats.readers.grid import find_spacing
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.row_marks import unmeasured_rows
from waferstress.formats.readers.stated_units import Unit, find_unit, find_unit_or_slope, general_unit
from waferstress.formats.text.column_roles import ROW_MARKS, find_roles
from waferstress.formats.text.dialect import quoted
from waferstress.formats.text.headings import heading
from waferstress.formats.text.table import Table
from waferstress.formats.text.titles import title_unit
from waferstress.formats.unit_words import DEGREES, RADIANS, slope_size
from waferstress.scan import Floats


def read(table: Table, options: ReadOptions) -> RawScan:
    """Read a table that has a row for each point, or refuse it with advice."""
    roles = {role: at for role, at in find_roles(table, options).items() if role not in ROW_MARKS}
    notes = {"columns": ", ".join(f"{role} in {table.describe(at)}" for role, at in roles.items())}
    height: Role = "slope" if "slope" in roles else "z"
    height_at = roles.pop(height)
    unmeasured, warnings = unmeasured_rows(table, options)
    if unmeasured.any():
        notes["marked rows"] = f"{np.count_nonzero(unmeasured)} are marked as not valid, and count as not measured"
    z = np.where(unmeasured, np.nan, table.column(height_at))
    placed = placed_rows(table, list(roles.values()), ~np.isnan(z))
    stated = {role: table.headings[at].unit if table.headings else None for role, at in roles.items()}
    scaled: dict[Role, Floats] = {}
    lateral = None
    for role, at in sorted(roles.items()):
        if role == "angle":
            scaled[role] = _degrees(table.column(at)[placed], stated[role])
            continue
        # One unit often stands for both x and y.
        unit = find_unit("xy_unit", stated[role] or stated.get("x") or stated.get("y"), table.entries, options)
        scaled[role], lateral = table.column(at)[placed] * unit.metres, unit.metres
        notes[f"unit of {role}"] = unit.note
    unit = _height_unit(table, height_at, height, lateral, options)
    notes["unit of z"] = unit.note
    if not roles:
        scaled["position"] = _even_positions(table, options)
    if unit.is_slope and "y" in roles:
        raise InputError(
            f"the heights are slopes ({unit.note}), and only lines of slopes are integrated; export heights"
        )
    layout = "x/y/" if "y" in roles else "angle/position/" if "angle" in roles else "position/"
    raw = RawScan(
        f"{layout}{'slope' if unit.is_slope else 'z'} table",
        scaled["x" if "x" in roles else "position"],
        scaled.get("y"),
        z[placed] * unit.metres,
        scaled.get("angle"),
        table.entries,
        notes,
        len(placed),
    )
    along_y = (
        not options.columns
        and "position" in roles
        and table.headings
        and table.headings[roles["position"]].role == ("y", 0)
    )
    return replace(raw, warnings=warnings, holds_slopes=unit.is_slope, usual_angle_deg=90 if along_y else 0)


def _height_unit(table: Table, at: int, role: Role, lateral: float | None, options: ReadOptions) -> Unit:
    """The unit of the column of heights or slopes. No option makes heights of slopes, or slopes of heights."""
    label = table.headings[at] if table.headings else heading("")
    stated = label.unit or title_unit(table.titles) or general_unit(table.entries, options, lateral)
    is_headed_slope = any((heading(word).role or ("",))[0] == "slope" for word in label.words)
    as_slopes = f"name it with {option_advice('columns', 'position,slope')}"
    if role == "z" and is_headed_slope:
        raise InputError(f"{table.describe(at)} holds slopes, not heights; to have them integrated, {as_slopes}")
    if role == "slope" and not stated and not slope_size(options.z_unit or ""):
        raise InputError(
            f"the slopes have no unit; name it, such as urad or um/mm, with {option_advice('z_unit', 'UNIT')}"
        )
    unit = find_unit_or_slope("z_unit", stated, table.entries, options)
    if role == "slope" and not unit.is_slope:
        raise InputError(f"the slopes in {table.describe(at)} are in a unit of length ({unit.note}); mend its heading")
    # A laser lever's beam turns by twice the slope, and some tools write that angle.
    may_be_the_beam = options.columns or not {"deflection", "auslenkung", "displacement"}.isdisjoint(label.words)
    if role == "z" and unit.is_slope and may_be_the_beam:
        raise InputError(
            f"{table.describe(at)} holds angles ({unit.note}), not heights; if they are the surface's slope, "
            f"{as_slopes}; if they are a reflected beam's, halve them first"
        )
    return unit


def _even_positions(table: Table, options: ReadOptions) -> Floats:
    if not (spacing := find_spacing(table.entries, options)):
        raise InputError(
            f"the heights have no positions; give their spacing with {option_advice('pixel_size', '40um')}"
        )
    return np.arange(len(table.values), dtype=np.float64) * spacing.x


def placed_rows(table: Table, columns: list[int], measured: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The rows that have their coordinates. Only a row without a height may lack them."""
    placed = np.ones(len(measured), dtype=bool)
    for at in columns:
        placed &= ~np.isnan(table.column(at))
        if (lost := measured & ~placed).any():
            line = int(table.line_numbers[lost.argmax()])
            raise InputError(f"line {line} has a height but no number in {table.describe(at)}; fill it in")
    return placed


def _degrees(angles: Floats, unit: str | None) -> Floats:
    word = (unit or "").casefold()
    if word in RADIANS:
        # Radians are rounded where they are written, and 1.5708 is the line at 90 degrees.
        return np.degrees(angles).round(2)
    if word and word not in DEGREES:
        raise InputError(f"the angles have the unknown unit {quoted(unit or '')}; write (deg) or (rad) in the heading")
    if not word and np.abs(angles).max(initial=0) < 6.3 and (angles % 1).any():
        raise InputError("the angles have no unit and may be radians; write (deg) or (rad) in their heading")
    return angles
