"""The kinds of unevenness that a film's stress may have. The heights decide among them, and how strong each is."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from waferstress.analysis.geometry import disc
from waferstress.analysis.stress.outline import Outline
from waferstress.scan import Floats

TRENDS = (1, 2, 4)
"""Degrees of plain polynomials. A random pattern would bend a slope or a bowl back outside the scanned area."""
LENGTHS = (0.09, 0.14, 0.2, 0.3, 0.45, 0.7, 1.1, 1.8)
"""Over which a random pattern may change, in wafer radii."""
RING_LENGTHS = (0.12, 0.3, 0.7)
"""Likewise for a pattern that depends on the radius alone, as a round chamber gives."""
SPOT_WIDTHS = (0.12, 0.17, 0.24, 0.34)
"""Likewise for a single local feature, as a blocked jet or a hot spot gives."""
LEAST_DEGREE_FOR_SPOTS = 16
_SPOTS_TRIED = 6
_DISTINCT_SPOTS = 60
"""About how many of the features that might be there look clearly unlike each other."""
_AROUND_A_SPOT = 0.03
"""The share of its height by which the film may vary elsewhere."""
_SPOT_DETAIL = 0.3
"""The share by which a feature may differ from a plain bump, for each degree of detail."""


@dataclass(frozen=True, eq=False)
class Priors:
    """Each prior is a square root of the covariance of the coefficients of the polynomials after the constant."""

    everywhere: tuple[Floats, ...]
    background: Floats
    """A broad random pattern of unit size."""
    points: Floats
    """(2, n), at which a field is given to `project`."""
    project: Floats
    spots: Floats
    """(3, any): x, y and width."""
    bumps: Floats
    """The coefficients of a plain bump at each."""

    def worth_trying(self, gram: Floats, overlap: Floats) -> list[tuple[Floats, float]]:
        """The priors with their chances. Of the local ones, only those that suit these heights best are given."""
        share = 1 / (len(self.everywhere) + 1)
        explained = (overlap @ self.bumps) ** 2 / (np.sum(self.bumps * (gram @ self.bumps), axis=0) + 1e-300)
        best = self.spots.T[np.argsort(explained)[-_SPOTS_TRIED:]]
        local = [(self._local(*spot), share / _DISTINCT_SPOTS) for spot in best]
        return [*((root, share) for root in self.everywhere), *local]

    def _local(self, x: float, y: float, width: float) -> Floats:
        u, v = (self.points - [[x], [y]]) / width
        details = [
            (_SPOT_DETAIL * u) ** i * (_SPOT_DETAIL * v) ** j / math.sqrt(math.factorial(i) * math.factorial(j))
            for i in range(5)
            for j in range(5 - i)
        ]
        feature = self.project @ (np.exp(-(u**2 + v**2) / 2) * details).T
        return np.hstack([feature, _AROUND_A_SPOT * self.background])


@lru_cache(maxsize=4)
def priors(degree: int, outline: Outline) -> Priors:
    """Those for a field of this degree over an outline of unit size."""
    x, y, weight = outline.quadrature(degree + 2)
    project = outline.polynomials(x, y, degree)[:, 1:].T * weight
    radius, squared_distance = np.hypot(x, y), (x[:, None] - x) ** 2 + (y[:, None] - y) ** 2
    bowl, slopes = project @ radius[:, None] ** 2, project @ np.column_stack([x, y])
    roots = [bowl, np.hstack([bowl, slopes / 2])]
    roots += [np.eye(len(project))[:, : len(disc.degrees(trend)) - 1] for trend in TRENDS]
    for length in RING_LENGTHS:
        # Rings about every radius, mirrored so that the pattern is smooth at the centre.
        middles = np.arange(0.5, 1.5 / length * 2) * length / 2
        rings = sum(np.exp(-(((radius[:, None] - side * middles) / length) ** 2)) for side in (1, -1))
        roots.append(project @ rings)
    roots += [_root(project @ np.exp(-squared_distance / (2 * length**2)) @ project.T) for length in LENGTHS]
    spots = _spots(outline) if degree >= LEAST_DEGREE_FOR_SPOTS else np.empty((3, 0))
    bumps = np.exp(-((x[:, None] - spots[0]) ** 2 + (y[:, None] - spots[1]) ** 2) / (2 * spots[2] ** 2))
    return Priors(tuple(roots), roots[-3], np.array([x, y]), project, spots, project @ bumps)


def _spots(outline: Outline) -> Floats:
    """Places all over the outline, half a width apart, for each width."""
    found = []
    for width in SPOT_WIDTHS:
        steps = np.arange(-round(2 / width), round(2 / width) + 1) * width / 2
        found += [(x, y, width) for x in steps for y in steps if outline.reach(np.array(x), np.array(y)) <= 1]
    return np.array(found).T


def _root(covariance: Floats) -> Floats:
    power, axes = np.linalg.eigh(covariance)
    kept = power > 1e-11 * power[-1]
    return np.asarray(axes[:, kept] * np.sqrt(power[kept]))
