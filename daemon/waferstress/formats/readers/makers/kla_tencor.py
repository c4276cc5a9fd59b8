"""One line from a KLA-Tencor profiler: numbered heights in ångström, spaced by X-Resolution in micrometres."""

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.columns import placed_rows
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.stated_units import Unit, find_unit
from waferstress.formats.text.column_roles import given_column
from waferstress.formats.text.key_values import value_of
from waferstress.formats.text.table import Table
from waferstress.units import format_length, parse_length

ANGSTROM = Unit(1e-10, "A, implied by the format")
# Levelling takes off a straight line and leaves the curvature. The other traces are filtered.
_TRACES = ("raw", "rawlevel", "normal")


def read(table: Table, options: ReadOptions) -> RawScan | None:
    """Read a KLA-Tencor line. None for any other table."""
    stated_step = value_of(table.entries, "xresolution")
    names = [label.name.casefold() for label in table.headings]
    traces = [name for name in _TRACES if name in names]
    if stated_step is None or not traces or set(options.columns or "z") != {"z"}:
        return None
    at = given_column(table, options.columns["z"]) if options.columns else names.index(traces[0])
    if at == 0 or table.headings[0].role:
        return None
    unit = ANGSTROM
    if table.headings[at].unit or options.z_unit:
        unit = find_unit("z_unit", table.headings[at].unit, table.entries, options)
    z = table.column(at) * unit.metres
    placed = placed_rows(table, [0], ~np.isnan(z))
    if (step := resolution(stated_step, "X-Resolution")) <= 0:
        raise InputError(f"X-Resolution is {stated_step}, and must be more than zero; mend the header")
    notes = {"columns": f"z in {table.describe(at)}", "spacing": format_length(step), "unit of z": unit.note}
    x = (table.column(0)[placed] - 1) * step
    saved_as = value_of(table.entries, "data")
    return RawScan("KLA-Tencor profiler text", x, None, z[placed], None, table.entries, notes, saved_as=saved_as)


def resolution(text: str, key: str) -> float:
    """The metres in a spacing of the header, which is in micrometres unless it has a unit."""
    try:
        return parse_length(f"{text} um" if text[-1].isdigit() else text)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
