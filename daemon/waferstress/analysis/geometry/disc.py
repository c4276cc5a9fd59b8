"""Polynomials that are orthonormal on the unit disc, and how to average over it.

They are Logan and Shepp's ridge polynomials: of degree n there are n + 1, each the Chebyshev polynomial U_n of the
position along one of n + 1 evenly spread directions. So their derivatives are those of a function of one variable.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray
from scipy.special import eval_chebyu, eval_gegenbauer

from waferstress.scan import Floats


def degrees(degree: int) -> NDArray[np.int64]:
    """The degree of each polynomial, in the order of the columns."""
    each = np.arange(degree + 1, dtype=np.int64)
    return np.repeat(each, each + 1)


def polynomials(x: Floats, y: Floats, degree: int) -> Floats:
    """The polynomials' values, as (points, polynomials) by rising degree. Each has a mean square of 1."""
    n, cos, sin = _ridges(degree)
    return np.asarray(eval_chebyu(n, np.outer(x, cos) + np.outer(y, sin)))


def curvatures(x: Floats, y: Floats, degree: int) -> Floats:
    """The polynomials' second derivatives xx, yy and xy, as (3, points, polynomials)."""
    n, cos, sin = _ridges(degree)
    position = np.outer(x, cos) + np.outer(y, sin)
    along = np.where(n >= 2, 8 * eval_gegenbauer(np.maximum(n - 2, 0), 3.0, position), 0.0)
    return np.stack([along * cos**2, along * sin**2, along * cos * sin])


def quadrature(degree: int) -> tuple[Floats, Floats, Floats]:
    """x, y and weights that average the product of two polynomials of this degree exactly."""
    nodes, weights = leggauss(degree // 2 + 1)
    spokes = 2 * degree + 1
    radius, angle = np.sqrt((nodes + 1) / 2), np.arange(spokes) * 2 * np.pi / spokes
    x, y = np.outer(radius, np.cos(angle)), np.outer(radius, np.sin(angle))
    return x.ravel(), y.ravel(), np.repeat(weights / (2 * spokes), spokes)


def _ridges(degree: int) -> tuple[NDArray[np.int64], Floats, Floats]:
    """Each polynomial's degree, and the cosine and sine of its direction."""
    n = degrees(degree)
    direction = np.pi * (np.arange(len(n)) - n * (n + 1) // 2) / (n + 1)
    return n, np.cos(direction), np.sin(direction)
