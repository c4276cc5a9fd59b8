"""The rows of a table as numbers: through NumPy's C reader where they are clean, else cell by cell."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.limits import MAX_CELLS, MAX_HEADER_LINES, check_count
from waferstress.formats.text.dialect import SUMMARY, Dialect, is_number, is_text, quoted, split
from waferstress.formats.text.headings import is_quantity
from waferstress.scan import Floats

_CHUNK = 2**19
_WIDEST_TABLE_OF_POINTS = 64
_START_OF_NUMBER = re.compile(r"[-+]?[\d.,]*(?:(?<=\d)[eE][-+]?\d*)?")


@dataclass
class RowReader:
    """Reads a table's rows, and gathers what it meets beside the numbers."""

    dialect: Dialect
    labels: dict[int, list[str]]
    """The first two different values of each column that is read as text."""
    faults: dict[int, str] = field(default_factory=dict)
    """The first bad cell of each column. It matters only if the column is used."""
    remarks: list[str] = field(default_factory=list)
    """Comments among the rows, and the lines below them."""
    ended_at: tuple[int, str] | None = None
    """The number and text of the first line below the rows."""

    def read(self, text: str, start: int, first_line: int, keep_empty: bool) -> tuple[Floats, Floats]:
        """The rows' values, and their line numbers."""
        row_count, width = text.count("\n", start), self.dialect.width
        check_count(row_count * width, MAX_CELLS, "cells")
        if width > _WIDEST_TABLE_OF_POINTS:
            check_count((row_count - 1) * (width - 1))
        _refuse_cut_row(text, start, self.dialect)
        blank = ' \f\u00a0"' if keep_empty and self.dialect.separator else ' \f\u00a0"\t;,|'
        blocks, numbers = [np.empty((0, width))], [np.empty(0)]
        for lines in _chunks(text, start):
            at = [number for number, line in enumerate(lines, first_line) if line.strip(blank)]
            rows = lines if len(at) == len(lines) else [lines[number - first_line] for number in at]
            first_line += len(lines)
            block = self._read_with_numpy(rows) if rows and not self.ended_at else None
            if block is None:
                block, at = self._read_cell_by_cell(rows, at)
            blocks.append(block)
            numbers.append(np.array(at, dtype=float))
        return np.concatenate(blocks), np.concatenate(numbers)

    def _read_with_numpy(self, rows: list[str]) -> Floats | None:
        separator, text = self.dialect.separator, "\n" + "\n".join(rows) + "\n"
        if self.labels and SUMMARY.search(text):
            return None
        if self.dialect.decimal == ",":
            if "." in text or separator == "," or self.labels:
                return None
            text = text.replace(",", ".")
        if separator:
            for gap in (separator * 2, separator * 2, separator + "\n", "\n" + separator):
                text = text.replace(gap, f"{gap[0]}{'' if self.labels else 'nan'}{gap[1]}")
        if not self.labels:
            # How Excel, R and Wyko say "not measured", which a round map does at a fifth of its points.
            for word in ("#N/A", "N/A", "NA", "Bad"):
                text = text.replace(word, "nan")
        converters: dict[int | str, Callable[[str], float]] = {
            column: self._collector(column) for column in self.labels
        }
        before = {column: list(values) for column, values in self.labels.items()}
        try:
            block = np.loadtxt(
                text[1:-1].split("\n"),
                delimiter=separator,
                comments=None,
                quotechar='"',
                ndmin=2,
                converters=converters,
            )
        except ValueError:
            block = np.empty((0, 0))
        if block.shape != (len(rows), self.dialect.width) or np.isinf(block).any():
            self.labels = before
            return None
        return block

    def _collector(self, column: int) -> Callable[[str], float]:
        values = self.labels[column]

        def collect(cell: str) -> float:
            if len(values) < 2 and (cell := cell.strip()) and cell not in values:
                values.append(cell)
            return math.nan

        return collect

    def _read_cell_by_cell(self, rows: list[str], at: list[int]) -> tuple[Floats, list[int]]:
        values, kept = [], []
        for number, row in zip(at, rows, strict=True):
            cells = split(row, self.dialect.separator)
            if not self._is_data(cells):
                self._remark(number, row)
            elif self.ended_at:
                line, content = self.ended_at
                raise InputError(
                    f"line {line} ({quoted(content)}) is not a row of numbers, yet more rows follow; "
                    "mend that line, save each scan in a file of its own or, if the file holds other tables, "
                    f"name the scan's lines with {option_advice('table_lines', '12-611')}"
                )
            else:
                values.append(self._numbers(cells, number))
                kept.append(number)
        return np.array(values).reshape(-1, self.dialect.width), kept

    def _is_data(self, cells: list[str]) -> bool:
        first = self.dialect.first_number
        if len(cells) <= first or SUMMARY.match(f"{cells[0]} ") or (cells[0].startswith("# ") and not first):
            return False
        lead = cells[first].removesuffix("°")
        if is_text(lead):
            # A mistyped number, such as 4O, does not make its row a footer.
            has_numbers = any(map(is_number, cells)) or all(map(is_quantity, filter(None, cells)))
            return any(map(str.isdigit, lead)) and len(cells) >= self.dialect.needed and has_numbers
        return is_number(lead) or any(map(is_number, cells)) or not any(map(is_text, cells))

    def _remark(self, number: int, row: str) -> None:
        if len(self.remarks) < MAX_HEADER_LINES:
            self.remarks.append(row)
        is_comment = row.lstrip(' "').startswith(("# ", "%", "//")) or row.strip() == "#"
        if not is_comment and not self.ended_at:
            self.ended_at = number, row

    def _numbers(self, cells: list[str], number: int) -> list[float]:
        width = self.dialect.width
        if len(cells) < self.dialect.needed or any(map(is_number, cells[width:])):
            cause = "is incomplete: it has" if len(cells) < width else "has"
            raise InputError(f"line {number} {cause} {len(cells)} cells where the other rows have {width}; mend it")
        values = [math.nan] * width
        for column, cell in enumerate(cells[:width]):
            if column in self.labels:
                self._collector(column)(cell)
                continue
            try:
                values[column] = self.dialect.number(cell.removesuffix("°"))
            except ValueError as error:
                self.faults.setdefault(column, f"line {number}, column {column + 1}: {quoted(cell)} {error}")
        return values


