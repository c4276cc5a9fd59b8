"""Finds the table in a text: the lines above it, its headings and its numbers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import MAX_HEADER_LINES, MAX_POINTS, SAME_TEMPERATURE_K, check_count
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import SEPARATOR_NAMES, Dialect, find_dialect, is_number, is_text, quoted, split
from waferstress.formats.text.document import Document
from waferstress.formats.text.heading_row import find_headings
from waferstress.formats.text.headings import Heading, comparable, heading
from waferstress.formats.text.key_values import KeyValue, entries_of, field_of
from waferstress.formats.text.rows import RowReader
from waferstress.formats.text.titles import key_unit, title_unit
from waferstress.scan import Floats

_WIDEST_WITH_KEYS = 64
_EXCEL_HINT = re.compile(r'"?sep=.?"?[,;\t]*', re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """A table of numbers with all that stands around it."""

    titles: Sequence[str]
    """The lines above the headings."""
    entries: Sequence[KeyValue]
    headings: Sequence[Heading]
    """One for each column, or none."""
    values: Floats
    line_numbers: Floats
    faults: Mapping[int, str]
    dialect: Dialect
    text: str
    """The whole file."""

    @property
    def filled(self) -> list[int]:
        """The columns that hold numbers."""
        return np.flatnonzero(~np.isnan(self.values).all(axis=0)).tolist()

    def column(self, index: int) -> Floats:
        if index in self.faults:
            raise InputError(self.faults[index])
        return self.values[:, index]

    def cells(self, index: int) -> list[str]:
        """A column's cells as they are written. This is slow beside `column`."""
        lines = self.text.split("\n")
        rows = (split(lines[int(number) - 1], self.dialect.separator) for number in self.line_numbers)
        return [row[index] if index < len(row) else "" for row in rows]

    def describe(self, index: int) -> str:
        text = self.headings[index].text if self.headings else ""
        return f"column {index + 1} ({quoted(text)})" if text else f"column {index + 1}"

    def height_unit(self) -> str | None:
        """The unit in a title such as "Bow map [um]", or else in a key such as "Max height (um)"."""
        return title_unit(self.titles) or key_unit(self.titles)

    def notes(self) -> dict[str, str]:
        return {"separator": SEPARATOR_NAMES[self.dialect.separator], "decimal mark": f"'{self.dialect.decimal}'"}


def table_of(document: Document, options: ReadOptions, bare: bool = False) -> Table | None:
    """The one table of numbers in a text file or workbook. None if there is none.

    Where the heights are `bare`, a row's place is its position, so rows without a height count too.
    """
    bare = bare or options.pixel_size is not None
    if document.sheet is None:
        return find_table(document.text, options, bare)
    table = find_table(document.text, options.model_copy(update={"decimal": None}), bare)
    return table and replace(table, entries=[*table.entries, *entries_of(document.other_sheets, "\t", options)])


def find_table(text: str, options: ReadOptions, bare: bool = False) -> Table | None:
    """The one table of numbers in a text, with the keys and headings around it. None if there is none."""
    check_count(text.count("\n"), MAX_POINTS + MAX_HEADER_LINES, "lines")
    earliest, _, last = (options.table_lines or "1-").partition("-")
    below = []
    if last:
        end = _offset_of(int(last) + 1, text if text.endswith("\n") else text + "\n")
        text, below = text[:end], text[end:].split("\n", MAX_HEADER_LINES)[:MAX_HEADER_LINES]
    dialect = find_dialect(text[_offset_of(int(earliest), text) :], options.decimal)
    found = dialect and _find_start(text, dialect, int(earliest), bare)
    if not dialect or not found:
        return None
    above, start, first_line = found
    titles, headings = find_headings(above, dialect, options)
    if len(headings) > dialect.width > 1 and not dialect.separator:
        # Headings of several words can't be matched to columns that spaces part, and neither can their units.
        headings = []
    elif len(headings) > dialect.width:
        # Rows may leave out empty cells at their end.
        dialect = replace(dialect, width=len(headings))
    headings += [heading("")] * (dialect.width - len(headings) if headings else 0)
    # What stands beyond an empty column is a block of notes beside the table.
    joined = takewhile(lambda column: column[0] < dialect.needed or column[1].text, enumerate(headings))
    keyed = {at: key for at, label in joined if (key := _key_column(at, label, options))}
    reader = RowReader(dialect, {at: [] for at in (*dialect.text_columns, *keyed)})
    values, line_numbers = reader.read(text, start, first_line, keep_empty=bare)
    entries = entries_of([*titles, *reader.remarks, *below], dialect.separator, options)
    for at, key in keyed.items():
        # Two wafers or phases in one table must be noticed. A varying "Step" or "Sample" only counts the rows.
        if len(reader.labels[at]) == 1 or (key in ("wafer_id", "lot", "phase") and headings[at].words != ["sample"]):
            entries += [(headings[at].text, value) for value in reader.labels[at]]
    entries += _temperature_of(headings, values, options)
    faults = {
        at: f"column {at + 1} holds text, such as {quoted(seen[0])}; write bare numbers, and the unit in the heading"
        for at, seen in reader.labels.items()
        if seen
    }
    return Table(titles, entries, headings, values, line_numbers, faults | reader.faults, dialect, text)


