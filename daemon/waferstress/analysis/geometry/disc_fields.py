"""Smooth surfaces over the unit disc, as coefficients of its polynomials: their heights, slopes and statistics."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import eval_chebyu, jv

from waferstress.analysis.geometry import disc
from waferstress.scan import Floats

DEGREE = 26
"""The shortest wave that the polynomials hold is a quarter of the radius long."""
DEGREES = disc.degrees(DEGREE)
WAVENUMBERS = np.arange(0.125, 45, 0.25)
"""In radians for each radius. A spectrum is given at these."""


def height_and_slopes(coefficients: Floats, x: Floats, y: Floats) -> Floats:
    """(3, points): the surface's height, and its slope along x and y. Beyond the disc's rim it goes straight on."""
    inwards = 1 / np.maximum(np.hypot(x, y), 1)
    along_x, along_y = chebyshev.chebvander(np.array([x, y]) * inwards, DEGREE)
    series, derivative = _as_chebyshev_products() @ coefficients, _derivative()
    forms = (series, derivative @ series, series @ derivative.T)
    height, slope_x, slope_y = (np.einsum("nj,nj->n", along_x @ form, along_y) for form in forms)
    return np.array([height + (1 - inwards) * (x * slope_x + y * slope_y), slope_x, slope_y])


def covariance(spectrum: Floats) -> Floats:
    """That of the coefficients of a random surface which is alike in all places and directions.

    A wave of wavenumber k holds polynomials of degree n in proportion to the Bessel function J(n + 1, k) / k.
    """
    by_degree, by_direction = _waves()
    radial = (by_degree * spectrum * WAVENUMBERS) @ by_degree.T
    return np.asarray(radial[np.ix_(DEGREES, DEGREES)] * by_direction)


@cache
def _waves() -> tuple[Floats, Floats]:
    by_degree = jv(np.arange(1, DEGREE + 2)[:, None], WAVENUMBERS) / WAVENUMBERS
    direction = np.pi * (np.arange(len(DEGREES)) - DEGREES * (DEGREES + 1) // 2) / (DEGREES + 1)
    sign = np.rint(np.cos(np.pi / 2 * (DEGREES[:, None] - DEGREES)))
    shared = eval_chebyu(np.minimum(DEGREES[:, None], DEGREES), np.cos(direction[:, None] - direction))
    return by_degree, sign * shared


@cache
def _derivative() -> Floats:
    return np.pad(np.asarray(chebyshev.chebder(np.eye(DEGREE + 1)), dtype=float), ((0, 1), (0, 0)))


@cache
def _as_chebyshev_products() -> Floats:
    """Each polynomial as a sum of T_i(x) T_j(y), which is far quicker to evaluate at many points."""
    nodes = chebyshev.chebpts1(DEGREE + 1)
    x, y = np.meshgrid(nodes, nodes, indexing="ij")
    values = disc.polynomials(x.ravel(), y.ravel(), DEGREE).reshape(DEGREE + 1, DEGREE + 1, -1)
    inverse = np.linalg.inv(chebyshev.chebvander(nodes, DEGREE))
    return np.asarray(inverse @ np.tensordot(inverse, values, 1))
