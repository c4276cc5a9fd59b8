"""Tables with a row for each point: x/y/z, angle/position/z and position/z. Our own scan file is one."""

import numpy as np
from numpy.typing import NDArray

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions, Role, option_advice
from waferstress.formats.readers.raw_scan import RawScan, find_unit
from waferstress.formats.text.column_roles import find_roles
from waferstress.formats.text.headings import DEGREES, RADIANS
from waferstress.formats.text.rows import quoted
from waferstress.formats.text.table import Table
from waferstress.scan import Floats
from waferstress.units import parse_length


def read(table: Table, options: ReadOptions) -> RawScan:
    """Read a table that has a row for each point, or refuse it with advice."""
    roles = find_roles(table, options)
    values = {role: table.column(at) for role, at in roles.items()}
    stated = {role: table.headings[at].unit if table.headings else None for role, at in roles.items()}
    placed = placed_rows(table, [at for role, at in roles.items() if role != "z"], ~np.isnan(values["z"]))
    notes = {"columns": ", ".join(f"{role} in {table.describe(at)}" for role, at in roles.items())}
    scaled: dict[Role, Floats] = {}
    for role in sorted(roles):
        if role == "angle":
            scaled[role] = _degrees(values[role][placed], stated[role])
            continue
        # One unit often stands for both x and y.
        shared = stated.get("x") or stated.get("y") if role in ("x", "y") else None
        unit = find_unit("z_unit" if role == "z" else "xy_unit", stated[role] or shared, table.entries, options)
        scaled[role] = values[role][placed] * unit.metres
        notes[f"unit of {role}"] = unit.note
    if roles.keys() == {"z"}:
        if options.pixel_size is None:
            raise InputError(
                f"the heights have no positions; give their spacing with {option_advice('pixel_size', '40um')}"
            )
        scaled["position"] = np.arange(len(scaled["z"]), dtype=np.float64) * parse_length(options.pixel_size)
    layout = "x/y/z" if "y" in roles else "angle/position/z" if "angle" in roles else "position/z"
    x = scaled["x"] if "x" in scaled else scaled["position"]
    return RawScan(
        f"{layout} table", x, scaled.get("y"), scaled["z"], scaled.get("angle"), table.entries, notes, len(placed)
    )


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
