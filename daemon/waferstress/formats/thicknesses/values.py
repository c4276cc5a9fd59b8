"""What a file of thicknesses holds."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from waferstress.inputs import ThicknessMap

THINNEST = 1e-13
THICKEST = 0.05


@dataclass(frozen=True)
class ListedWafer:
    """One wafer's thicknesses: a row of a list, or a whole map."""

    line: int
    wafer: str | None
    """None only for a map whose header and name don't tell."""
    lot: str | None
    step: str | None
    metres: dict[str, float]
    """By the input's name. Empty for a map, and for a wafer that is listed but not measured."""
    thickness_map: ThicknessMap | None = None
    measured_at: datetime | None = None


@dataclass(frozen=True)
class BadRow:
    """A row that can't be used. Its message names the line and the cause."""

    line: int
    wafer: str | None
    message: str


@dataclass(frozen=True)
class ThicknessFile:
    """The rows that can be used, and those that can't."""

    kind: Literal["list", "map"]
    rows: tuple[ListedWafer, ...]
    faults: tuple[BadRow, ...] = ()
    cut_short: ListedWafer | None = None
    """The last of the rows, if it looks as if its writer had stopped within the number."""
