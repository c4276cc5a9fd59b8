"""The headings of a list of thicknesses."""

from dataclasses import dataclass

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import is_number, quoted
from waferstress.formats.text.headings import heading
from waferstress.formats.text.key_values import entries_of, field_of
from waferstress.formats.thicknesses.headings import film_column
from waferstress.units import length_unit

LENGTHS = ("film_thickness", "substrate_thickness")
_FIELDS = ("wafer_id", "lot", "step", "measured_at", "time", "substrate_thickness")
_WIDEST = 200


@dataclass
class ListColumns:
    """Where each field stands in a list's rows."""

    index: dict[str, int]
    units: dict[str, str | None]
    """Of the thicknesses, for cells that have none of their own."""
    width: int
    has_positions: bool
    """Whether it has columns such as x and y too, so that it may be a map."""

    def cells(self, row: list[str]) -> dict[str, str]:
        """The fields that a row fills in."""
        return {name: row[at] for name, at in self.index.items() if at < len(row) and row[at]}

    def take_units(self, row: list[str]) -> bool:
        """If the row is one of units below the headings, use them and say so."""
        cells = {name: cell.strip("()[] ") for name, cell in self.cells(row).items()}
        units = {name: cell for name, cell in cells.items() if name in LENGTHS and length_unit(cell)}
        self.units |= units
        return bool(units)


def find_columns(cells: list[str], options: ReadOptions) -> ListColumns | None:
    """The columns, if this row names a wafer's ID and a thickness."""
    ranked = sorted((known, at) for at, cell in enumerate(cells[:_WIDEST]) if (known := field_of(cell, options)))
    index: dict[str, int] = {}
    for (name, _), at in ranked:
        if name in _FIELDS:
            index.setdefault(name, at)
    # "Wafer ID,W01,Film thickness (nm),500" is a line of a header.
    if "wafer_id" not in index or any(map(is_number, cells[:_WIDEST])):
        return None
    headings = [heading(cell) for cell in cells[:_WIDEST]]
    if (film := film_column(headings, options)) is not None:
        index["film_thickness"] = film
    if index.keys().isdisjoint(LENGTHS):
        return None
    for name, at in index.items():
        if sum(known == field_of(cells[at], options) for known, _ in ranked) > 1 and name not in (
            "measured_at",
            "time",
        ):
            raise InputError(f"two columns are headed {quoted(cells[at])}; remove or rename one")
    units = {
        name: headings[index[name]].unit or heading(options.header_keys.get(name, "")).unit or options.z_unit
        for name in index.keys() & LENGTHS
    }
    roles = {label.role[0] for label in headings if label.role}
    width = max(at for at, cell in enumerate(cells) if cell) + 1
    return ListColumns(index, units, width, roles >= {"x", "y"} or roles >= {"position", "angle"})


def labels_above(lines: list[str], separator: str, options: ReadOptions) -> dict[str, str]:
    """The lot and step that a header states for the whole list."""
    known = ((field_of(key, options), value) for key, value in entries_of(lines, separator, options))
    return {field[0]: value for field, value in known if field and field[0] in ("lot", "step")}
