"""Everything that an analysis needs beside the two scans. Lengths are in metres."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from waferstress.substrates import Substrate

Algorithm = Literal["A", "B1", "B2", "B31", "B32"]
Model = Literal["stoney", "plate"]


@dataclass(frozen=True)
class Inputs:
    algorithm: Algorithm = "B32"
    model: Model = "stoney"
    substrate: Substrate | None = None
    substrate_thickness: float | None = None
    film_thickness: float | None = None
    substrate_thickness_tolerance: float | None = None
    """Taken as one standard deviation, as is the film's."""
    film_thickness_tolerance: float | None = None
    wafer_diameter: float | None = None
    radius: float | None = None
    """Of the neighbourhood that a quadric is fitted to. None leaves it to the layout."""
    edge_exclusion: float = 0.0
    level_lines: bool = True
    remove_spikes: bool = True
    stress_limits_mpa: tuple[float, float] | None = None


@dataclass(frozen=True)
class Caution:
    """One entry of a result's `warnings`: a stable code, and a sentence that an operator can act on."""

    code: str
    message: str


@dataclass(frozen=True)
class Revision:
    """A result's place in the history of its post scan."""

    result_id: str
    created_at: datetime
    number: int = 1
    supersedes: str | None = None
    changes: tuple[str, ...] = ()
    """How it differs from the one it supersedes, in words."""
