"""Heights without positions, at a spacing that the header or the option pixel_size gives."""

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import find_spacing, grid_scan, height_matrix
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.stated_units import find_unit, general_unit
from waferstress.formats.text.table import Table
from waferstress.scan import Floats


def read(table: Table, options: ReadOptions) -> RawScan | None:
    """Read one column of heights as a line, and four or more as a map. None for any other table."""
    if not is_bare(table, options) or not (spacing := find_spacing(table.entries, options)):
        return None
    if len(table.filled) > 1 and has_positions(table):
        raise InputError(
            "a column steps evenly, so it holds positions or counts, and these are not heights alone; name the columns "
            f"with {option_advice('columns', 'y')} for a matrix with axes, or else as x,y,z or position,z"
        )
    if table.headings and table.headings[0].role == ("slope", 0):
        return None
    stated = table.headings[0].unit if table.headings else table.height_unit()
    unit = find_unit("z_unit", stated or general_unit(table.entries, options), table.entries, options)
    # A separator at the end of every row is no column.
    width = table.dialect.width
    columns = list(range(width - 1 if table.filled[-1:] == [width - 2] and 0 in table.filled else width))
    name = "column of heights" if len(columns) == 1 else "bare height matrix"
    return grid_scan(name, height_matrix(table, columns) * unit.metres, spacing, table.entries, unit.note)


def is_bare(table: Table, options: ReadOptions) -> bool:
    """Whether a table has the shape of heights alone."""
    return not (options.columns or (table.headings and table.dialect.needed > 1) or 1 < len(table.filled) < 4)


def has_positions(table: Table) -> bool:
    """Whether one of the first two columns steps evenly, as measured heights don't."""
    first, second, *_, last = (table.values[1:, at] for at in table.filled)
    return (_steps_evenly(first) or _steps_evenly(second)) and not _steps_evenly(last)


def _steps_evenly(values: Floats) -> bool:
    steps = np.diff(values)
    usual = np.median(steps) if len(steps) >= 4 else 0
    return bool(usual != 0 and np.mean(np.abs(steps - usual) < 1e-3 * abs(usual)) > 0.75)
