"""summary.csv: one row for each current result, for Excel and pandas alike."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from waferstress.reports.wording import visible
from waferstress.results.row import COLUMNS, Row

# Where the list separator is a semicolon, Excel starts a new cell after each one, whatever our quotes say.
# East Asian versions also take the full-width signs.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_TRUSTED = COLUMNS.index("trusted")


def summary_csv(rows: Iterable[Row], header_columns: Sequence[str] = ()) -> bytes:
    """Write the rows as CSV, one on each line and in the order given.

    Each of `header_columns` adds a column with that key of the scans' headers, whatever its case and punctuation.
    """
    table = io.StringIO()
    writer = csv.writer(table)
    names = [f"header_{key}" if key in COLUMNS else key for key in header_columns]
    writer.writerow([*COLUMNS, *map(_never_a_formula, names)])
    for row in rows:
        cells = [_never_a_formula(cell) if type(cell) is str else cell for cell in row[: len(COLUMNS)]]
        cells[_TRUSTED] = "true" if row.trusted else "false"
        writer.writerow([*cells, *_header_cells(row, header_columns)] if header_columns else cells)
    # Without the byte-order mark Excel reads the file in the PC's old code page.
    return table.getvalue().encode("utf-8-sig")


def _header_cells(row: Row, keys: Sequence[str]) -> Iterator[str]:
    values = {_squeezed(key): value for key, value in row.header.items()}
    for key in keys:
        value = values.get(_squeezed(key), "")
        yield value if _PLAIN_NUMBER.fullmatch(value) else _never_a_formula(value)


@lru_cache(maxsize=1024)
def _squeezed(key: str) -> str:
    return re.sub(r"[\W_]", "", key.casefold())


@lru_cache(maxsize=1024)
def _never_a_formula(text: str) -> str:
    """An apostrophe keeps text that looks like a formula from being run."""
    if text[:1].isalnum() and ";" not in text:
        return visible(text)
    return _FORMULA_START.sub(r"\1'", visible(text))
