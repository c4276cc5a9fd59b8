"""What pairing is told, and what it answers."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

from waferstress.inputs import Caution
from waferstress.pairing.names import film_words, home_of
from waferstress.scan import FilmChange, Phase, label_key

RULES_VERSION = 2
"""Version 2 minds whose a scan is and how old. A scan keeps the version of the release that read it, so that an
upgrade pairs nothing differently."""
_RESCAN_PER_M = 3e-4
"""Three times what a laser tool's line repeats to."""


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
    name: str = ""
    """Its file's path below its source's folder."""
    phase_words: tuple[str, ...] = ()
    """Its source's own words for pre and post."""
    operator: str | None = None
    curvature: float | None = None
    """Of its own shape, in 1/m."""
    temperature_c: float | None = None
    film_change: FilmChange | None = None
    assume_flat: bool | None = None
    is_record: bool = False
    """A row of a tool's table, with no heights."""
    rules_version: int = RULES_VERSION

    def __hash__(self) -> int:
        return hash(self.id)

    @cached_property
    def wafer_key(self) -> str:
        return label_key(self.wafer_id)

    @cached_property
    def lot_key(self) -> str | None:
        return label_key(self.lot) if self.lot else None

    @cached_property
    def step_key(self) -> str | None:
        return label_key(self.step) if self.step else None

    @cached_property
    def operator_key(self) -> str | None:
        return label_key(self.operator) if self.operator else None

    @cached_property
    def home(self) -> tuple[str, ...]:
        """The folders of its path that may say whose it is."""
        return home_of(self.name, (self.wafer_id, self.lot, self.step, self.recipe, *self.phase_words))

    @cached_property
    def film_words(self) -> frozenset[str]:
        """The words in its file's name that may say which film it is of."""
        if self.is_record or self.temperature_c is not None:
            return frozenset()
        labels = (self.wafer_id, self.lot, self.step, self.recipe, self.operator)
        return film_words(self.name, self.phase_words, labels)


@dataclass(frozen=True)
class Rules:
    """The settings' say in pairing, for one recipe."""

    angles: tuple[float, ...] = ()
    reference: Literal["pre", "previous"] = "pre"
    # The ledger has a digest of the repr, to which a later field must add nothing while it has its default.
    film_change: FilmChange = field(default="deposited", repr=False)
    assume_flat: bool = field(default=False, repr=False)
    max_age: timedelta = field(default=timedelta(days=30), repr=False)


@dataclass(frozen=True)
class Pair:
    """Each side is one scan, or the per-angle files of one scan by rising angle. No `pre` is a flat wafer."""

    pre: tuple[KnownScan, ...]
    post: tuple[KnownScan, ...]
    warnings: tuple[Caution, ...] = ()
    by_hand: bool = False
    film_change: FilmChange = "deposited"
    before_step: tuple[KnownScan, ...] = ()
    """For a treated film whose `pre` is the bare wafer, the scan from just before the treatment."""
    deposition: tuple[KnownScan, ...] = ()
    """For a treated or removed film, the post scan of its deposition."""


@dataclass(frozen=True)
class Waiting:
    scan: KnownScan
    reason: str
    patience: timedelta | None = timedelta(0)
    """How long after its arrival the wait is normal. None is for ever."""


Outcome = Pair | Waiting


def agree(one: object | None, other: object | None) -> bool:
    """Whether two labels fit. They can only clash where both scans have one."""
    return one is None or other is None or one == other


def same_line(one: float | None, other: float | None) -> bool:
    return one is None or other is None or abs((one - other + 90) % 180 - 90) < 0.05


def same_wafer_and_step(one: KnownScan, other: KnownScan) -> bool:
    """Whether two scans of one wafer ID fit in lot and step."""
    return agree(one.lot_key, other.lot_key) and agree(one.step_key, other.step_key)


def in_other_folders(one: KnownScan, other: KnownScan) -> bool:
    """Whether two scans lie in different people's folders. A folder and one below it belong together."""
    return any(ours != theirs for ours, theirs in zip(one.home, other.home, strict=False))


def are_strangers(one: KnownScan, other: KnownScan) -> bool:
    return in_other_folders(one, other) or not agree(one.operator_key, other.operator_key)


def shapes_differ(one: KnownScan, other: KnownScan, change: float = 0.0, share: float = 0.02) -> bool | None:
    """Whether two scans' curvatures are further apart than a rescan's and than a share of a change, if known."""
    if one.curvature is None or other.curvature is None:
        return None
    return abs(one.curvature - other.curvature) > max(_RESCAN_PER_M, share * abs(change))


def change_between(pre: KnownScan, post: KnownScan) -> float:
    return (post.curvature or 0.0) - (pre.curvature or 0.0)
