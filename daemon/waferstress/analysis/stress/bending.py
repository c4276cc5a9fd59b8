"""How a free plate bends under a film.

Lengths are in wafer radii and stiffness is in units of M. A stress is given as the curvature that Stoney's formula
would turn into it, so neither thickness enters.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from waferstress.analysis.stress.outline import Outline
from waferstress.scan import Floats
from waferstress.substrates import Substrate, isotropic

Stiffness = tuple[float, float, float]
PLANE_TERMS = 3
"""The first polynomials describe a plane, which costs no energy."""
TYPICAL_POISSON_RATIO = 0.25
"""Sizes a warning where the substrate's own is not known. It never enters a stress."""
NEGLIGIBLE = 0.002
"""The share of the stress under which stretching and the film's thickness are left out, so that the models agree."""
_DISC = Outline()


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


@dataclass(frozen=True, eq=False)
class Response:
    """How the plate's height follows its loads: everywhere if it only bends, or near one state if it stretches.

    The loads, in 1/m, are a uniform xx, yy and xy stress, then each of the outline's polynomials after the constant,
    to `degree`, as an equibiaxial stress. Deflections are coefficients of its polynomials to `degree` + 2.
    """

    outline: Outline
    degree: int
    per_load: Floats
    """The deflection under each load, one load to a column."""
    offset: Floats
    """What is added to those. Zero for a plate that only bends."""
    doubt: Floats
    """How the plate itself may be wrong: independent errors of the deflection, one standard deviation to a column."""


def linear_response(outline: Outline, stiffness: Stiffness, degree: int) -> Response:
    """The response of a plate that bends without stretching."""
    per_load = deflections(stiffness, degree, outline.unit())
    return Response(outline, degree, per_load, np.zeros(len(per_load)), np.zeros((len(per_load), 0)))


@lru_cache(maxsize=16)
def deflections(stiffness: Stiffness, degree: int, outline: Outline = _DISC) -> Floats:
    """The deflection under each load. It is the one of least energy (the Ritz method), which leaves the edge free."""
    return np.pad(np.linalg.solve(*energy_and_work(stiffness, degree, outline)), ((PLANE_TERMS, 0), (0, 0)))


@lru_cache(maxsize=16)
def energy_and_work(stiffness: Stiffness, degree: int, outline: Outline) -> tuple[Floats, Floats]:
    """K and B of the energy w.K w / 2 - w.B loads, for a deflection w without its plane."""
    q11, q12, q66 = stiffness
    x, y, weight = outline.quadrature(degree)
    xx, yy, xy = outline.curvatures(x, y, degree + 2)[:, :, PLANE_TERMS:]
    w_xx, w_yy, w_xy = xx.T * weight, yy.T * weight, xy.T * weight
    energy = w_xx @ (q11 * xx + q12 * yy) + w_yy @ (q12 * xx + q11 * yy) + 4 * q66 * w_xy @ xy
    uneven = (w_xx + w_yy) @ outline.polynomials(x, y, degree)[:, 1:]
    return energy, np.column_stack([w_xx.sum(axis=1), w_yy.sum(axis=1), 2 * w_xy.sum(axis=1), uneven])
