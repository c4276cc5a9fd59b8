"""The range of a colour scale or an axis. None zooms in so far that noise, or a trifle, looks like a pattern."""

import math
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

    def widened(self, share: float) -> "Scale":
        """With this share of its length added at each end. A scale of one value is given a length."""
        margin = share * (self.high - self.low) if self.high > self.low else abs(self.low) / 10 or 1.0
        return Scale(self.low - margin, self.high + margin)

    def ticks(self, most: int) -> list[float]:
        """Round values within the scale, which leave at most so many steps."""
        least_step = (self.high - self.low) / most
        decade = 10.0 ** math.floor(math.log10(least_step))
        step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least_step * 0.999)
        return [count * step for count in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def field_scale(values: Floats, noise: Floats) -> Scale:
    """The scale for a stress or a curvature change. It holds every value: nothing is clipped."""
    finite = known(values)
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    middle = (low + high) / 2
    reach = max((high - low) / 2, LEAST_SHARE * abs(typical(values)), LEAST_SIGMAS * typical(noise, 90), 1e-9)
    return Scale(middle - reach, middle + reach)


def thickness_scale(thickness: Floats) -> Scale:
    """Reaches at least 1% to either side."""
    lowest, highest = typical(thickness, 0), typical(thickness, 100)
    middle = (lowest + highest) / 2
    reach = max(highest - middle, middle / 100)
    return Scale(middle - reach, middle + reach)


def height_scales(points: Points, pre: Floats, post: Floats) -> tuple[Scale, Scale]:
    """A scale that both scans' heights share, and one for their difference; each is even about zero."""
    half_width = max(float(np.ptp(points.x)), float(np.ptp(points.y))) / 2
    # The sag that a point's noise in curvature would make: 1/m times mm² is µm.
    floor = max(typical(points.curvature_noise) * half_width**2 / 2, 1e-4)
    shape = max(typical(np.abs([pre, post]), 100), floor)
    change = max(typical(np.abs(post - pre), 100), floor, shape / 50)
    return Scale(-shape, shape), Scale(-change, change)
