"""How a text file parts its cells and spells its numbers."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", None: "spaces"}
MISSING = frozenset(
    {
        "",
        "nan",
        "-nan",
        "+nan",
        "na",
        "n/a",
        "#n/a",
        "#nv",
        "#n/d",
        "#n/b",
        "null",
        "none",
        "nodata",
        "no data",
        "bad",
        "invalid",
    }
    | {"-", "--", "---", "–", "—", "1.#qnan", "-1.#ind", "-nan(ind)"}
)
SUMMARY = re.compile(r"^\W*(?:total|sum|summe|mean|average|avg|median|min|max|std(?:ev)?)\W", re.I | re.MULTILINE)
"""The start of a row of totals, below a table."""
_SPOILT_NUMBER = re.compile(r"#[¡¿]?[^\W\d_]{2,12}(?:/0)?[!?]|Err: ?\d{3}|\(\d[\d.,]+\)|\d[\d.,]*-")
"""A spreadsheet's error such as #REF!, or a negative number as accountants write it: (40) or 40-."""
_SPACERS = "'’ \u00a0\u202f\u2009"
_NUMBER = re.compile(
    rf"[-+−–]?(?:\d+[.,]?\d*|[.,]\d+|[1-9]\d{{0,2}}(?:[.,{_SPACERS}]\d{{3}})+(?:[.,]\d+)?)(?:[eEdD][-+−]?\d+)?"
)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_SURELY_DECIMAL = {
    mark: re.compile(rf"(?<![\d.,])(?:(?:0|\d{{4,}})[{mark}]\d|\d+[{mark}](?:\d\d?|\d{{4,}})(?![\d.,]))")
    for mark in ".,"
}
_PLAIN = str.maketrans("−–dD", "--ee", _SPACERS)
_FULL_WIDTH = {ord(mark) + 0xFEE0: mark for mark in "0123456789.+-"}
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class Dialect:
    """How one table parts its cells and spells its numbers."""

    separator: str | None
    """None is any run of white space."""
    decimal: str
    width: int
    """Cells in a usual row."""
    first_number: int
    needed: int
    """Cells that a row must have: those up to its last number."""
    text_columns: frozenset[int]
    decimal_given: bool

    def number(self, cell: str) -> float:
        """Read one cell, as NaN if it is empty or says "not measured". Raises ValueError with the reason."""
        if not is_number(cell):
            if cell.casefold() in MISSING:
                return math.nan
            raise ValueError("is not a number; mend the cell, or empty it if the point was not measured")
        plain, other = cell.translate(_PLAIN), _OTHER[self.decimal]
        if other in plain:
            whole, mark, _ = plain.partition(self.decimal)
            if not _GROUPED[other].fullmatch(whole) or not (mark or self.decimal_given):
                advice = option_advice("decimal", self.decimal)
                raise ValueError(
                    f"has '{other}' where the decimal mark is '{self.decimal}'; "
                    f"mend the cell or, if that parts thousands, use {advice}"
                )
            plain = plain.replace(other, "")
        if plain.count(self.decimal) > 1 or not math.isfinite(value := float(plain.replace(",", "."))):
            raise ValueError("is not a usable number; mend the cell")
        return value


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    """Whether a cell is a word. A spoilt number is none, so that its row is refused and not taken for a title."""
    return not is_number(cell) and cell.casefold() not in MISSING and not _SPOILT_NUMBER.fullmatch(cell)


def quoted(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def raw_cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(separator)


def split(line: str, separator: str | None) -> list[str]:
    """A line's cells, trimmed and unquoted."""
    line = line if line.isascii() else line.translate(_FULL_WIDTH)
    if separator is None:
        return line.replace('"', " ").split()
    return [cell.strip() for cell in raw_cells(line, separator)]


def find_dialect(text: str, decimal: str | None) -> Dialect | None:
    """Find how a text's table is written. None if it holds no table.

    It is judged from lines all through the text, where data outnumbers the header.
    """
    lines = _sample(text)
    separator = _separator(lines)
    shapes: dict[tuple[int, frozenset[int]], list[list[str]]] = {}
    weights: Counter[tuple[int, frozenset[int]]] = Counter()
    for cells in (split(line, separator) for line in lines):
        texts = frozenset(column for column, cell in enumerate(cells) if is_text(cell.removesuffix("°")))
        numbers = sum(map(bool, cells)) - len(texts)
        if numbers >= (2 if texts else 1):
            shapes.setdefault((len(cells), texts), []).append(cells)
            weights[len(cells), texts] += min(numbers, 3) * (1 if texts else 2)
    if not weights:
        return None
    width, texts = shape = max(weights, key=lambda shape: weights[shape])
    used = {at for cells in shapes[shape] for at, cell in enumerate(cells) if cell} - texts
    numeric = [cell for cells in shapes[shape] for cell in cells[:50] if is_number(cell)]
    mark = decimal or _decimal(numeric, separator, text)
    return Dialect(separator, mark, width, min(used), max(used) + 1, texts, bool(decimal))


def _sample(text: str, count: int = 48, longest: int = 200_000) -> list[str]:
    starts = sorted({text.rfind("\n", 0, len(text) * part // count) + 1 for part in range(count)})
    ends = [text.find("\n", start) % (len(text) + 1) for start in starts]
    lines = [text[start:end] for start, end in zip(starts, ends, strict=True) if end - start < longest]
    # A short table under a long header is seen only at the end.
    lines += text[-2000:].split("\n")[1:][-8:]
    return [line for line in lines if line.strip() and not line.lstrip('" ').startswith("# ")]


def _separator(lines: list[str]) -> str | None:
    scores = {separator: _digits_parted(lines, separator) for separator in SEPARATOR_NAMES}
    best = max(scores, key=lambda separator: scores[separator])
    if scores[best] <= sum(len(line) for line in lines if is_number(line.strip())) / 2:
        return None
    # Spaces part whatever tabs do, and the number in a label such as "Site 12" besides.
    return "\t" if best is None and scores["\t"] > 0.6 * scores[None] else best


def _digits_parted(lines: list[str], separator: str | None) -> int:
    rows = (split(line[:400], separator) if separator else line[:400].split() for line in lines)
    parted = (cell for cells in rows if len(cells) > 1 for cell in cells)
    # In "1, 2, 3" the spaces part three numbers too, but each of them ends in a comma.
    return sum(len(cell) for cell in parted if not is_text(cell) and not cell.endswith(","))


def _decimal(numbers: list[str], separator: str | None, text: str) -> str:
    usual = "," if separator == ";" else "."
    marked = [(cell.translate(_PLAIN), max(".,", key=cell.rfind)) for cell in numbers if "." in cell or "," in cell]
    sure = Counter(mark for cell, mark in marked if not _GROUPED[mark].fullmatch(cell))
    if sure:
        return sure.most_common(1)[0][0]
    doubtful = [(cell, mark) for cell, mark in marked if mark != usual]
    if not doubtful:
        return usual
    cell, mark = doubtful[0]
    if mark != separator and _SURELY_DECIMAL[mark].search(text, min(text.find(cell), 2**20), 2**22):
        return mark
    raise InputError(
        f"'{mark}' in numbers such as {cell} may mark decimals or thousands; "
        f"name the decimal mark with {option_advice('decimal', mark)}"
    )
