"""Columns that mark which rows were measured."""

import numpy as np
from numpy.typing import NDArray

from waferstress.cautions import Caution
from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.column_roles import ROW_MARKS, given_column
from waferstress.formats.text.dialect import is_number, quoted
from waferstress.formats.text.headings import comparable
from waferstress.formats.text.table import Table

_YES = frozenset({"true", "t", "yes", "y", "x", "wahr", "ja", "j", "vrai", "oui"})
_NO = frozenset({"", "-", "false", "f", "no", "n", "falsch", "nein", "faux", "non", "nan"})
_GOOD = frozenset({"ok", "valid", "good", "gültig", "measured"})
_BAD = frozenset({"invalid", "bad", "error", "err", "nok", "ungültig", "no data", "nodata", "no signal", "dropout"})
_FLAGS = ("flag", "status", "state", "mask", "quality", "error")
"""Under these headings, whether 1 or 0 marks the good rows differs from tool to tool."""
_PLAIN_FLAGS = {"ok": "valid", "good": "valid", "bad": "invalid", "outlier": "invalid"}


def unmeasured_rows(table: Table, options: ReadOptions) -> tuple[NDArray[np.bool_], tuple[Caution, ...]]:
    """The rows that a column marks as not valid, and a warning for each column that may be such a mark."""
    given = {role: given_column(table, column) for role, column in (options.columns or {}).items()}
    marks: dict[int, str] = {at: role for role, at in given.items() if role in ROW_MARKS}
    unmeasured, warnings = np.zeros(len(table.values), dtype=bool), []
    for at, label in enumerate(table.headings if not marks else ()):
        name = comparable(label.name)
        if at in given.values():
            continue
        if label.role and label.role[0] in ROW_MARKS:
            marks[at] = label.role[0]
        elif name in _PLAIN_FLAGS:
            marks[at] = _PLAIN_FLAGS[name]
        elif name in _FLAGS and _is_numeric(table, at):
            warnings += [_unclear(table, at)] if set(np.unique(table.values[:, at])) == {0, 1} else []
        elif name in _FLAGS:
            unmeasured |= np.array([cell.casefold() in _BAD for cell in table.cells(at)])
    for at, role in marks.items():
        unmeasured |= _marked_unmeasured(table, at, marks_good=role == "valid")
    return unmeasured, tuple(warnings)


def _is_numeric(table: Table, at: int) -> bool:
    return at not in table.faults and not np.isnan(table.values[:, at]).any()


def _marked_unmeasured(table: Table, at: int, marks_good: bool) -> NDArray[np.bool_]:
    if _is_numeric(table, at):
        return np.asarray((table.values[:, at] != 0) != marks_good)
    cells = [cell.casefold() for cell in table.cells(at)]
    meanings = {}
    for cell in dict.fromkeys(cells):
        if cell in _GOOD | _BAD:
            meanings[cell] = cell in _BAD
        elif cell in _YES | _NO or is_number(cell):
            is_set = cell in _YES or (is_number(cell) and cell.strip("0.,") != "")
            meanings[cell] = is_set != marks_good and any(cells)
        else:
            line = int(table.line_numbers[cells.index(cell)])
            raise InputError(f"line {line}: {quoted(cell)} in {table.describe(at)} is neither yes nor no; write 1 or 0")
    return np.array([meanings[cell] for cell in cells])


def _unclear(table: Table, at: int) -> Caution:
    return Caution(
        "sample_unclear",
        f"Its {table.describe(at)} holds both 0 and 1, and may mark rows that were not measured. All rows are used. "
        f"If it does, head it 'valid' or 'invalid', or give it that role among {option_advice('columns', 'ROLES')}.",
    )
