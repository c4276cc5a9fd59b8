"""Finds where a ramp first leaves its elastic line.

That line is a little curved, since expansion and stiffness change with temperature. Each point is predicted from those
before it with that allowance, and the errors of prediction are searched for the mark that a kink leaves.
"""

from dataclasses import dataclass

import numpy as np

from waferstress.analysis.series.scatter import Scatter, student_factor
from waferstress.scan import Floats

_KINK_SIGMAS = 4.0
_LEAST_KINK = 0.12
"""A change of slope by less than this share is no yield."""
_BEND_PER_K = 3e-4
"""By what share an elastic slope may change for each kelvin, as one standard deviation."""
_LEAST_SLOPE = 0.4
"""In MPa/K. Those shares are of at least this slope, since a film may expand almost as its substrate does."""
_THERMOMETER_K = 0.5
_PLACES_PER_STEP = 4


@dataclass(frozen=True)
class Kink:
    """Where the slope changes, in kelvin from the ramp's start."""

    kelvin: float
    uncertainty: float


def find_kink(kelvin: Floats, stress: Floats, counts: Floats, unknown_bend: Floats, scatter: Scatter) -> Kink | None:
    """`kelvin` rises from 0. `unknown_bend` is one standard deviation of what the substrate may add to the line."""
    slope = _first_slope(kelvin, stress)
    scale = max(abs(slope), _LEAST_SLOPE)
    # A steep line turns a small error of the temperature into one of stress.
    variances = (scatter.mpa**2 + (_THERMOMETER_K * scale) ** 2) / counts
    places = np.interp(
        np.arange(_PLACES_PER_STEP, _PLACES_PER_STEP * (len(kelvin) - 1)) / _PLACES_PER_STEP,
        np.arange(len(kelvin)),
        kelvin,
    )
    wide = 100 * scale
    shapes = np.array(
        [np.full_like(kelvin, wide * kelvin[-1]), wide * kelvin, _BEND_PER_K * scale * kelvin**2 / 2, unknown_bend]
    )
    # With a triangular factor, each row of the solution depends only on the points up to it.
    factor = np.linalg.cholesky(shapes.T @ shapes + np.diag(variances))
    kinks = np.maximum(kelvin[:, None] - places, 0)
    errors = np.linalg.solve(factor, np.column_stack([stress - stress[0], kinks]))
    # From here on a row is for the points up to it, and a column for a place of the kink.
    matches = np.cumsum(errors[:, 1:] * errors[:, :1], axis=0)
    weights = np.cumsum(errors[:, 1:] ** 2, axis=0) + 1 / wide**2
    gains = matches**2 / weights
    share_of_scatter = scatter.mpa**2 / (variances[0] * counts[0])
    needed = _KINK_SIGMAS**2 * (1 + share_of_scatter * (student_factor(scatter.freedom) ** 2 - 1))
    found = np.flatnonzero(((gains > needed) & (np.abs(matches) > _LEAST_KINK * scale * weights)).any(axis=1))
    if not len(found):
        return None
    last = _last_point_to_use(int(found[0]), gains, np.cumsum(errors[:, 0] ** 2))
    odds = np.exp((gains[last] - gains[last].max()) / 2) * np.gradient(places) * (places < kelvin[last])
    mean = float(odds @ places / odds.sum())
    return Kink(mean, float(np.sqrt(odds @ (places - mean) ** 2 / odds.sum())))


def rounding(kink: Kink, kelvin: Floats, departures: Floats) -> float:
    """How unsharp a kink is, in kelvin. `departures` are the stresses less the elastic line.

    Nothing was seen between two steps. And where grains yield one after another, the line of full flow meets the
    elastic one later than the first of them shows.
    """
    after = min(int(np.searchsorted(kelvin, kink.kelvin)), len(kelvin) - 1)
    unseen = float(kelvin[after] - kelvin[after - 1]) / 5
    near = int(np.searchsorted(kelvin, 1.25 * kink.kelvin))
    far = min(max(near + 1, int(np.searchsorted(kelvin, 1.6 * kink.kelvin))), len(kelvin) - 1)
    if far <= near or departures[far] == departures[near]:
        return unseen
    meeting = kelvin[near] - departures[near] * (kelvin[far] - kelvin[near]) / (departures[far] - departures[near])
    return max(unseen, min(float(meeting) - kink.kelvin, kink.kelvin / 4))


def _first_slope(kelvin: Floats, stress: Floats) -> float:
    end = max(1, len(kelvin) // 8)
    return float((stress[end] - stress[0]) / kelvin[end])


def _last_point_to_use(first: int, gains: Floats, misfits: Floats) -> int:
    """Points beyond the first that shows a kink place it better, as long as one kink still explains them."""
    left = misfits - gains.max(axis=1)
    last = first
    while last + 1 < min(len(left), first + max(3, first)) and left[last + 1] - left[first] < 9 + 2 * (last - first):
        last += 1
    return last
