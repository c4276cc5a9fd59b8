"""What each format's reader hands back, and how it settles a unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions, option_advice
from waferstress.formats.text.key_values import KeyValue, field_of
from waferstress.formats.text.rows import quoted
from waferstress.scan import Floats
from waferstress.units import length_unit


@dataclass(frozen=True, eq=False)
class RawScan:
    """A file's points in metres, still in the file's own axes."""

    format: str
    x: Floats
    """For lines, the position along the line."""
    y: Floats | None
    """None for lines."""
    z: Floats
    angle_deg: Floats | None = None
    """None for a map, and for one line whose angle stands elsewhere."""
    entries: Sequence[KeyValue] = ()
    notes: Mapping[str, str] = field(default_factory=dict)
    rows: int | None = None
    """Where a row holds several points, `points` in the header may count either."""
    saved_as: str | None = None
    """The name that the tool gave the data, which is read like a file's name."""
    marks_gaps: bool = False
    """The format has a mark of its own for "not measured", so no height stands for that."""
    decimal: str = "."
    """The file's decimal mark, by which its header's numbers are read too."""


@dataclass(frozen=True)
class Unit:
    """A unit of length, and words for `inspect` on where it came from."""

    metres: float
    note: str


def find_unit(
    option: Literal["xy_unit", "z_unit"], stated: str | None, entries: Sequence[KeyValue], options: ReadOptions
) -> Unit:
    """Settle the unit of positions or heights: from a column's heading, else the header, else the options."""
    in_header = [value for key, value in entries if (field_of(key, options) or ("",))[0] == option]
    given = options.xy_unit if option == "xy_unit" else options.z_unit
    stated = stated or next(iter(in_header), None)
    if stated and (metres := length_unit(stated)):
        unused = f"; the file's own unit counts, not {option}" if given and length_unit(given) != metres else ""
        return Unit(metres, f"{stated}, from the file{unused}")
    if given and (metres := length_unit(given)):
        return Unit(metres, f"{given}, from {option}")
    what, example = ("positions", "mm") if option == "xy_unit" else ("heights", "um")
    if stated is None:
        raise InputError(
            f"the {what} have no unit, and units are never guessed; name it with {option_advice(option, example)}"
        )
    garbled = "" if stated.isascii() else f", or the file's code page with {option_advice('encoding', 'gbk')}"
    raise InputError(
        f"the {what} have the unknown unit {quoted(stated)}; name it with {option_advice(option, example)}{garbled}"
    )
