"""What each format's reader hands back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from waferstress.cautions import Caution
from waferstress.formats.text.key_values import KeyValue
from waferstress.scan import Floats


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
    makers_date: str | None = None
    """The date and time in a maker's own format, as the file spells it."""
    usual_date_order: str | None = None
    """Where that format has an order of day and month of its own."""
    warnings: tuple[Caution, ...] = ()
    holds_slopes: bool = False
    """`z` is then the slope along each line, which has yet to be integrated."""
    usual_angle_deg: float = 0.0
    """Of one line whose angle is stated nowhere."""
