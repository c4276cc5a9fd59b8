"""A measured wafer's overall shape, bare and with its film, in the terms of `stretching`."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from waferstress.analysis.stress.bending import PLANE_TERMS, Stiffness, relative_stiffness
from waferstress.analysis.stress.outline import Outline
from waferstress.analysis.values import Comparison
from waferstress.inputs import Inputs
from waferstress.scan import Floats

DEGREE = 6
"""Of the loads on a wafer whose shapes, two degrees higher, hold all that matters to its stretching."""
_MOST_POINTS = 1000
_SMOOTHING = 1e-7
"""Keeps a shape near a bowl where no point shows it, as beyond the scan and between its lines."""


@dataclass(frozen=True, eq=False)
class BowedWafer:
    """Seen with its film on top, and as if the film had been deposited."""

    outline: Outline
    stiffness: Stiffness
    thickness: float
    sign: int
    """Turns a measured change into this view."""
    bare: Floats
    """The shape that is free of stress."""
    earlier: Floats
    """What the film had already added to it before a treatment."""
    deflection: Floats
    """A smooth fit to the change that the film made."""
    waviness: float
    """The root mean square of what a quadric leaves of the shape before the film."""

    @property
    def unit(self) -> float:
        """The curvature, in 1/m, that counts as 1."""
        return self.thickness / self.outline.radius**2


def film_sign(inputs: Inputs) -> int:
    """1 where a tensile film makes the change of curvature positive. Removing it, or the other side, turns that."""
    return 1 if (inputs.film_change == "removed") == (inputs.film_side == "back") else -1


def bowed_wafer(comparison: Comparison, outline: Outline, thickness: float, inputs: Inputs) -> BowedWafer:
    """Fit the two scans with smooth shapes over the whole outline."""
    rows = some_rows(comparison)
    x, y, root_area = comparison.x[rows], comparison.y[rows], np.sqrt(comparison.area[rows])
    root_area /= np.linalg.norm(root_area)
    z_pre, z_post = comparison.z_pre[rows], comparison.z_post[rows]
    bare = z_post if inputs.film_change == "removed" else z_pre
    upward = -1 if inputs.film_side == "back" else 1
    heights = np.column_stack([upward * bare, film_sign(inputs) * (z_post - z_pre)]) / thickness

    terms = outline.polynomials(x / outline.radius, y / outline.radius, DEGREE + 2) * root_area[:, None]
    normal = terms.T @ terms + _SMOOTHING * np.pad(_roughness(outline.unit()), (PLANE_TERMS, 0))
    # One line shows no tilt across itself.
    normal[:PLANE_TERMS, :PLANE_TERMS] += 1e-12 * np.eye(PLANE_TERMS)
    shapes = np.linalg.solve(normal, terms.T @ (heights * root_area[:, None]))[PLANE_TERMS:]
    start, deflection = shapes.T
    quadrics, weighted = terms[:, : 2 * PLANE_TERMS], heights[:, 0] * root_area
    waviness = float(np.linalg.norm(weighted - quadrics @ np.linalg.lstsq(quadrics, weighted, rcond=1e-6)[0]))
    # Both scans of a treated film hold the film. Its wafer's own shape is not known, and a plane is the best guess.
    earlier = start if inputs.film_change == "treated" else np.zeros_like(start)
    stiffness = relative_stiffness(inputs.substrate)
    return BowedWafer(outline, stiffness, thickness, film_sign(inputs), start - earlier, earlier, deflection, waviness)


def some_rows(comparison: Comparison) -> NDArray[np.intp]:
    """Enough of the measured points to show the overall shape."""
    rows = np.flatnonzero(np.isfinite(comparison.z_pre) & np.isfinite(comparison.z_post))
    return rows if len(rows) <= _MOST_POINTS else np.random.default_rng(0).choice(rows, _MOST_POINTS, replace=False)


@lru_cache(maxsize=8)
def _roughness(outline: Outline) -> Floats:
    """The quadratic form that gives the mean square of a shape's curvature about that of a bowl."""
    x, y, area = outline.quadrature(DEGREE)
    xx, yy, xy = outline.curvatures(x, y, DEGREE + 2)[:, :, PLANE_TERMS:]
    spread = (xx.T * area) @ xx / 2 + (yy.T * area) @ yy / 2 + (xy.T * area) @ xy
    mean = area @ (xx + yy) / 2
    return np.asarray(spread - np.outer(mean, mean))
