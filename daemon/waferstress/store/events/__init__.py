"""The entries of the archive's journal. This is a stored format: every entry ever written must still load."""

from typing import Annotated

from pydantic import Field, TypeAdapter

from waferstress.store.events.base import short_id
from waferstress.store.events.decisions import Confirmed, Corrected, Dismissed, Labels, Paired, Relabelled, Withdrawn
from waferstress.store.events.files import Facts, Read, Received, TableSave, ThicknessRow
from waferstress.store.events.results import MapRefused, Planned, Saved, ScanFile

Decision = Paired | Corrected | Withdrawn | Relabelled | Confirmed
Event = Received | Read | Decision | Dismissed | Planned | MapRefused | Saved
DECISION: TypeAdapter[Decision] = TypeAdapter(Annotated[Decision, Field(discriminator="event")])
EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="event")])

__all__ = [
    "DECISION",
    "EVENT",
    "Confirmed",
    "Corrected",
    "Decision",
    "Dismissed",
    "Event",
    "Facts",
    "Labels",
    "MapRefused",
    "Paired",
    "Planned",
    "Read",
    "Received",
    "Relabelled",
    "Saved",
    "ScanFile",
    "TableSave",
    "ThicknessRow",
    "Withdrawn",
    "short_id",
]
