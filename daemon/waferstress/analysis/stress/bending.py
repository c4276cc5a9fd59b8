"""How a free round plate bends under a film.

Lengths are in wafer radii and stiffness is in units of M. A stress is given as the curvature that Stoney's formula
would turn into it, so neither thickness enters.
"""

from functools import lru_cache

import numpy as np

from waferstress.analysis.stress import disc
from waferstress.scan import Floats
from waferstress.substrates import Substrate, isotropic

Stiffness = tuple[float, float, float]
PLANE_TERMS = 3
"""The first polynomials describe a plane, which costs no energy."""
TYPICAL_POISSON_RATIO = 0.25
"""Sizes a warning where the substrate's own is not known. It never enters a stress."""


def relative_stiffness(substrate: Substrate | None) -> Stiffness:
    """The plate's stiffness (Q11, Q12, Q66) over M; that of a typical substrate where it is not known."""
    if substrate is None or substrate.stiffness is None:
        return relative_stiffness(isotropic("typical", 1.0, TYPICAL_POISSON_RATIO))
    q11, q12, q66 = (q / substrate.biaxial_modulus for q in substrate.stiffness)
    return q11, q12, q66


def poisson_ratio(substrate: Substrate | None) -> float:
    """The substrate's own, or a typical one where it is not known."""
    known = None if substrate is None else substrate.poisson_ratio
    return TYPICAL_POISSON_RATIO if known is None else known


@lru_cache(maxsize=16)
def deflections(stiffness: Stiffness, degree: int) -> Floats:
    """The deflection under each load, as coefficients of `disc.polynomials` to `degree` + 2, one load to a column.

    The loads are a uniform xx, yy and xy stress, then each polynomial after the constant as an equibiaxial stress.
    The deflection is the one of least energy (the Ritz method), which leaves the edge free.
    """
    q11, q12, q66 = stiffness
    x, y, weight = disc.quadrature(degree)
    xx, yy, xy = disc.curvatures(x, y, degree + 2)[:, :, PLANE_TERMS:]
    w_xx, w_yy, w_xy = xx.T * weight, yy.T * weight, xy.T * weight
    energy = w_xx @ (q11 * xx + q12 * yy) + w_yy @ (q12 * xx + q11 * yy) + 4 * q66 * w_xy @ xy
    uneven = (w_xx + w_yy) @ disc.polynomials(x, y, degree)[:, 1:]
    work = np.column_stack([w_xx.sum(axis=1), w_yy.sum(axis=1), 2 * w_xy.sum(axis=1), uneven])
    return np.pad(np.linalg.solve(energy, work), ((PLANE_TERMS, 0), (0, 0)))
