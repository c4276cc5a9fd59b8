"""One line from a Dektak profiler, in the older CSV layout or Vision64's."""

from dataclasses import replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers import columns
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text.headings import comparable
from waferstress.formats.text.key_values import value_of
from waferstress.formats.text.table import Table
from waferstress.units import UM, format_length, parse_length

_SECTIONS = {"scanparameters": "Dektak CSV", "scandata": "Dektak CSV", "metadata": "Dektak Vision64 CSV"}
_ROUNDING = 0.1 * UM


def read(table: Table, options: ReadOptions) -> RawScan | None:
    """Read a Dektak export. None for any other table."""
    kinds = [_SECTIONS[name] for title in table.titles if (name := comparable(title)) in _SECTIONS]
    if not kinds or not table.headings or table.headings[0].words[:1] != ["lateral"]:
        return None
    raw = replace(columns.read(table, options), format=kinds[0])
    x = raw.x
    if len(x) < 2:
        return raw
    even, step = np.linspace(x[0], x[-1], len(x), retstep=True)
    if length := value_of(table.entries, "scanlength", "length"):
        _check_length(length, np.ptp(x), abs(step))
    # Positions are rounded to 0.1 um although the stylus samples evenly, and often closer than that.
    return replace(raw, x=even) if np.abs(x - even).max() <= 1.01 * _ROUNDING else raw


def _check_length(stated: str, span: float, step: float) -> None:
    try:
        length = parse_length(stated)
    except ValueError as error:
        raise InputError(f"the scan's length: {error}") from None
    if span < length - 2.5 * step - _ROUNDING:
        raise InputError(
            f"the file is incomplete: it holds {format_length(span)} of a scan {format_length(length)} long; "
            "export it again"
        )
