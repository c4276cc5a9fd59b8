"""The range of a colour scale or an axis. None zooms in so far that noise, or a trifle, looks like a pattern."""

from dataclasses import dataclass

import numpy as np

from waferstress.reports.pictures.points import Points, known, typical
from waferstress.scan import Floats

LEAST_SHARE = 0.1
"""A scale reaches at least this share of the mean to either side,"""
LEAST_SIGMAS = 10
"""and at least this many standard deviations of a point, taken where the points are noisier than most."""


@dataclass(frozen=True)
class Scale:
    low: float
    high: float

    def share(self, values: Floats) -> Floats:
        return (values - self.low) / (self.high - self.low)


def field_scale(values: Floats, noise: Floats) -> Scale:
    """The scale for a stress or a curvature change. It holds every value: nothing is clipped."""
    finite = known(values)
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    middle = (low + high) / 2
    reach = max((high - low) / 2, LEAST_SHARE * abs(typical(values)), LEAST_SIGMAS * typical(noise, 90), 1e-9)
    return Scale(middle - reach, middle + reach)


def height_scales(points: Points, pre: Floats, post: Floats) -> tuple[Scale, Scale]:
    """A scale that both scans' heights share, and one for their difference; each is even about zero."""
    half_width = max(float(np.ptp(points.x)), float(np.ptp(points.y))) / 2
    # The sag that a point's noise in curvature would make: 1/m times mm² is µm.
    floor = max(typical(points.curvature_noise) * half_width**2 / 2, 1e-4)
    shape = max(typical(np.abs([pre, post]), 100), floor)
    change = max(typical(np.abs(post - pre), 100), floor, shape / 50)
    return Scale(-shape, shape), Scale(-change, change)
