"""The one interface of every source: deliver bytes, be acknowledged, report health."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Protocol

from pydantic import BaseModel, ConfigDict


@dataclass(frozen=True)
class Delivery:
    """The bytes of one scan, exactly as they came."""

    data: bytes
    name: str
    """A file's path below the watched folder, with forward slashes, or the instrument's id of the scan."""
    modified: float | None = None
    """A file's modification time, in seconds since the epoch."""
    stamp: str | None = None
    """Changes whenever the file does. It comes back in `Sink.stamps`, so a restart reads no old file again."""
    damage: str | None = None
    """Why these bytes must not be analysed. They are archived all the same, and listed as rejected."""


@dataclass(frozen=True)
class Health:
    ok: bool
    detail: str
    """One line for a person: what the source is connected to, or what is wrong and what to do."""
    good_for: float = math.inf
    """Seconds within which the source will report again. A longer silence means that it hangs."""


class NotKeptError(Exception):
    """The sink can't store a delivery just now. The source must hold on to the scan and offer it again."""


class Sink(Protocol):
    """The daemon's side of one source."""

    def keep(self, delivery: Delivery) -> None:
        """Return once the bytes are durably archived, or raise NotKeptError. Delivering twice is harmless."""

    def stamps(self) -> Mapping[str, str]:
        """The stamp of the latest delivery that was kept under each name, in this run or an earlier one."""

    def report(self, health: Health) -> None:
        """Cheap, and may be called with the same value again: the daemon logs only changes."""


class Source(Protocol):
    def run(self, sink: Sink, stop: Event) -> None:
        """Deliver scans until `stop` is set, in a thread of the caller's. Outlasts every fault of the link."""

    def check(self) -> Health:
        """Try the source once, without taking or acknowledging anything."""


@dataclass(frozen=True)
class Site:
    """What every source is told about its surroundings."""

    base: Path
    """Where relative paths start."""
    own_folders: tuple[Path, ...] = ()
    """The daemon's own output, which is never input."""
    size_limit: int = 512 * 1024 * 1024
    """Bytes in one scan."""


class SourceSettings(BaseModel, ABC):
    """One `[[sources]]` table. Each kind adds a `kind` literal and its own keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @abstractmethod
    def address(self) -> str:
        """The folder, port or resource as the user wrote it."""

    @abstractmethod
    def build(self, site: Site) -> Source:
        """Touch no device. Raise ValueError, with a message for the user, if the settings can never work."""
