"""The blocks of numbers in makers' text formats, whose headers say how many there are."""

from dataclasses import replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import check_count
from waferstress.formats.text.dialect import find_dialect, quoted
from waferstress.formats.text.rows import RowReader
from waferstress.scan import Floats


def read_rows(text: str, start: int, end: int, shape: tuple[int | None, int], decimal: str | None = None) -> Floats:
    """The matrix between two offsets of a text. Refuses one of another shape; None is any number of rows."""
    rows, columns = shape
    check_count(rows or 0)
    dialect = find_dialect(text[start:end], decimal)
    if dialect is None:
        raise InputError("the file is incomplete: it has no heights; export it again")
    if not columns <= dialect.width <= columns + 1:
        raise InputError(f"its rows have {dialect.width} cells where its header declares {columns}; export it again")
    reader = RowReader(replace(dialect, first_number=0, needed=columns, text_columns=frozenset()), {})
    values, _ = reader.read(text[:end], start, text.count("\n", 0, start) + 1, keep_empty=True)
    if reader.faults:
        raise InputError(next(iter(reader.faults.values())))
    # A spreadsheet saves its empty lines as rows of empty cells.
    while rows is not None and len(values) > rows and np.isnan(values[[0, -1]]).all(axis=1).any():
        values = values[:-1] if np.isnan(values[-1]).all() else values[1:]
    if rows is not None and len(values) != rows:
        fault = "is incomplete" if len(values) < rows else "has too many rows"
        raise InputError(f"the file {fault}: it declares {rows} rows and holds {len(values)}; export it again")
    if not np.isnan(values[:, columns:]).all():
        raise InputError(f"its rows have more than the {columns} cells that its header declares; export it again")
    return values[:, :columns]


def header_number(text: str | None, what: str) -> float:
    """A number that a maker's header must have."""
    try:
        if np.isfinite(number := float((text or "").replace(",", "."))):
            return number
    except ValueError:
        pass
    fault = f"its {what} is {quoted(text)}, which is no number" if text else f"it lacks its {what}"
    raise InputError(f"the header is incomplete or changed: {fault}; export the file again")


def grid_shape(rows: str | None, columns: str | None) -> tuple[int, int]:
    """The counts of rows and columns that a header declares."""
    shape = int(header_number(rows, "count of rows")), int(header_number(columns, "count of columns"))
    if min(shape) < 1:
        raise InputError("its header declares no heights; export the surface, not only the intensity")
    check_count(shape[0] * shape[1])
    return shape
