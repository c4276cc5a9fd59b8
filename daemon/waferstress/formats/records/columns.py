"""Whether a line heads a table of records, and which of its columns holds what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from waferstress.formats.options import ReadOptions
from waferstress.formats.records.measures import (
    SHAPES,
    in_si,
    measure_named,
    name_and_unit,
    number_and_unit,
    rough_value,
)
from waferstress.formats.text.dialect import is_number, split
from waferstress.formats.text.headings import comparable, heading
from waferstress.formats.text.key_values import field_of
from waferstress.units import length_unit

ALIGNED = "  "
"""The separator of a printout, whose columns are lined up with two spaces or more."""

_SEPARATORS = ("\t", ";", "|", ",", ALIGNED)
_LABELS = {"wafer_id", "phase", "measured_at", "time", "temperature"}
# Above a table of heights these words may mean anything. Among a record's columns they are plain enough.
_LOOSE_NAMES = {
    "wafer_id": ("id", "name", "specimen"),
    "phase": ("firstsingle", "firstorsingle", "prepost", "scantype", "measurementtype", "type", "measurement", "mode"),
}
_LARGEST_WAFER_RADIUS = 0.25
_WIDEST = 200


@dataclass(frozen=True)
class Columns:
    """The layout of a table of records."""

    separator: str
    headings: tuple[str, ...]
    """Each with the unit that a row of units, or the options, gave it."""
    at: Mapping[str, int]
    """The column of each quantity, and of each header field."""
    heading_lines: int
    """None at all where the options name the columns by number, and two where the units have a row of their own."""

    @property
    def shape(self) -> str:
        """The quantity that gives the curvature."""
        return next(measure for measure in SHAPES if measure in self.at)

    def cells(self, line: str) -> list[str]:
        return _cells(line, self.separator)


def find_columns(line: str, below: str, options: ReadOptions) -> Columns | None:
    """The layout, if `line` is the heading of a table of records, or the first row of one that has no heading."""
    for separator in _SEPARATORS:
        if separator in line and line.count(separator) < _WIDEST * len(separator) ** 2:
            columns = _columns(_cells(line.lstrip("#% "), separator), _cells(below, separator), separator, options)
            if columns:
                return columns
    return None


def _cells(line: str, separator: str) -> list[str]:
    return re.split(r"\s{2,}", line.strip()) if separator == ALIGNED else split(line, separator)


def _columns(cells: list[str], below: list[str], separator: str, options: ReadOptions) -> Columns | None:
    headings, lines = cells, 1
    if any(map(is_number, cells)):
        if not _is_row_by_number(cells, options):
            return None
        headings, below, lines = [f"column {at}" for at in range(1, len(cells) + 1)], cells, 0
    elif _is_units(below, cells):
        units = [unit.strip("()[]- ") for unit in below] + [""] * len(cells)
        headings = list(map(_with_unit, cells, units))
        below, lines = [], 2
    while headings and not headings[-1]:
        headings = headings[:-1]
    chosen, headings = _chosen(headings, options)
    at = _known(headings, chosen, options) | chosen
    if at.keys().isdisjoint(SHAPES) or _is_of_heights(headings, at, chosen, below, options):
        return None
    if at.keys().isdisjoint(_LABELS) and chosen.keys().isdisjoint(SHAPES):
        return None
    return Columns(separator, tuple(headings), at, lines)


def _is_row_by_number(cells: list[str], options: ReadOptions) -> bool:
    names = {key: name_and_unit(column)[0] for key, column in options.record_columns.items() if column}
    if names.keys().isdisjoint(SHAPES) or not all(name.isdecimal() for name in names.values()):
        return False
    shapes = [int(name) for key, name in names.items() if key in SHAPES]
    return max(map(int, names.values())) <= len(cells) and is_number(number_and_unit(cells[shapes[0] - 1])[0])


def _is_units(below: list[str], cells: list[str]) -> bool:
    units = [unit.strip("()[] ") for unit in below]
    has_unit = any(in_si(measure, unit) for unit in units if unit for measure in ("curvature", "radius"))
    return has_unit and len(below) <= len(cells) and not any(re.match(r"[-+]?\d(?!/)|\w+\d\d", unit) for unit in units)


def _with_unit(text: str, unit: str | None) -> str:
    """A unit that the heading states itself is never overruled."""
    return f"{text} ({unit})" if unit and not name_and_unit(text)[1] else text


def _chosen(headings: list[str], options: ReadOptions) -> tuple[dict[str, int], list[str]]:
    """The columns that the options name, and the headings with any unit that only the options state."""
    chosen, headings = {}, list(headings)
    for key, column in options.record_columns.items():
        name, unit = name_and_unit(column)
        if name.isdecimal():
            found = [int(name) - 1] if 0 < int(name) <= len(headings) else []
        else:
            found = [at for at, text in enumerate(headings) if comparable(text) == comparable(column)]
            found += [at for at, text in enumerate(headings) if comparable(name_and_unit(text)[0]) == comparable(name)]
        if found and column:
            chosen[key] = at = found[0]
            headings[at] = _with_unit(headings[at], unit)
    return chosen, headings


def _known(headings: list[str], chosen: Mapping[str, int], options: ReadOptions) -> dict[str, int]:
    """The columns that their headings explain. What the options name is not looked for here."""
    found: list[tuple[int, int, str]] = []
    for at, text in enumerate(headings):
        if field := field_of(text, options):
            found.append((field[1], at, field[0]))
        elif measure := measure_named(text):
            found.append((0, at, measure))
        else:
            word = comparable(text)
            found += [(_WIDEST + names.index(word), at, key) for key, names in _LOOSE_NAMES.items() if word in names]
    unread = {*options.record_columns, "points", "xy_unit", "z_unit"}
    if not chosen.keys().isdisjoint(SHAPES):
        unread.update(SHAPES)
    return {key: at for _, at, key in sorted(found, reverse=True) if key not in unread and at not in chosen.values()}


def _is_of_heights(
    headings: list[str], at: Mapping[str, int], chosen: Mapping[str, int], row: list[str], options: ReadOptions
) -> bool:
    """Tables of heights use these words too: a "Radius" for the position, and a "Bow" for the height."""
    if any(key in chosen and not name_and_unit(options.record_columns[key])[0].isdecimal() for key in SHAPES):
        return False
    only_bow = "radius" not in at and "curvature" not in at
    for label in (heading(text) for text in headings if not measure_named(text)):
        role = label.role[0] if label.role else None
        is_placed = role in ("x", "y", "position") and (only_bow or length_unit(label.unit or "") is not None)
        if is_placed or label.role in (("z", 0), ("slope", 0)) or re.search(r"\d\s*(?:°|deg)", label.text):
            return True
    if "radius" not in at or "radius" in chosen or "tool_stress" in at:
        return False
    name, unit = name_and_unit(headings[at["radius"]])
    metres = in_si("radius", unit or "")
    has_heights = any((found := heading(text).role) and found[0] in ("z", "slope") for text in headings)
    if comparable(name) not in ("radius", "r") or not has_heights:
        return False
    size = abs(rough_value(row[at["radius"]])) if len(row) > at["radius"] else None
    return metres is None or (metres < 1 if size is None else size * metres <= _LARGEST_WAFER_RADIUS)
