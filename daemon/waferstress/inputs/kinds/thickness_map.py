"""A film's thickness at points of the wafer, as an input."""

import math
from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Any

from waferstress.inputs.kinds.basic import Kind
from waferstress.units import format_length


@dataclass(frozen=True)
class ThicknessMap:
    """An ellipsometer's points, in metres and wafer axes, with the name and checksum of their file."""

    name: str
    sha256: str
    x: tuple[float, ...] = field(repr=False)
    y: tuple[float, ...] = field(repr=False)
    thickness: tuple[float, ...] = field(repr=False)

    @property
    def mean(self) -> float:
        """Of the points as they are, not weighted by area."""
        return fmean(self.thickness)


class MapOfThickness(Kind):
    """Whoever is given the file reads it first: a path is never opened here, since it may come from a web request."""

    placeholder = "FILE"
    chosen_type = ThicknessMap

    def read(self, written: Any) -> Any:
        if not isinstance(written, ThicknessMap | dict):
            raise ValueError(
                "belongs to one wafer, so it can't be named here. "
                "Give the file to `reprocess --film-thickness-map`, or save it where thicknesses are collected"
            )
        return written

    def check(self, value: ThicknessMap) -> ThicknessMap:
        if not 0 < len(value.thickness) == len(value.x) == len(value.y):
            raise ValueError("needs an x, a y and a thickness for each point")
        if not all(map(math.isfinite, (*value.x, *value.y, *value.thickness))) or min(value.thickness) <= 0:
            raise ValueError("needs finite positions, and thicknesses above zero")
        return value

    def write(self, value: ThicknessMap) -> dict[str, Any]:
        return asdict(value)

    def words(self, value: ThicknessMap) -> str:
        thinnest, thickest = format_length(min(value.thickness)), format_length(max(value.thickness))
        return f"{value.name} ({len(value.thickness)} points, {thinnest} to {thickest})"

    def entries(self, name: str, value: ThicknessMap | None) -> dict[str, object]:
        """Its entry also tells how the map fitted the scan, so it is made with the result."""
        return {name: None}
