"""The part of the sample that a picture shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from waferstress.reports.pictures.points import Points

_SMALL_PATCH = 0.35
"""A scan narrower than this share of the sample would be too small to read on a picture of the whole."""


@dataclass(frozen=True)
class View:
    """The square that a picture shows, in mm from the sample's centre."""

    x: float
    y: float
    half_side: float
    wafer_radius: float
    """The scanned radius where the true one isn't known, and half the longer side of a rectangle."""
    rectangle: Sequence[float] | None
    """The sides along x and y of a sample that is not round."""
    edge_is_known: bool
    is_patch: bool

    @property
    def ruler(self) -> float:
        """A round length that fits in a corner."""
        most = 0.42 * self.half_side
        decade = 10.0 ** np.floor(np.log10(most))
        return float(max(step * decade for step in (1, 2, 5) if step * decade <= most * 1.001))


def view_of(points: Points, diameter: float | None, rectangle: Sequence[float] | None) -> View:
    if rectangle:
        reach = float(np.abs([points.x, points.y]).max())
        radius = max(rectangle) / 2
    else:
        reach = max(float(np.hypot(points.x, points.y).max()), 1e-6)
        radius = diameter / 2 if diameter else reach
    edge_is_known = bool(rectangle or diameter)
    half_side = max(float(np.ptp(points.x)), float(np.ptp(points.y)), 1e-6) / 2
    if half_side < _SMALL_PATCH * radius:
        x, y = (float(axis.min() + axis.max()) / 2 for axis in (points.x, points.y))
        return View(x, y, 1.4 * half_side, radius, rectangle, edge_is_known, is_patch=True)
    # A rectangle's corner must leave room for the ruler.
    margin = 1.1 if rectangle else 1 if diameter else 1.04
    return View(0, 0, max(radius, reach) * margin, radius, rectangle, edge_is_known, is_patch=False)
