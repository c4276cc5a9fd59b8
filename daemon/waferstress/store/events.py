"""The entries of the archive's journal. This is a stored format: a field may be added with a default, never changed."""

import hashlib
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from waferstress.inputs import Caution, Inputs, Revision
from waferstress.scan import Phase


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


class Received(_Stored):
    """A source delivered bytes, and they are in the archive."""

    event: Literal["received"] = "received"
    source: str
    name: str
    sha256: str
    size: int
    received_at: datetime
    modified_at: datetime | None = None
    stamp: str | None = None
    damage: str | None = None

    @property
    def id(self) -> str:
        return short_id(self.source, self.name, self.sha256, self.damage)


class Facts(_Stored):
    """What pairing and the choice of inputs need to know of a scan."""

    scan_id: str
    """The same for every copy of one measurement."""
    wafer_id: str
    phase: Phase
    lot: str | None = None
    step: str | None = None
    measured_at: datetime | None = None
    angle_deg: float | None = None
    recipe: str | None = None
    algorithm: str | None = None
    substrate: str | None = None
    substrate_thickness: float | None = None
    film_thickness: float | None = None
    wafer_diameter: float | None = None
    points: int
    from_name: tuple[str, ...] = ()
    """The fields that the file's name gave."""
    name_tail: str | None = None
    """Words after the phase, in a name that gave the wafer ID."""

    def edition(self) -> tuple[object, ...]:
        """What can differ between two copies of a scan, and would change its result."""
        lengths = (self.substrate_thickness, self.film_thickness, self.wafer_diameter)
        return (self.recipe, self.algorithm, self.substrate, *lengths)


class Read(_Stored):
    """An arrival was read, with `facts`, or rejected, with a `reason`. The latest reading counts."""

    event: Literal["read"] = "read"
    arrival: str
    options: dict[str, Any]
    reader: str
    """Changes when another attempt could end differently."""
    facts: Facts | None = None
    reason: str | None = None
    growth: tuple[tuple[str, str], ...] = ()
    """(part, whole) arrivals: one file, caught while it was still being written."""


class Paired(_Stored):
    """A person chose a post scan's reference. The wafers are `label_key`s."""

    event: Literal["paired"] = "paired"
    at: datetime
    pre: str
    pre_wafer: str
    post: str
    post_wafer: str


class Corrected(_Stored):
    """A person gave other inputs for a post scan. Later corrections are laid over earlier ones."""

    event: Literal["corrected"] = "corrected"
    at: datetime
    wafer: str
    posts: tuple[str, ...]
    choices: dict[str, Any]
    afresh: bool = False
    """The earlier corrections no longer count."""


class Dismissed(_Stored):
    """A person has seen that this arrival, scan or result will never come to anything."""

    event: Literal["dismissed"] = "dismissed"
    at: datetime
    id: str


class Withdrawn(_Stored):
    """A person took a scan out of pairing, or put it back."""

    event: Literal["withdrawn"] = "withdrawn"
    at: datetime
    wafer: str
    scan: str
    undo: bool = False


class ScanFile(_Stored):
    """Archived bytes, and how to read them."""

    scan_id: str
    sha256: str
    name: str
    source: str
    time: datetime
    angle_deg: float | None = None
    options: dict[str, Any]


class Planned(_Stored):
    """All that is needed to compute one revision of a result, whatever becomes of the settings."""

    event: Literal["planned"] = "planned"
    revision: Revision
    pre: tuple[ScanFile, ...]
    post: tuple[ScanFile, ...]
    points: int
    wafer_id: str
    lot: str | None
    step: str | None
    recipe: str
    inputs: Inputs
    origins: dict[str, str]
    warnings: tuple[Caution, ...]
    folder: str


class Saved(_Stored):
    """A result's files are whole on disk, with these SHA-256 checksums."""

    event: Literal["saved"] = "saved"
    result_id: str
    checksums: dict[str, str]


Event = Received | Read | Paired | Corrected | Dismissed | Withdrawn | Planned | Saved
EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="event")])


def short_id(*parts: object) -> str:
    """48 bits, from strings, numbers and None, and lists of them."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:12]