def _chunks(text: str, start: int) -> Iterator[list[str]]:
    while start < len(text):
        end = text.find("\n", start + _CHUNK) % (len(text) + 1)
        yield text[start:end].removesuffix("\n" if end == len(text) else "").split("\n")
        start = end + 1


def _refuse_cut_row(text: str, start: int, dialect: Dialect) -> None:
    """Refuse a text that stops within its last row.

    Many sound files lack the last line end, so a last row is called cut only if it is unlike those before it.
    """
    begin = text.rfind("\n", 0, max(start, len(text) - 2**16)) + 1
    tail = text[begin:].split("\n")[-200:]
    if not tail[-1].strip():
        return
    *above, last = (split(line, dialect.separator) for line in tail)
    first = dialect.first_number
    if not any(last) or len(last) <= first or not _START_OF_NUMBER.fullmatch(last[first]) or SUMMARY.match(tail[-1]):
        return
    column = dialect.needed - 1
    if len(last) <= column or (len(last) == column + 1 and _lost_digits(last[column], above, column)):
        raise InputError(f"the file is incomplete: it stops within its last row ({quoted(tail[-1])}); export it again")


def _lost_digits(cell: str, above: list[list[str]], column: int) -> bool:
    others = [cells[column] for cells in above if len(cells) > column]
    decimals = {_decimals(other) for other in others}
    # Only a writer that pads with zeros is sure to give every number the same length.
    padded = len(others) > 2 and len(decimals) == 1 and any(re.search(r"0(?:[eE].*)?$", other) for other in others)
    return padded and bool(_START_OF_NUMBER.fullmatch(cell)) and _decimals(cell) < decimals.pop()


def _decimals(cell: str) -> int:
    """The characters from the decimal mark on."""
    mark = max(cell.rfind("."), cell.rfind(","))
    return len(cell) - mark if mark >= 0 else 0
