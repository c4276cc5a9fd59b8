"""What the pages are told, beside rows and result documents. Nothing here loads NumPy or Jinja."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from waferstress.results.decision_line import DecisionLine
from waferstress.results.document import Document
from waferstress.results.pending import Pending

MAP_FILE = "map.png"
"""Beside a report: its mean stress in greys, which the index colours on one scale for many wafers."""


@dataclass(frozen=True)
class Standing:
    """Whether a stored result still holds."""

    state: Literal["current", "superseded", "withdrawn"] = "current"
    current_folder: str | None = None
    """The folder of the result that stands in its place, below the results folder."""
    by: str | None = None
    """Who superseded or withdrew it, where a person did."""
    at: str | None = None
    """When, in ISO 8601."""
    reason: str | None = None


@dataclass(frozen=True)
class StoredResult:
    document: Document
    folder: str
    """Below the results folder, with forward slashes."""
    standing: Standing = Standing()


@dataclass(frozen=True)
class SeriesLink:
    """Results that follow one film through time or temperature, and the page that shows them together."""

    page: str
    """Below the results folder, with forward slashes."""
    result_ids: Sequence[str]
    """Oldest first."""


@dataclass(frozen=True)
class ScanLine:
    """One of a wafer's scans, with or without a result."""

    id: str
    phase: str | None
    lot: str | None
    step: str | None
    name: str
    source: str
    time: str
    withdrawn: bool = False
    radius_m: float | None = None
    bow_um: float | None = None
    operator: str | None = None


@dataclass(frozen=True)
class WaferHistory:
    """All that is known of one wafer ID. Each list has its oldest first."""

    wafer_id: str
    results: Sequence[StoredResult] = ()
    scans: Sequence[ScanLine] = ()
    outstanding: Sequence[Pending] = ()
    queued: Sequence[str] = ()
    """The ids of results that are still to be analysed."""
    series: Sequence[SeriesLink] = ()
    more: bool = False
    """Whether earlier lots that used this ID were left out."""
    decisions: Sequence[DecisionLine] = ()


@dataclass(frozen=True)
class Excerpt:
    """Says that an index holds only the rows that a server found for a search."""

    query: str
    more: bool
    """Whether older results match too."""
    baselines: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By recipe, the stresses that its control limits are drawn from, since the rows may not hold them."""
