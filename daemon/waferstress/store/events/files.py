"""The entries for files: that one arrived, and what it was read as."""

import json
from datetime import datetime
from typing import Any, Literal

from pydantic import Field, model_validator

from waferstress.inputs import HEADER_INPUTS
from waferstress.scan import Header, Phase
from waferstress.store.events.base import Stored, short_id
from waferstress.store.events.decisions import Labels


class Received(Stored):
    """Bytes are in the archive: a file from a source, or one scan out of a file that holds many."""

    event: Literal["received"] = "received"
    source: str
    name: str
    sha256: str
    size: int
    received_at: datetime
    modified_at: datetime | None = None
    stamp: str | None = None
    damage: str | None = None
    row: int | None = None
    """For one scan out of many, its place among them."""
    place: str | None = None
    """The same for a person, such as "line 12"."""
    replaces: str | None = None
    """The arrival of the row that this one is an edit of."""
    by: str | None = None
    """Who handed it in, if a person did."""

    @property
    def id(self) -> str:
        return arrival_id(self.source, self.name, self.sha256, self.damage, is_row=self.row is not None)


def arrival_id(source: str, name: str, sha256: str, damage: str | None = None, *, is_row: bool) -> str:
    # A table of one row has the very bytes of that row.
    return short_id(source, name, sha256, damage, *(["row"] if is_row else []))


class Facts(Stored):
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
    inputs: dict[str, Any] = Field(default_factory=dict)
    """The inputs that the scan's header states."""
    points: int
    from_name: tuple[str, ...] = ()
    """The fields that the file's name gave."""
    name_tail: str | None = None
    """Words after the phase, in a name that gave the wafer ID."""
    rules_version: int = 1
    points_id: str | None = None
    """The same for equal heights, whatever their labels."""
    radius_m: float | None = None
    bow_um: float | None = None
    temperature_c: float | None = None
    operator: str | None = None
    labels: Labels | None = None
    """Those that a person gave, which the fields above already show."""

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
        return json.dumps([self.recipe, self.inputs, self.temperature_c], sort_keys=True)


class ThicknessRow(Stored):
    """One wafer's row of a list of thicknesses, or its map. A bad row has only a `fault`."""

    wafer_id: str | None = None
    lot: str | None = None
    step: str | None = None
    choices: dict[str, Any] = Field(default_factory=dict)
    fault: str | None = None


class TableSave(Stored):
    """One save of a file that holds many scans. Each of those has arrived by itself."""

    settled: dict[str, Any] = Field(default_factory=dict)
    """Format options that only the whole file tells, such as the order of day and month."""
    unfinished: str | None = None
    """The place of a last row that may be half-written."""
    has_rested: bool = False
    """The file has stayed as it is for long enough that a last row without a line end was taken."""
    drops: str | None = None
    """The checksum of the previous save. It leaves the archive, since this one holds all of its rows."""


class Read(Stored):
    """An arrival was read as a scan, as thicknesses or as a table; or rejected, with a `reason`. The latest counts."""

    event: Literal["read"] = "read"
    arrival: str
    options: dict[str, Any]
    reader: str
    """Changes when another attempt could end differently."""
    facts: Facts | None = None
    reason: str | None = None
    growth: tuple[tuple[str, str], ...] = ()
    """(part, whole) arrivals: one file, caught while it was still being written."""
    thicknesses: tuple[ThicknessRow, ...] | None = None
    table: TableSave | None = None
