"""How a film bends a free, round Si(100) plate: the shape of least energy among polynomials (Ritz's method).

Coordinates are in units of the wafer's radius. A stress is (xx, yy, xy) in pascals.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
StressField: TypeAlias = Callable[[Floats, Floats], Floats]

_C11, _C12, _C44 = 165.77e9, 63.93e9, 79.62e9
_HALF_BIAXIAL = (_C11 + _C12) / 2 - _C12**2 / _C11
# Plane stress, with x along <110>.
_STIFFNESS = np.array(
    [
        [_HALF_BIAXIAL + _C44, _HALF_BIAXIAL - _C44, 0],
        [_HALF_BIAXIAL - _C44, _HALF_BIAXIAL + _C44, 0],
        [0, 0, (_C11 - _C12) / 2],
    ]
)
_DEGREE = 16
_I, _J = np.array([(i, total - i) for total in range(2, _DEGREE + 1) for i in range(total + 1)]).T


@cache
def disc_quadrature() -> tuple[Floats, Floats, Floats]:
    """Points of the unit disc, and weights that give a mean by area."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    radius, angle = np.meshgrid(np.sqrt((nodes + 1) / 2), np.linspace(0, 2 * np.pi, 40, endpoint=False))
    weight = np.broadcast_to(weights, radius.shape).ravel()
    return (radius * np.cos(angle)).ravel(), (radius * np.sin(angle)).ravel(), weight / weight.sum()


def deflection(stress: StressField, x: Floats, y: Floats) -> Floats:
    """Height at (x, y), in units of 6 t R² / h² for a film of thickness t on a substrate of thickness h."""
    nodes_x, nodes_y, _ = disc_quadrature()
    coefficients = np.zeros((_DEGREE + 1, _DEGREE + 1))
    coefficients[_I, _J] = _response() @ stress(nodes_x, nodes_y).ravel()
    powers_x, powers_y = (np.vander(axis, _DEGREE + 1, increasing=True) for axis in (x, y))
    return np.asarray(((powers_x @ coefficients) * powers_y).sum(axis=1))


@cache
def _response() -> Floats:
    """From the stress at the quadrature points to the shape's coefficients.

    The energy is the mean of k.Qk / 2 - k.stress over the disc, for curvature k = (xx, yy, 2 xy). With Q = LL',
    its minimum is the least-squares solution of L'k = stress / L.
    """
    x, y, weight = (values[:, None] for values in disc_quadrature())

    def term(factor: NDArray[np.int64], less_x: int, less_y: int) -> Floats:
        return np.asarray(factor * x ** np.maximum(_I - less_x, 0) * y ** np.maximum(_J - less_y, 0))

    curvature = np.stack([term(_I * (_I - 1), 2, 0), term(_J * (_J - 1), 0, 2), term(2 * _I * _J, 1, 1)], axis=1)
    root = np.linalg.cholesky(_STIFFNESS)
    scale = np.sqrt(weight)[:, :, None]
    solve = np.linalg.pinv((scale * (root.T @ curvature)).reshape(-1, len(_I))).reshape(len(_I), -1, 3)
    return np.asarray((solve * scale[:, 0]) @ np.linalg.inv(root)).reshape(len(_I), -1)
