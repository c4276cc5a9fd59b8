"""What pairing is told, and what it answers."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

from waferstress.inputs import Caution
from waferstress.scan import Phase, label_key


@dataclass(frozen=True)
class KnownScan:
    """What pairing needs to know of a scan."""

    id: str
    wafer_id: str
    phase: Phase
    time: datetime
    time_is_stated: bool = True
    """False where the time is the file's, which copying resets."""
    lot: str | None = None
    step: str | None = None
    recipe: str | None = None
    angle_deg: float | None = None
    """Only for a scan of a single line."""
    film_thickness: float | None = None
    name_tail: str | None = None
    """Unread words in a file name that gave the wafer ID. In L7_pre_W01 they are the true ID."""
    former_ids: frozenset[str] = frozenset()
    """What it was known as before it grew or was read again. Choices made for those hold for it."""

    @cached_property
    def wafer_key(self) -> str:
        return label_key(self.wafer_id)

    @cached_property
    def lot_key(self) -> str | None:
        return label_key(self.lot) if self.lot else None

    @cached_property
    def step_key(self) -> str | None:
        return label_key(self.step) if self.step else None


@dataclass(frozen=True)
class Rules:
    """A recipe's say in pairing."""

    angles: tuple[float, ...] = ()
    reference: Literal["pre", "previous"] = "pre"


@dataclass(frozen=True)
class Pair:
    """Each side is one scan, or the per-angle files of one scan by rising angle."""

    pre: tuple[KnownScan, ...]
    post: tuple[KnownScan, ...]
    warnings: tuple[Caution, ...] = ()
    by_hand: bool = False


@dataclass(frozen=True)
class Waiting:
    scan: KnownScan
    reason: str
    patience: timedelta | None = timedelta(0)
    """How long after its arrival the wait is normal. None is for ever."""


def agree(one: object | None, other: object | None) -> bool:
    """A label can only clash where both scans have it."""
    return one is None or other is None or one == other


def same_line(one: float | None, other: float | None) -> bool:
    return one is None or other is None or abs((one - other + 90) % 180 - 90) < 0.05


def same_wafer_and_step(one: KnownScan, other: KnownScan) -> bool:
    """For two scans of one wafer ID."""
    return agree(one.lot_key, other.lot_key) and agree(one.step_key, other.step_key)
