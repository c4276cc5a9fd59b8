"""A list of wafers and their measured thicknesses. A bad row is reported, and the others stand."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from waferstress.errors import InputError
from waferstress.formats.limits import MAX_HEADER_LINES
from waferstress.formats.metadata.dates import parse_moment
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.decoding import ENCODING_ADVICE, is_garbled
from waferstress.formats.text.dialect import MISSING, SUMMARY
from waferstress.formats.text.document import Document
from waferstress.formats.thicknesses.list_columns import LENGTHS, ListColumns, find_columns, labels_above
from waferstress.formats.thicknesses.values import THICKEST, THINNEST, BadRow, ListedWafer, ThicknessFile
from waferstress.scan import label_key
from waferstress.units import parse_length, without_tolerance

_SURELY_DECIMAL_COMMA = re.compile(r"\d,(\d\d?|\d{4,})\b")
_WHOLE_NUMBER_AT_THE_END = re.compile(r"(?<![\d.])\d+\Z")
_CUT_SHORT = 1 / 7
"""A number that has lost a digit is a tenth of what it was, and the wafers of a list differ a little."""
_Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass(frozen=True)
class _Layout:
    """All that holds for every row of one list."""

    columns: ListColumns
    labels: dict[str, str]
    """The lot and step that stand above the list."""
    decimal: str | None
    is_encoding_assumed: bool
    date_order: str | None


def read_list(document: Document, options: ReadOptions) -> ThicknessFile | None:
    """Read a list of wafers. None for anything else, such as a map that has a column of wafer IDs."""
    for separator in "\t" if document.sheet else ",;\t|":
        rows = _rows(document.text, separator)
        above: list[str] = []
        for _, cells in rows:
            if columns := find_columns(cells, options):
                has_comma = separator != "," and _SURELY_DECIMAL_COMMA.search(document.text)
                decimal = (None if document.sheet else options.decimal) or ("," if has_comma else None)
                labels = labels_above(above, separator, options)
                layout = _Layout(columns, labels, decimal, document.is_encoding_assumed, options.date_order)
                found = _listed([row for row in rows if row[1] != cells], layout)
                return found if not found or document.sheet else _with_cut_row_noted(found, document.text)
            above.append(separator.join(cells))
            if len(above) > MAX_HEADER_LINES:
                break
    return None


def _rows(text: str, separator: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield first_line, [cell.strip() for cell in cells]
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {first_line} can't be read as CSV ({error}); is a quote left open?") from None


def _listed(rows: list[_Row], layout: _Layout) -> ThicknessFile | None:
    if rows and layout.columns.take_units(rows[0][1]):
        rows = rows[1:]
    rows = [(line, cells) for line, cells in rows if not _is_remark(cells)]
    wafers = [layout.columns.cells(cells).get("wafer_id") for _, cells in rows]
    if layout.columns.has_positions and len(set(wafers)) < len(wafers):
        return None
    if not rows:
        raise InputError("it lists no wafers")
    listed, faults = [], []
    for (line, cells), wafer in zip(rows, wafers, strict=True):
        try:
            listed.append(_wafer(line, cells, layout))
        except ValueError as error:
            faults.append(BadRow(line, wafer, f"line {line}: {error}"))
    listed, contradictions = _without_repeats(listed)
    return ThicknessFile("list", tuple(listed), tuple(sorted(faults + contradictions, key=lambda fault: fault.line)))


def _with_cut_row_noted(found: ThicknessFile, text: str) -> ThicknessFile:
    """Only a last row without a line end can be cut, and only lost digits before the decimal mark do harm."""
    last = next((row for row in found.rows if row.line == text.count("\n") + 1), None)
    if last and _WHOLE_NUMBER_AT_THE_END.search(text[-40:]):
        for name, metres in last.metres.items():
            others = [row.metres[name] for row in found.rows if row is not last and name in row.metres]
            if others and metres < _CUT_SHORT * min(others):
                return replace(found, cut_short=last)
    return found


def _is_remark(cells: list[str]) -> bool:
    """Whether a row is a comment, a ruler of dashes, or one of totals."""
    total = SUMMARY.match(f"{cells[0]} ")
    return cells[0].startswith("# ") or not "".join(cells).strip("-") or bool(total and total.end() >= len(cells[0]))


def _wafer(line: int, row: list[str], layout: _Layout) -> ListedWafer:
    if any(row[layout.columns.width :]):
        raise ValueError("it has more cells than there are headings; is a decimal comma taken for a separator?")
    cells = layout.labels | layout.columns.cells(row)
    labels = [cells.get(name) for name in ("wafer_id", "lot", "step")]
    if labels[0] is None:
        raise ValueError("it names no wafer")
    if any("\n" in cell for cell in cells.values()):
        raise ValueError("a cell runs on into the next lines, which are not read; is a quote left open?")
    if layout.is_encoding_assumed and any(is_garbled(label) for label in labels if label):
        raise ValueError(f"the code page can't be told, and the ID depends on it; {ENCODING_ADVICE}")
    metres = {
        name: _thickness(cells[name], layout.columns.units[name], layout.decimal)
        for name in LENGTHS
        if cells.get(name, "").casefold() not in MISSING
    }
    measured_at = None
    with suppress(ValueError):
        measured_at = (
            parse_moment(f"{cells['measured_at']} {cells.get('time', '')}", layout.date_order)
            if "measured_at" in cells
            else None
        )
    return ListedWafer(line, labels[0], labels[1], labels[2], metres, measured_at=measured_at)


def _thickness(cell: str, unit: str | None, decimal: str | None) -> float:
    text = without_tolerance(cell)
    if decimal == "," and "." in text and "," not in text:
        raise ValueError(f"'{cell}' has a point, where other numbers have a decimal comma")
    if decimal == "," and "." not in text:
        text = text.replace(",", ".")
    elif decimal == ".":
        text = re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text)
    metres = parse_length(f"{text} {unit}" if unit and (text[-1].isdigit() or text[-1] == ".") else text)
    if not THINNEST < metres < THICKEST:
        raise ValueError(f"'{cell}' is no thickness")
    return metres


def _without_repeats(rows: Sequence[ListedWafer]) -> tuple[list[ListedWafer], list[BadRow]]:
    """One row for each film. Where a film's rows disagree, none of them counts."""
    films: dict[tuple[str, ...], list[ListedWafer]] = defaultdict(list)
    for row in rows:
        films[tuple(label_key(label or "") for label in (row.wafer, row.lot, row.step))].append(row)
    kept, faults = [], []
    for repeats in films.values():
        first, *others = [row for row in repeats if row.metres] or repeats
        if other := next((row for row in others if row.metres != first.metres), None):
            message = f"lines {first.line} and {other.line} give wafer {first.wafer} different thicknesses"
            faults.append(BadRow(other.line, first.wafer, message))
        else:
            kept.append(first)
    return kept, faults
