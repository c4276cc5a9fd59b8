"""Finds the table in a text: the lines above it, its headings and its numbers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.body import Body, quoted
from waferstress.formats.dialect import SEPARATOR_NAMES, Dialect, find_dialect, is_number, is_text, split
from waferstress.formats.headings import Heading, heading, is_unit, squeezed
from waferstress.formats.keys import Entry, entries_of, field_of
from waferstress.formats.limits import MAX_HEADER_LINES, MAX_POINTS, check_count
from waferstress.formats.options import ReadOptions
from waferstress.scan import Floats

_EXCEL_HINT = re.compile(r'"?sep=.?"?[,;\t]*', re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    titles: Sequence[str]
    """The lines above the headings."""
    entries: Sequence[Entry]
    headings: Sequence[Heading]
    """One for each column, or none."""
    values: Floats
    line_numbers: Floats
    faults: Mapping[int, str]
    dialect: Dialect

    @property
    def filled(self) -> list[int]:
        """The columns that hold numbers."""
        return np.flatnonzero(~np.isnan(self.values).all(axis=0)).tolist()

    def column(self, index: int) -> Floats:
        if index in self.faults:
            raise InputError(self.faults[index])
        return self.values[:, index]

    def describe(self, index: int) -> str:
        text = self.headings[index].text if self.headings else ""
        return f"column {index + 1} ({quoted(text)})" if text else f"column {index + 1}"

    def height_unit(self) -> str | None:
        """A unit in a title such as "Height (um)" or "Bow scan, z in nm"."""
        labels = [heading(part) for title in self.titles for part in re.split(r"[,;\t]", title)[:10]]
        units = {label.unit for label in labels if label.unit and is_unit(label.unit) and _names_height(label)}
        return units.pop() if len(units) == 1 else None

    def notes(self) -> dict[str, str]:
        return {"separator": SEPARATOR_NAMES[self.dialect.separator], "decimal mark": f"'{self.dialect.decimal}'"}


def find_table(text: str, options: ReadOptions) -> Table | None:
    check_count(text.count("\n"), MAX_POINTS + MAX_HEADER_LINES, "lines")
    dialect = find_dialect(text, options.decimal)
    found = dialect and _find_start(text, dialect, bare=options.pixel_size is not None)
    if not dialect or not found:
        return None
    above, start, first_line = found
    titles, headings = _find_headings(above, dialect, options)
    if len(headings) > dialect.width and dialect.separator:
        # Rows may leave out empty cells at their end.
        dialect = replace(dialect, width=len(headings))
    headings += [heading("")] * (dialect.width - len(headings) if headings else 0)
    keyed = {at: key for at, label in enumerate(headings) if (key := _key_column(at, label, options))}
    body = Body(dialect, {at: [] for at in (*dialect.text_columns, *keyed)})
    values, line_numbers = body.read(text, start, first_line, keep_empty=options.pixel_size is not None)
    entries = entries_of([*titles, *body.remarks], dialect.separator, options)
    for at, key in keyed.items():
        # Two wafers or phases in one table must be noticed. A varying "Step" or "Sample" only counts the rows.
        if len(body.labels[at]) == 1 or (key in ("wafer_id", "lot", "phase") and headings[at].words != ["sample"]):
            entries += [(headings[at].text, value) for value in body.labels[at]]
    faults = {
        at: f"column {at + 1} holds text, such as {quoted(seen[0])}; write bare numbers, and the unit in the heading"
        for at, seen in body.labels.items()
        if seen
    }
    return Table(titles, entries, headings, values, line_numbers, faults | body.faults, dialect)


def with_top_row_as_headings(table: Table) -> Table:
    """For a table whose headings are all numbers, and so were read as its first row."""
    headings = [heading("" if np.isnan(value) else f"{value:.15g}") for value in table.values[0]]
    return replace(table, headings=headings, values=table.values[1:], line_numbers=table.line_numbers[1:])


def _names_height(label: Heading) -> bool:
    return not re.search(r"\d", label.name) and any(word in ("z", "height", "heights") for word in label.words)


def _find_start(text: str, dialect: Dialect, bare: bool) -> tuple[dict[int, str], int, int] | None:
    """The lines above the first row by their numbers, and that row's offset and line number."""
    above: dict[int, str] = {}
    start = 0
    for number in range(1, MAX_HEADER_LINES):
        end = text.find("\n", start) % (len(text) + 1)
        line = text[start : min(end, start + 2**20)]
        cells = split(line, dialect.separator)
        numeric = [cell.removesuffix("°") for at, cell in enumerate(cells) if at not in dialect.text_columns]
        count = sum(map(is_number if any(map(is_text, numeric)) else bool, numeric))
        least = 1 if bare else min(2, dialect.needed - dialect.first_number)
        if count >= least and len(cells) >= dialect.needed and not is_text(numeric[0]) and not _is_heading_row(cells):
            return above, start, number
        if line.strip(' \t,;|"\f\u00a0') and not _EXCEL_HINT.fullmatch(line):
            above[number] = line
        if end == len(text):
            break
        start = end + 1
    return None


