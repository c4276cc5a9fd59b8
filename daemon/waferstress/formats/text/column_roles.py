"""Which column of a table holds what."""

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions, Role
from waferstress.formats.text.dialect import is_number, quoted
from waferstress.formats.text.headings import Heading, comparable
from waferstress.formats.text.table import Table
from waferstress.scan import Floats
from waferstress.units import length_unit

ROW_MARKS: tuple[Role, ...] = ("valid", "invalid")
_ADVICE = f"name the columns with {option_advice('columns', 'x,y,z')}, or as angle,position,z or skip,position,z"


def find_roles(table: Table, options: ReadOptions) -> dict[Role, int]:
    """The column for each role: from the options, else the headings, else the look of the numbers."""
    if options.columns and options.columns.keys().isdisjoint({"z", "slope"}):
        raise InputError(
            f"columns names only {', '.join(options.columns)}, which needs a row of angles or positions above the "
            f"heights, and the table has {_listed(table)}; {_ADVICE}"
        )
    if options.columns:
        return {role: given_column(table, column) for role, column in options.columns.items()}
    if any(label.role and label.role[0] not in ROW_MARKS for label in table.headings):
        return _from_headings(table)
    return _from_numbers(table, options)


def given_column(table: Table, column: int | str) -> int:
    """The index of a column that the options name by its number or heading."""
    if isinstance(column, int):
        found = [column - 1] if column <= table.dialect.width else []
    else:
        found = [at for at, label in enumerate(table.headings) if comparable(label.text) == comparable(column)]
        found = found or [at for at, label in enumerate(table.headings) if comparable(label.name) == comparable(column)]
    if len(found) != 1:
        how_many = "more than one" if found else "no"
        raise InputError(f"the table has {how_many} column {column!r}: it has {_listed(table)}; {_ADVICE}")
    return found[0]


def look_like_angles(values: Floats) -> bool:
    """Whether the values start at 0 and divide a half or a whole turn evenly."""
    angles = np.unique(values[~np.isnan(values)])
    if not 2 <= len(angles) <= 73 or angles[0] != 0 or np.ptp(np.diff(angles)) > 0.11:
        return False
    return bool(np.isclose([[angles[-1]], [angles[-1] + angles[1]]], [180, 360], atol=0.2).any())


def _from_headings(table: Table) -> dict[Role, int]:
    unnamed = [at for at in table.filled if at > 0 and not any(label.text for label in table.headings[at:])]
    if unnamed:
        raise InputError(
            f"the rows have more cells than the table has headings ({_listed(table)}); if commas both part the cells "
            f"and mark decimals, export with another separator; else {_ADVICE}"
        )
    ranked: dict[Role, list[tuple[int, int]]] = {}
    for at, label in enumerate(table.headings):
        if label.role:
            ranked.setdefault(label.role[0], []).append((label.role[1], at))
    best = {role: min(found) for role, found in ranked.items()}
    if "x" in best and "position" in best and table.headings[best["x"][1]].unit:
        # Beside "X (mm)", a bare "Position" counts the rows, and a "Radius" is one of curvature.
        rank, at = best["position"]
        if rank or not table.headings[at].unit:
            del best["position"]
    roles = _layout(table, {role: at for role, (_, at) in best.items()})
    for at in (at for found in ranked.values() for _, at in found):
        for chosen in roles.values():
            if at != chosen and table.headings[chosen].role == table.headings[at].role:
                raise InputError(f"both {table.describe(chosen)} and {table.describe(at)} could be meant; {_ADVICE}")
    return roles


def _layout(table: Table, found: dict[Role, int]) -> dict[Role, int]:
    if found.keys() >= {"x", "y", "z"}:
        return {"x": found["x"], "y": found["y"], "z": found["z"]}
    if found.keys() == {"z"} and len(table.filled) == 1:
        return found
    position = found.get("position", found.get("x"))
    height: Role = "z" if "z" in found else "slope" if "slope" in found else "y"
    if position is None and height != "y":
        position = found.pop("y", None)
    if position is not None and height in found and (height == "y" or "y" not in found):
        roles: dict[Role, int] = {"position": position, "slope" if height == "slope" else "z": found[height]}
        if "angle" in found:
            roles["angle"] = found["angle"]
        # A line's x and y are its position and height, unless another column could be the third of a map.
        taken = {*roles.values(), *(found[mark] for mark in ROW_MARKS if mark in found)}
        others = [at for at in table.filled if at not in taken and not _counts_rows(table.values[:, at])]
        one_way = _runs_one_way(table.values[:, position])
        if height == "y":
            is_line = not others and ("angle" in found or one_way)
        else:
            no_map = one_way and all(_is_no_coordinate(table.headings[at]) for at in others)
            is_line = bool(found.keys() & {"position", "angle"}) or not others or no_map
        if is_line:
            return roles
    raise InputError(
        f"the headings don't say where positions and heights are: the table has {_listed(table)}; {_ADVICE}"
    )


def _from_numbers(table: Table, options: ReadOptions) -> dict[Role, int]:
    filled = table.filled
    if sum(is_number(label.text) for label in table.headings) > len(table.headings) / 2:
        line, cell = int(table.line_numbers[0]) - 1, quoted(table.headings[0].text)
        raise InputError(f"line {line} has numbers but starts with {cell}; mend that cell, or {_ADVICE}")
    if any(label.name for label in table.headings):
        raise InputError(f"none of the headings is known: the table has {_listed(table)}; {_ADVICE}")
    if not table.headings and len(filled) < 4 and not (options.xy_unit and options.z_unit) and not table.entries:
        raise InputError(
            f"the file is {len(filled)} bare columns with no units, and units are never guessed; name them with "
            f"{option_advice('xy_unit', 'mm')} and {option_advice('z_unit', 'um')}"
        )
    if len(filled) == 2 and _runs_one_way(table.values[:, filled[0]]):
        return {"position": filled[0], "z": filled[1]}
    if len(filled) == 3:
        first, second = (table.values[:, at] for at in filled[:2])
        ends = np.array([[np.nanmin(values), np.nanmax(values)] for values in (first, second)])
        if np.abs(ends[0] - ends[1]).max() < 0.15 * np.ptp(ends) and not look_like_angles(first):
            return {"x": filled[0], "y": filled[1], "z": filled[2]}
    raise InputError(
        f"the table's {len(filled)} columns have no headings that name them or their units; {_ADVICE}; "
        f"for heights alone, give their spacing with {option_advice('pixel_size', '1mm')} "
        f"and their unit with {option_advice('z_unit', 'um')}"
    )


def _is_no_coordinate(label: Heading) -> bool:
    return label.role is not None or (label.unit is not None and length_unit(label.unit) is None)


def _counts_rows(values: Floats) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _runs_one_way(values: Floats) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def _listed(table: Table) -> str:
    if not table.headings:
        return f"{table.dialect.needed} columns without headings"
    names = [quoted(label.text) for label in table.headings if label.text]
    return ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
