"""How far a series' points scatter, told from how each misses the curve through its neighbours.

A table of records states no uncertainty, and a scan's own leaves out the tool's repeatability and the thermometer.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from waferstress.analysis.series.legs import Leg
from waferstress.scan import Floats

_LEAST_MISSES = 4
_LEAST_FREEDOM_IN_HOLDS = 4
_KINK_SIGMAS = 3.5
_FREEDOM_PER_MISS = 0.5
"""Neighbouring misses share points, so each counts as half a degree of freedom."""


@dataclass(frozen=True)
class Scatter:
    """One standard deviation of a single point."""

    mpa: float
    freedom: float

    @property
    def widened(self) -> float:
        """So that twice this holds 95% of the time, although it is itself estimated."""
        return self.mpa * student_factor(self.freedom)


def student_factor(freedom: float) -> float:
    """Student's t over the normal quantile, at 95%. This fit is within 6% from one degree of freedom on."""
    return 1 + 1.2 / freedom + 1.0 / freedom**2 + 3.3 / freedom**3


def misses(x: Floats, y: Floats, counts: Floats, neighbours: int = 2) -> Floats:
    """For each run of points, their distance from a polynomial through all but one, scaled to one point's noise.

    Each y is the mean of `counts` points. Two neighbours give a line, and three a parabola.
    """
    if len(x) <= neighbours:
        return np.empty(0)
    runs = np.arange(len(x) - neighbours)[:, None] + np.arange(neighbours + 1)
    gaps = x[runs][:, :, None] - x[runs][:, None, :] + np.eye(neighbours + 1)
    # The weights of a divided difference. Runs with a repeated x give NaN.
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = 1 / gaps.prod(axis=2)
        return np.asarray((weights * y[runs]).sum(axis=1) / np.sqrt((weights**2 / counts[runs]).sum(axis=1)))


def scatter_of(all_misses: Sequence[Floats]) -> Scatter | None:
    """The misses' root mean square, without those at kinks. None where there are too few to tell."""
    sizes = np.sort(np.abs(np.concatenate([np.empty(0), *all_misses])))
    sizes = sizes[np.isfinite(sizes)]
    if len(sizes) < _LEAST_MISSES:
        return None
    root_mean_squares = np.sqrt(np.cumsum(sizes**2) / np.arange(1, len(sizes) + 1))
    # The smaller half is taken to be noise. The rest joins it in rising order, until one stands far out.
    count = np.arange(1, len(sizes))
    allowed = _KINK_SIGMAS * (1 + 6 / count) * root_mean_squares[:-1]
    far_out = np.flatnonzero((count >= len(sizes) / 2) & (sizes[1:] > allowed))
    kept = int(far_out[0]) + 1 if len(far_out) else len(sizes)
    return Scatter(float(root_mean_squares[kept - 1]), max(1.0, _FREEDOM_PER_MISS * kept))


def scatter_in_holds(hours: Floats, stress: Floats, legs: Sequence[Leg]) -> Scatter | None:
    """Against time, or else the points' order. A few points can't tell noise from the curve along which they settle."""
    time = hours if (np.diff(hours) > 0).all() else np.arange(len(hours), dtype=float)
    holds = [slice(leg.first, leg.last + 1) for leg in legs if leg.direction == "hold"]
    found = scatter_of([misses(time[hold], stress[hold], np.ones_like(time[hold]), neighbours=3) for hold in holds])
    return found if found and found.freedom >= _LEAST_FREEDOM_IN_HOLDS else None
