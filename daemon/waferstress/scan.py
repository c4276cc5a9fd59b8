"""One measurement of a wafer's surface. Lengths are in metres."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Literal, TypeAlias

from waferstress.cautions import Caution

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"
Phase = Literal["pre", "post"]
Origin = Literal["header", "file name"]
FilmChange = Literal["deposited", "removed", "treated"]
FilmSide = Literal["front", "back"]


@dataclass(frozen=True)
class Header:
    """What a file, or its name, says about its scan. None is "not stated"."""

    wafer_id: str | None = None
    lot: str | None = None
    step: str | None = None
    phase: Phase | None = None
    measured_at: datetime | None = None
    """Always has a time zone: the PC's own where the file names none."""
    recipe: str | None = None
    algorithm: str | None = None
    substrate: str | None = None
    substrate_thickness: float | None = None
    film_thickness: float | None = None
    wafer_diameter: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict)
    """Keys that mean nothing to us, as the file has them."""
    origins: Mapping[str, Origin] = field(default_factory=dict)
    """Where each stated value came from, by field name."""
    film_change: FilmChange | None = None
    film_side: FilmSide | None = None
    temperature_c: float | None = None
    operator: str | None = None


@dataclass(frozen=True)
class Provenance:
    """The bytes that a scan was read from."""

    name: str
    sha256: str
    source: str = "file"


@dataclass(frozen=True)
class Record:
    """What a tool that exports no heights states of one line."""

    angle_deg: float
    """In [0, 180)."""
    curvature: float
    """In 1/m, and positive for a bowl."""
    length: float | None = None
    """Of the scanned line."""
    tool_stress: float | None = None
    """In pascals, as the tool states it."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Heights `z` at points (`x`, `y`), with the origin at the wafer's centre. NaN in `z` is "not measured"."""

    x: Floats
    y: Floats
    z: Floats
    angle_deg: Floats | None = None
    """For diameter scans, the direction of each point's line, in [0, 180). None for a map."""
    header: Header = field(default_factory=Header)
    files: tuple[Provenance, ...] = ()
    """More than one where a scan was saved as one file per angle."""
    notes: Mapping[str, str] = field(default_factory=dict)
    """How the file was read (format, encoding, columns, units), in words for a person."""
    warnings: tuple[Caution, ...] = ()
    """What was doubtful in the file without spoiling its heights. Each result of the scan repeats them."""
    records: tuple[Record, ...] = ()
    """By rising angle. A scan that has these has no points: its arrays are empty."""


def label_key(label: str) -> str:
    """Wafer IDs, lots and steps match regardless of case and surrounding spaces."""
    return unicodedata.normalize("NFC", label.strip().casefold())
