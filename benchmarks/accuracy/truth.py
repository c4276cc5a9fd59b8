"""A free plate solved on quintic splines, which shares neither code nor polynomials with the analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.interpolate import BSpline, NdBSpline
from scipy.linalg import cho_factor, cho_solve

from waferstress.scan import Floats

ORDER = 5
KNOTS = np.arange(-9 - ORDER, 10 + ORDER) / 9
SPLINES = len(KNOTS) - ORDER - 1


@dataclass(frozen=True)
class Film:
    """Stress in MPa: an equibiaxial field of x and y in wafer radii, plus a uniform xx, yy and xy."""

    field: Callable[[Floats, Floats], Floats]
    directed: tuple[float, float, float] = (0, 0, 0)

    def stress(self, x: Floats, y: Floats) -> Floats:
        """(3, points)."""
        return np.outer([1, 1, 0], self.field(x, y) + 0 * x) + np.array(self.directed)[:, None]


def deflection(film: Film, stiffness: tuple[float, float, float], x: Floats, y: Floats) -> Floats:
    """In units of 6 t R² / h², at points given in wafer radii."""
    return _bent(film, stiffness)(np.column_stack([x, y]))


@lru_cache(maxsize=16)
def _bent(film, stiffness):
    x, y, weight, strain = _strains()
    work = np.tensordot(1e6 * film.stress(x, y) * weight, strain)
    return NdBSpline((KNOTS, KNOTS), cho_solve(_energy(stiffness), work).reshape(SPLINES, SPLINES), ORDER)


@cache
def _strains():
    nodes, weights = np.polynomial.legendre.leggauss(40)
    radius, angle = (nodes + 1) / 2, np.linspace(0, 2 * np.pi, 150, endpoint=False)
    x, y = np.outer(radius, np.cos(angle)).ravel(), np.outer(radius, np.sin(angle)).ravel()
    splines = BSpline(KNOTS, np.eye(SPLINES), ORDER)

    def derivative(by_x, by_y):
        return (splines(x, by_x)[:, :, None] * splines(y, by_y)[:, None, :]).reshape(len(x), -1)

    strain = np.array([derivative(2, 0), derivative(0, 2), 2 * derivative(1, 1)])
    return x, y, np.repeat(weights * radius, len(angle)), strain


@cache
def _energy(stiffness):
    q11, q12, q66 = stiffness
    *_, weight, strain = _strains()
    moment = np.tensordot([[q11, q12, 0], [q12, q11, 0], [0, 0, q66]], strain, 1) * weight[:, None]
    energy = np.tensordot(moment, strain, ([0, 1], [0, 1]))
    # A plane costs no energy, nor does a spline that lies off the wafer.
    return cho_factor(energy + 1e-11 * energy.max() * np.eye(len(energy)))
