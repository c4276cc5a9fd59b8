"""The kinds of unevenness that a film's stress may have. The heights decide among them, and how strong each is."""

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


@lru_cache(maxsize=4)
def priors(degree: int, outline: Outline) -> tuple[Floats, ...]:
    """For each kind, a square root of the covariance of the coefficients of the polynomials after the constant."""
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
    return tuple(roots)


def _root(covariance: Floats) -> Floats:
    power, axes = np.linalg.eigh(covariance)
    kept = power > 1e-11 * power[-1]
    return np.asarray(axes[:, kept] * np.sqrt(power[kept]))
