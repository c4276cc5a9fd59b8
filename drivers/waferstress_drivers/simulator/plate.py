"""How a film bends a free plate: the shape of least energy among polynomials (Ritz's method).

The plate is von Karman's, so it stretches as well as bends. The unknowns are its three displacements. The analysis
works with a stress function and with other polynomials, so each is a check on the other.

Positions are in units of the plate's radius R, heights in units of its thickness h, and stiffness in units of its
biaxial modulus M. The film's force, which is its stress (xx, yy, xy) times its thickness, is in units of M h³ / R².
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Surface: TypeAlias = Callable[[Floats, Floats], Floats]

_DEGREE = 16
_IN_X, _IN_Y = np.array([(i, total - i) for total in range(1, _DEGREE + 1) for i in range(total + 1)]).T
_LARGEST_STEP = 0.2
"""Of the load, in units of the energy's square root. Small steps follow the shape that a growing film gives."""


@lru_cache(maxsize=8)
def quadrature(half_sides: tuple[float, float] | None = None) -> tuple[Floats, Floats, Floats]:
    """Points of the unit disc or of a rectangle, and weights that give a mean by area."""
    if half_sides is None:
        nodes, weights = legendre.leggauss(12)
        radius, angle = np.meshgrid(np.sqrt((nodes + 1) / 2), np.linspace(0, 2 * np.pi, 40, endpoint=False))
        x, y, weight = radius * np.cos(angle), radius * np.sin(angle), np.broadcast_to(weights, radius.shape)
    else:
        nodes, weights = legendre.leggauss(22)
        x, y = np.meshgrid(half_sides[0] * nodes, half_sides[1] * nodes)
        weight = np.outer(weights, weights)
    return x.ravel(), y.ravel(), weight.ravel() / weight.sum()


@dataclass(frozen=True)
class Plate:
    """A substrate, apart from its size. Loads are given at the points of its `quadrature`."""

    stiffness: tuple[float, float, float]
    """Q11, Q12 and Q66."""
    half_sides: tuple[float, float] | None = None
    """Of a rectangle. None is a disc."""

    def bend_slightly(self, moment: Floats) -> Surface:
        """The height that the film's moment about the mid-plane adds, if the plate did not stretch."""
        modes = _modes(self)
        return self._surface(modes.coefficients @ (moment.T.ravel() @ modes.work))

    def bend(self, force: Floats, moment: Floats, slope_before: Floats) -> Surface:
        """The height that the film adds to a plate whose bare shape has these slopes, (2, points)."""
        from scipy.optimize import minimize  # Slow to import, and an ideal wafer does without.

        modes = _modes(self)
        load = moment.T.ravel() @ modes.work
        film_strain = modes.weigh @ np.linalg.solve(_matrix(self.stiffness), force.T)

        def energy(amounts: Floats, share: float) -> tuple[float, Floats]:
            slope = slope_before + modes.slopes @ amounts
            strain = modes.weigh @ (_stretch(slope) - _stretch(slope_before)) + share * film_strain
            left = (strain * modes.root_area).ravel()
            left -= modes.relieved @ (left @ modes.relieved)
            xx, yy, xy = modes.weigh.T @ (left.reshape(3, -1) * modes.root_area)
            pull = np.array([xx * slope[0] + xy * slope[1], xy * slope[0] + yy * slope[1]])
            total = (amounts @ amounts + left @ left) / 2 - share * load @ amounts
            return float(total), amounts - share * load + np.tensordot(pull, modes.slopes, 2)

        amounts = np.zeros_like(load)
        steps = int(np.clip(np.linalg.norm(load) / _LARGEST_STEP, 0, 30)) + 1
        for share in np.arange(1, steps + 1) / steps:
            options = {"ftol": 1e-15, "gtol": 1e-9, "maxcor": 30, "maxiter": 500}
            amounts = minimize(energy, amounts, args=(share,), jac=True, method="L-BFGS-B", options=options).x  # type: ignore[call-overload]
        return self._surface(modes.coefficients @ amounts)

    def _surface(self, coefficients: Floats) -> Surface:
        table = np.zeros((_DEGREE + 1, _DEGREE + 1))
        table[_IN_X[2:], _IN_Y[2:]] = coefficients
        half_x, half_y = self.half_sides or (1.0, 1.0)

        def height(x: Floats, y: Floats) -> Floats:
            along_x, along_y = legendre.legvander(x / half_x, _DEGREE), legendre.legvander(y / half_y, _DEGREE)
            return np.asarray(((along_x @ table) * along_y).sum(axis=1))

        return height


@dataclass(frozen=True, eq=False)
class _Modes:
    """Deflections whose bending energy is half the sum of their amounts' squares."""

    coefficients: Floats
    slopes: Floats
    work: Floats
    """What a moment at each point does on each deflection."""
    weigh: Floats
    """Scales a strain so that its energy is half the mean of its squares."""
    root_area: Floats
    relieved: Floats
    """An orthonormal basis of the scaled strains that the plate can shed by moving in its own plane."""


@lru_cache(maxsize=8)
def _modes(plate: Plate) -> _Modes:
    x, y, area = quadrature(plate.half_sides)
    half_x, half_y = plate.half_sides or (1.0, 1.0)
    weigh, root_area = np.linalg.cholesky(_matrix(plate.stiffness)).T, np.sqrt(area)

    def derivative(by_x: int, by_y: int) -> Floats:
        along_x = legendre.legval(x / half_x, legendre.legder(np.eye(_DEGREE + 1), by_x, 1 / half_x))
        along_y = legendre.legval(y / half_y, legendre.legder(np.eye(_DEGREE + 1), by_y, 1 / half_y))
        return np.asarray((along_x[_IN_X] * along_y[_IN_Y]).T)

    def scaled(strains: Floats) -> Floats:
        return np.asarray(np.tensordot(weigh, strains, 1) * root_area[:, None]).reshape(3 * len(x), -1)

    # The first two polynomials are tilts, which don't bend the plate. A turn in its plane doesn't strain it.
    curvature = np.array([derivative(2, 0), derivative(0, 2), 2 * derivative(1, 1)])[:, :, 2:]
    coefficients = np.linalg.inv(np.linalg.qr(scaled(curvature) / np.sqrt(12), mode="r"))
    by_x, by_y = derivative(1, 0), derivative(0, 1)
    moves = np.concatenate([[by_x, 0 * by_x, by_y], [0 * by_y, by_y, by_x]], axis=2)[:, :, 1:]
    return _Modes(
        coefficients=coefficients,
        slopes=np.array([by_x, by_y])[:, :, 2:] @ coefficients,
        work=(curvature * area[:, None]).reshape(3 * len(x), -1) @ coefficients,
        weigh=np.asarray(weigh),
        root_area=root_area,
        relieved=np.linalg.qr(scaled(moves)).Q,
    )


def _matrix(stiffness: tuple[float, float, float]) -> Floats:
    q11, q12, q66 = stiffness
    return np.array([[q11, q12, 0], [q12, q11, 0], [0, 0, q66]])


def _stretch(slope: Floats) -> Floats:
    """The strain (xx, yy, 2 xy) that a slope gives the mid-plane."""
    return np.array([slope[0] ** 2 / 2, slope[1] ** 2 / 2, slope[0] * slope[1]])
