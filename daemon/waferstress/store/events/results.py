"""The entries for results: what one is to be made of, and that it was saved."""

from datetime import datetime
from typing import Any, Literal

from waferstress.inputs import Caution, Confirmation, Inputs, Revision
from waferstress.recipes import Setup
from waferstress.store.events.base import Stored, short_id
from waferstress.store.events.decisions import Labels


class ScanFile(Stored):
    """Archived bytes, and how to read them."""

    scan_id: str
    sha256: str
    name: str
    source: str
    time: datetime
    angle_deg: float | None = None
    options: dict[str, Any]
    labels: Labels | None = None


class Planned(Stored):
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
    before_step: tuple[ScanFile, ...] = ()
    confirmation: Confirmation | None = None

    @property
    def id(self) -> str:
        return self.revision.result_id

    def setup(self) -> Setup:
        return Setup(**{name: getattr(self, name) for name in Setup.__dataclass_fields__})

    def replacement(self, number: int, at: datetime, changes: tuple[str, ...], by: str | None = None) -> "Planned":
        """A new revision with the same scans and inputs, to take this one's place."""
        time, dash, digest = self.id.rpartition("-")
        new_id = time + dash + short_id(digest)
        revision = Revision(new_id, at, number, self.id, changes, by)
        folder = f"{self.folder.partition('/')[0]}/{new_id}"
        return self.model_copy(update={"revision": revision, "folder": folder, "replaces": self.id})


class MapRefused(Stored):
    """A source's thickness map turned out not to fit its wafer, and is taken from the film again."""

    event: Literal["map_refused"] = "map_refused"
    row: str
    reason: str


class Saved(Stored):
    """A result's files are whole on disk, with these SHA-256 checksums."""

    event: Literal["saved"] = "saved"
    result_id: str
    checksums: dict[str, str]
