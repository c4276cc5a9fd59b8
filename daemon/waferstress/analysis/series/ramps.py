"""A heating or cooling leg, made ready for fitting."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from waferstress.analysis.series.legs import Leg
from waferstress.analysis.series.scatter import Scatter
from waferstress.scan import Floats

_MOST_STEPS = 40
_LEAST_STEP_K = 2.0
_STRAY_SIGMAS = 5.0


@dataclass(frozen=True, eq=False)
class Ramp:
    """A leg's points, with those at nearly one temperature averaged into a step."""

    celsius: Floats
    stress: Floats
    counts: Floats

    def __hash__(self) -> int:
        return hash(self.stress.tobytes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ramp) and self._bytes() == other._bytes()

    def _bytes(self) -> bytes:
        return self.celsius.tobytes() + self.stress.tobytes() + self.counts.tobytes()

    def take(self, which: slice | NDArray[np.intp]) -> "Ramp":
        return Ramp(self.celsius[which], self.stress[which], self.counts[which])


def ramp_of(celsius: Floats, stress: Floats, leg: Leg) -> Ramp:
    """Without the points whose stress is NaN. A dense ramp is averaged down to a few dozen steps."""
    points = np.array([celsius[leg.first : leg.last + 1], stress[leg.first : leg.last + 1]])
    celsius, stress = points[:, np.isfinite(points[1])]
    if not len(celsius):
        return Ramp(celsius, stress, celsius)
    furthest = np.maximum.accumulate(celsius if leg.direction == "heating" else -celsius).tolist()
    width = max(_LEAST_STEP_K, (furthest[-1] - furthest[0]) / _MOST_STEPS)
    starts = [0]
    for at, reached in enumerate(furthest):
        if reached - furthest[starts[-1]] >= width:
            starts.append(at)
    counts = np.diff([*starts, len(furthest)]).astype(float)
    return Ramp(np.add.reduceat(celsius, starts) / counts, np.add.reduceat(stress, starts) / counts, counts)


def without_strays(ramp: Ramp, missed: Floats, scatter: Scatter) -> Ramp:
    """A stray point misses its neighbours' line one way and makes both of them miss the other way. A kink does not."""
    if len(missed) < 3:
        return ramp
    before, own, after = missed[:-2], missed[1:-1], missed[2:]
    stray = (np.abs(own) > _STRAY_SIGMAS * scatter.widened) & (np.maximum(before * own, after * own) < -0.3 * own**2)
    return ramp.take(np.delete(np.arange(len(ramp.celsius)), np.flatnonzero(stray) + 2)) if stray.any() else ramp
