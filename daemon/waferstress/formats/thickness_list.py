"""A list of wafers and their measured thicknesses, as an ellipsometer or a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from waferstress.errors import InputError
from waferstress.formats.text.decoding import ASSUMED_ENCODING, decode
from waferstress.formats.text.dialect import MISSING
from waferstress.formats.text.headings import comparable, heading
from waferstress.scan import label_key
from waferstress.units import parse_length

_SIZE_LIMIT = 16 * 2**20
_NAMES = {
    "wafer": "waferid wafer wafername sampleid sample",
    "lot": "lot lotid",
    "step": "step",
    "film_thickness": "filmthickness thickness",
    "substrate_thickness": "substratethickness waferthickness",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_LENGTHS = ("film_thickness", "substrate_thickness")
_SURELY_DECIMAL_COMMA = re.compile(r"\d,(\d\d?|\d{4,})\b")
_THOUSANDS_AND_DECIMALS = re.compile(r"\d{1,3}(,\d{3})+\.\d")
_Columns = dict[str, tuple[int, str]]
"""Each role's position, and the unit in its heading."""


@dataclass(frozen=True)
class ListedWafer:
    """One row of the list."""

    line: int
    wafer: str
    lot: str | None
    step: str | None
    metres: dict[str, float]
    """By the input's name. Empty for a wafer that is listed but not measured."""


def read_thickness_list(path: Path) -> list[ListedWafer]:
    """Read a list of thicknesses. One fault refuses it whole, so that a lot is never left half corrected."""
    with path.open("rb") as file:
        data = file.read(_SIZE_LIMIT + 1)
    try:
        if len(data) > _SIZE_LIMIT:
            raise InputError("a list of thicknesses may be 16 MB at most")
        if not (decoded := decode(data, None)):
            raise InputError("this is not text; save it as CSV")
        entries = list(_entries(decoded[0]))
        if decoded[1] == ASSUMED_ENCODING and not all(f"{e.wafer}{e.lot}{e.step}".isascii() for e in entries):
            raise InputError("its code page can't be told, and its IDs depend on it; save it as CSV UTF-8")
        return _without_repeats(entries)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _entries(text: str) -> Iterator[ListedWafer]:
    for separator in ",;\t|":
        decimal_comma = separator != "," and _SURELY_DECIMAL_COMMA.search(text) is not None
        rows = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        for headings in rows:
            if columns := _columns(headings):
                width = max(at for at, cell in enumerate(headings) if cell.strip()) + 1
                for row in rows:
                    if any(cell.strip() for cell in row) and not row[0].startswith("# ") and row != headings:
                        yield _entry(row, columns, width, rows.line_num, decimal_comma)
                return
    raise InputError("no row names the columns; it needs `wafer_id` and `film_thickness (nm)`, or another unit")


def _columns(headings: list[str]) -> _Columns | None:
    found = [
        (role, at, label.unit or "")
        for at, label in enumerate(map(heading, headings))
        if (role := _ROLES.get(comparable(label.name)))
    ]
    columns = {role: (at, unit) for role, at, unit in found}
    if "wafer" not in columns or columns.keys().isdisjoint(_LENGTHS):
        return None
    if len(columns) < len(found):
        raise InputError("two columns mean the same; remove or rename one")
    return columns


def _entry(row: list[str], columns: _Columns, width: int, line: int, decimal_comma: bool) -> ListedWafer:
    if any(cell.strip() for cell in row[width:]):
        raise InputError(
            f"line {line} has more cells than there are headings; is a decimal comma taken for a separator?"
        )
    cells = {role: row[at].strip() for role, (at, _) in columns.items() if at < len(row) and row[at].strip()}
    if "wafer" not in cells:
        raise InputError(f"line {line} names no wafer")
    metres = {}
    for role in cells.keys() & _LENGTHS:
        if (text := cells[role]).casefold() in MISSING:
            continue
        if _THOUSANDS_AND_DECIMALS.match(text):
            text = text.replace(",", "")
        elif decimal_comma and "." in text:
            raise InputError(f"line {line}: '{text}' has a point, where other numbers have a decimal comma")
        elif decimal_comma:
            text = text.replace(",", ".")
        if text[-1] in "0123456789.":
            text = f"{text} {columns[role][1]}"
        try:
            metres[role] = parse_length(text.strip())
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None
        if not 1e-13 < metres[role] < 1:
            raise InputError(f"line {line}: '{text}' is no thickness")
    return ListedWafer(line, cells["wafer"], cells.get("lot"), cells.get("step"), metres)


def _without_repeats(entries: list[ListedWafer]) -> list[ListedWafer]:
    if not entries:
        raise InputError("it lists no wafers")
    first: dict[tuple[str, ...], ListedWafer] = {}
    for entry in entries:
        known = first.setdefault(tuple(label_key(label or "") for label in (entry.wafer, entry.lot, entry.step)), entry)
        if known.metres != entry.metres:
            raise InputError(f"lines {known.line} and {entry.line} give wafer {entry.wafer} different thicknesses")
    return list(first.values())
