"""The entries of the archive's journal. This is a stored format: every entry ever written must still load."""

import hashlib
import json
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from waferstress.inputs import HEADER_INPUTS, Caution, Inputs, Revision
from waferstress.scan import Header, Phase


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
    inputs: dict[str, Any] = {}
    """The inputs that the scan's header states."""
    points: int
    from_name: tuple[str, ...] = ()
    """The fields that the file's name gave."""
    name_tail: str | None = None
    """Words after the phase, in a name that gave the wafer ID."""

    @model_validator(mode="before")
    @classmethod
    def _gather_inputs(cls, entry: Any) -> Any:
        """Format version 1 has the inputs beside the other fields."""
        if not isinstance(entry, dict) or "inputs" in entry:
            return entry
        return entry | {"inputs": {name: entry[name] for name in HEADER_INPUTS if entry.get(name) is not None}}

    def header(self) -> Header:
        labels = {name: getattr(self, name) for name in Header.__dataclass_fields__ if name in Facts.model_fields}
        return Header(**labels, **self.inputs, origins=dict.fromkeys(self.from_name, "file name"))

    def edition(self) -> str:
        """What can differ between two copies of a scan, and would change its result."""
        return json.dumps([self.recipe, self.inputs], sort_keys=True)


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


class _Decision(_Stored):
    """What a person decided. It names scans by their ids of that day, and holds for them whatever they become."""

    event: str
    at: datetime
    by: str | None = None


class Paired(_Decision):
    """A person chose a post scan's reference."""

    event: Literal["paired"] = "paired"
    pre: str
    post: str

    @property
    def subjects(self) -> tuple[str, ...]:
        return (self.pre, self.post)


class Corrected(_Decision):
    """A person gave other inputs for a post scan. Later corrections are laid over earlier ones."""

    event: Literal["corrected"] = "corrected"
    posts: tuple[str, ...]
    choices: dict[str, Any]
    afresh: bool = False
    """The earlier corrections no longer count."""

    @property
    def subjects(self) -> tuple[str, ...]:
        return self.posts


class Dismissed(_Decision):
    """A person has seen that this arrival, scan or result will never come to anything."""

    event: Literal["dismissed"] = "dismissed"
    id: str


class Withdrawn(_Decision):
    """A person took a scan out of pairing, or put it back."""

    event: Literal["withdrawn"] = "withdrawn"
    scan: str
    undo: bool = False

    @property
    def subjects(self) -> tuple[str, ...]:
        return (self.scan,)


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
    replaces: str | None = None
    """An earlier revision of the very same pair and corrections, which pairing would otherwise go on wanting."""

    @property
    def id(self) -> str:
        return self.revision.result_id

    def replacement(self, number: int, at: datetime, changes: tuple[str, ...]) -> "Planned":
        """A new revision with the same scans and inputs, to take this one's place."""
        time, dash, digest = self.id.rpartition("-")
        new_id = time + dash + short_id(digest)
        revision = Revision(new_id, at, number, self.id, changes)
        folder = f"{self.folder.partition('/')[0]}/{new_id}"
        return self.model_copy(update={"revision": revision, "folder": folder, "replaces": self.id})


class Saved(_Stored):
    """A result's files are whole on disk, with these SHA-256 checksums."""

    event: Literal["saved"] = "saved"
    result_id: str
    checksums: dict[str, str]


Decision = Paired | Corrected | Withdrawn
DECISION: TypeAdapter[Decision] = TypeAdapter(Annotated[Decision, Field(discriminator="event")])
Event = Received | Read | Decision | Dismissed | Planned | Saved
EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="event")])


def short_id(*parts: object) -> str:
    """A digest of 48 bits, from strings, numbers and None, and lists of them."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:12]
