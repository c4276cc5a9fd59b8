"""The entries for what people decide."""

from datetime import datetime
from typing import Any, Literal

from waferstress.scan import Phase
from waferstress.store.events.base import Stored


class Labels(Stored):
    """What a person says a scan is. None leaves a label as the file has it, and an empty text takes it away."""

    wafer_id: str | None = None
    phase: Phase | None = None
    lot: str | None = None
    step: str | None = None
    recipe: str | None = None
    angle_deg: float | None = None

    def stated(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True)


class _Decision(Stored):
    """It names its `subjects` by their ids of that day, and holds for those scans whatever their ids become."""

    event: str
    at: datetime
    by: str | None = None


class Paired(_Decision):
    """A person chose a post scan's reference, or with `undo` left that to the rules again."""

    event: Literal["paired"] = "paired"
    pre: str
    post: str
    undo: bool = False

    @property
    def subjects(self) -> tuple[str, ...]:
        return (self.pre, self.post)


class Corrected(_Decision):
    """A post scan was given other inputs. Later corrections are laid over earlier ones."""

    event: Literal["corrected"] = "corrected"
    posts: tuple[str, ...]
    choices: dict[str, Any]
    afresh: bool = False
    """People's earlier corrections no longer count."""
    recipe: str | None = None
    row: str | None = None
    """The id of the measured thickness, where this came from a source's file, named in `by`, and not from a person."""

    @property
    def subjects(self) -> tuple[str, ...]:
        return self.posts


class Withdrawn(_Decision):
    """A person took a scan out of pairing, or put it back."""

    event: Literal["withdrawn"] = "withdrawn"
    scan: str
    undo: bool = False

    @property
    def subjects(self) -> tuple[str, ...]:
        return (self.scan,)


class Relabelled(_Decision):
    """A person gave a scan other labels, which every reading of it gets from then on. The latest entry has them all."""

    event: Literal["relabelled"] = "relabelled"
    subjects: tuple[str, ...]
    """Its ids and those of its arrivals, since a file without labels has no scan id."""
    labels: Labels


class Confirmed(_Decision):
    """A person checked a result that was not trusted, or took that back. A new revision says so."""

    event: Literal["confirmed"] = "confirmed"
    subjects: tuple[str, ...]
    result_id: str
    undo: bool = False


class Dismissed(_Decision):
    """A person has seen that this arrival, scan, thickness or result will never come to anything."""

    event: Literal["dismissed"] = "dismissed"
    id: str