def _is_heading_row(cells: list[str]) -> bool:
    """A ruler of dashes, or angles over their columns: both pass for numbers at first sight."""
    filled = [cell for cell in cells if cell]
    return all(set(cell) == {"-"} for cell in filled) or all(cell.endswith("°") for cell in filled)


def _find_headings(above: dict[int, str], dialect: Dialect, options: ReadOptions) -> tuple[list[str], list[Heading]]:
    rows = {number: _heading_cells(above[number], dialect) for number in list(above)[-12:]}
    named = [number for number, cells in rows.items() if _names_columns(cells, dialect, options)]
    fitting = [number for number in list(rows)[-2:] if _fits(rows[number], dialect, options)]
    chosen = named[-1:] or [number for number in fitting if not _is_units(rows[number])][-1:] or fitting[-1:]
    if not chosen:
        return list(above.values()), []
    cells, used = rows[chosen[0]], set(chosen)
    headings = [heading(f"({cell})" if is_unit(cell) and _is_units(cells) else cell) for cell in cells]
    for number in (number for number in rows if number > chosen[0]):
        if _is_units(rows[number]):
            used.add(number)
            for at, unit in enumerate(map(_bare, rows[number][: len(headings)])):
                headings[at] = replace(headings[at], unit=headings[at].unit or unit or None)
        elif any(map(is_number, rows[number])) and above[number][0] != "#" and not field_of(rows[number][0], options):
            raise InputError(f"line {number} ({quoted(above[number])}) is not a whole row of numbers; mend it")
    return [line for number, line in above.items() if number not in used], headings


def _heading_cells(line: str, dialect: Dialect) -> list[str]:
    indented, line = line[0].isspace(), line.lstrip("#% ")
    if dialect.separator:
        cells = split(line, dialect.separator)
    elif '"' in line:
        cells = split(line, " ")
    elif len(cells := re.split(r"\s*\t\s*|\s{2,}|\s*[,;]\s*", line.strip())) < dialect.needed:
        cells = []
        for word in line.split():
            if cells and (word[0] in "([" or is_unit(word)) and not _is_units(line.split()):
                cells[-1] += f" {word}"
            else:
                cells.append(word)
    while cells and not cells[-1]:
        cells.pop()
    # Where spaces part the cells, an empty first heading shows only as an indent.
    return ["", *cells] if indented and not dialect.separator and len(cells) == dialect.width - 1 else cells


def _names_columns(cells: list[str], dialect: Dialect, options: ReadOptions) -> bool:
    wanted = {squeezed(column) for column in (options.columns or {}).values() if isinstance(column, str)}
    if wanted and wanted <= {squeezed(name) for cell in cells[:200] for name in (cell, heading(cell).name)}:
        return True
    roles = [heading(cell).role for cell in cells[:20] if not is_number(cell)]
    count = sum(role is not None for role in roles)
    if count >= 2 and len(cells) <= 2 * dialect.width:
        return True
    # "Angle;90" above two bare columns is a header line.
    return count == 1 and _fits(cells, dialect, options) and not (len(cells) == 2 and is_number(cells[1]))


def _fits(cells: list[str], dialect: Dialect, options: ReadOptions) -> bool:
    if not dialect.needed <= len(cells) <= dialect.width or re.search(r"[:=]\s*(\d|$)", cells[0]):
        return False
    return len(cells) > 3 or not (field_of(re.split("[:=]", cells[0])[0], options) and not heading(cells[-1]).role)


def _bare(unit: str) -> str:
    return unit.strip("()[]{}<>- ")


def _is_units(cells: list[str]) -> bool:
    units = sum(is_unit(_bare(cell)) for cell in cells)
    return (
        units > 0
        and not any(heading(cell).role or is_number(cell) for cell in cells)
        and (units >= 2 or sum(map(bool, cells)) == 1)
    )


def _key_column(index: int, label: Heading, options: ReadOptions) -> str | None:
    """The header field that a column holds on every row, as "Wafer ID" does in a database's export."""
    given = {squeezed(str(column)) for column in (options.columns or {}).values()}
    if not label.text or label.role or given & {str(index + 1), squeezed(label.text), squeezed(label.name)}:
        return None
    found = None if is_number(label.text) else field_of(label.text, options)
    return found[0] if found and found[0] not in ("points", "angle") else None