def with_top_row_as_headings(table: Table) -> Table:
    """Make headings of a table's first row, where they are all numbers and so were read as data."""
    headings = [heading("" if np.isnan(value) else f"{value:.15g}") for value in table.values[0]]
    return replace(table, headings=headings, values=table.values[1:], line_numbers=table.line_numbers[1:])


def _offset_of(line: int, text: str) -> int:
    offset = 0
    for _ in range(line - 1):
        if not (offset := text.find("\n", offset) + 1):
            raise InputError(f"the file is incomplete, or table_lines is wrong: it has no line {line - 1}")
    return offset


def _find_start(text: str, dialect: Dialect, earliest: int, bare: bool) -> tuple[dict[int, str], int, int] | None:
    """The lines above the first row by their numbers, and that row's offset and line number."""
    above: dict[int, str] = {}
    start, least = 0, 1 if bare else min(2, dialect.needed - dialect.first_number)
    # Rows that hold no height, as at a round wafer's rim, belong to the table only if whole rows follow them.
    lead_in: tuple[int, int] | None = None
    for number in range(1, MAX_HEADER_LINES):
        end = text.find("\n", start) % (len(text) + 1)
        line = text[start : min(end, start + 2**20)]
        cells = split(line, dialect.separator) if number >= earliest else []
        numeric = [cell.removesuffix("°") for at, cell in enumerate(cells) if at not in dialect.text_columns]
        has_text, is_blank = any(map(is_text, numeric)), not line.strip(' \t,;|"\f\u00a0')
        if len(cells) >= dialect.needed and (bare or not is_blank) and _may_be_row(cells, dialect):
            if sum(map(is_number if has_text else bool, numeric)) >= least:
                start, number = lead_in or (start, number)
                return {at: line for at, line in above.items() if at < number}, start, number
            lead_in = None if has_text else lead_in or (start, number)
        elif not is_blank:
            lead_in = None
        if not is_blank and not _EXCEL_HINT.fullmatch(line):
            above[number] = line
        if end == len(text):
            break
        start = end + 1
    return None


def _may_be_row(cells: list[str], dialect: Dialect) -> bool:
    """Whether cells may be data. A ruler of dashes, and angles over their columns, pass for it at first sight."""
    filled = [cell for cell in cells if cell]
    if filled and (all(set(cell) == {"-"} for cell in filled) or all(cell.endswith("°") for cell in filled)):
        return False
    return not is_text(cells[dialect.first_number].removesuffix("°"))


def _key_column(index: int, label: Heading, options: ReadOptions) -> str | None:
    """The header field that a column holds on every row, as "Wafer ID" does in a database's export."""
    given = {comparable(str(column)) for column in (options.columns or {}).values()}
    if not label.text or label.role or given & {str(index + 1), comparable(label.text), comparable(label.name)}:
        return None
    found = None if is_number(label.text) else field_of(label.text, options)
    return found[0] if found and found[0] not in ("points", "angle", "temperature") else None


def _temperature_of(headings: Sequence[Heading], values: Floats, options: ReadOptions) -> list[KeyValue]:
    """A column of temperatures as a header's entry: their mean or, if they are far apart, both extremes."""
    for at, label in enumerate(headings[:_WIDEST_WITH_KEYS]):
        known = field_of(label.text, options)
        if known and known[0] == "temperature" and len(column := values[~np.isnan(values[:, at]), at]):
            stated = [column.mean()] if np.ptp(column) <= SAME_TEMPERATURE_K else [column.min(), column.max()]
            return [(label.text, f"{value:.2f}") for value in stated]
    return []
