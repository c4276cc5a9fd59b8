"""summary.csv: one row for each current result, for Excel and pandas alike."""

import csv
import io
import re
from collections.abc import Iterable

from waferstress.reports.wording import visible
from waferstress.results.row import Row

# Where the list separator is a semicolon, Excel starts a new cell after each one, whatever our quotes say.
# East Asian versions also take the full-width signs.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')


def summary_csv(rows: Iterable[Row]) -> bytes:
    """Write the rows as CSV, in the order given."""
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(Row._fields)
    writer.writerows([_never_a_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # Without the byte-order mark Excel reads the file in the PC's old code page.
    return table.getvalue().encode("utf-8-sig")


def _never_a_formula(text: str) -> str:
    """An apostrophe keeps text that looks like a formula from being run."""
    if text[:1].isalnum() and ";" not in text:
        return visible(text)
    return _FORMULA_START.sub(r"\1'", visible(text))
