"""What stands in the place of a result that does not exist yet."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pending:
    """Something that has no result, and why: a waiting scan, a rejected file, or a pair that was set aside."""

    id: str
    """What `pair` and `dismiss` take."""
    wafer_id: str | None
    lot: str | None
    phase: str | None
    name: str
    source: str
    time: str
    reason: str
    needs_person: bool
    """False for a pre scan whose wafer is simply not back yet."""
    radius_m: float | None = None
    """A scan without a partner still has a shape of its own."""
    bow_um: float | None = None
    operator: str | None = None
