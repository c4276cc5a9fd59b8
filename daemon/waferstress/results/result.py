"""A result, and the two files that hold its numbers."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import cast

from waferstress.errors import NewerFormatError
from waferstress.results.document import (
    ConfirmationEntry,
    Document,
    InputsUsed,
    LineEntry,
    PlacementEntry,
    Quantity,
    ScanEntries,
    Status,
    StressSummary,
    SummaryEntry,
    WarningEntry,
)
from waferstress.scan import Floats

FORMAT_VERSION = 1
RESULT_FILE = "result.json"
POINTS_FILE = "points.csv"
REPORT_FILE = "report.html"

__all__ = ["FORMAT_VERSION", "POINTS_FILE", "REPORT_FILE", "RESULT_FILE", "Document", "Result"]


def _unknown_summary() -> StressSummary:
    return cast(StressSummary, dict.fromkeys(StressSummary.__annotations__))


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Each key of result.json is an attribute, and `points` holds the columns of points.csv as arrays."""

    format_version: int = FORMAT_VERSION
    result_id: str
    wafer_id: str | None
    lot: str | None
    step: str | None
    recipe: str
    status: Status
    algorithm: str
    model: str
    layout: str
    stress_mpa: StressSummary
    curvature_change_per_m: SummaryEntry
    lines: list[LineEntry]
    warnings: list[WarningEntry]
    scans: ScanEntries
    inputs: InputsUsed
    revision: int
    supersedes: str | None
    changes: list[str]
    created_at: str
    trusted: bool = True
    confirmed: ConfirmationEntry | None = None
    changed_by: str | None = None
    quantity: Quantity = "stress"
    stress_change_mpa: float | None = None
    stress_change_uncertainty_mpa: float | None = None
    stress_thickness_n_per_m: StressSummary = field(default_factory=_unknown_summary)
    placement: PlacementEntry | None = None
    tool_stress_mpa: float | None = None
    points: Mapping[str, Floats] = field(repr=False)

    def to_dict(self) -> Document:
        """The content of result.json."""
        return cast(Document, {key.name: getattr(self, key.name) for key in fields(self) if key.name != "points"})


def result_files(result: Result) -> dict[str, bytes]:
    """The files' bytes by name, in the order of writing: whoever finds result.json finds points.csv too."""
    from waferstress.results.points_file import points_csv  # The query commands use this module without NumPy.

    return {POINTS_FILE: points_csv(result.points), RESULT_FILE: to_json(result.to_dict()).encode() + b"\n"}


def to_json(value: object) -> str:
    return json.dumps(value, indent=2, allow_nan=False)


def load_document(data: bytes, where: object) -> Document:
    """Read a result.json. Raises ValueError if the bytes are none."""
    document = json.loads(data)
    if not isinstance(document, dict) or not isinstance(version := document.get("format_version"), int):
        raise ValueError(f"{where} is not a result")
    if version > FORMAT_VERSION:
        raise NewerFormatError(where, version, FORMAT_VERSION)
    return cast(Document, document)
