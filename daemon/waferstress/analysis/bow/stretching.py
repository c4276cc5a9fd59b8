"""A free plate that stretches as it bends (von Karman's), in equilibrium with its film.

Positions are in units of the outline's radius R and heights in units of the plate's thickness h, so a bowl of
curvature R² / (4 h) x curvature = k has the curvature 4 k here. Loads are those of `bending.Response`, in that unit.

The forces in the plate's plane come from a stress function F that vanishes, with its slope, at the free edge. Two
things strain the plane: a change of the Gaussian curvature, and the pull of a film that is uneven.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import solve_triangular

from waferstress.analysis.stress.bending import PLANE_TERMS, Stiffness, deflections, energy_and_work
from waferstress.analysis.stress.outline import Outline
from waferstress.scan import Floats

_HIGHEST_DEGREE = 16
"""Of the polynomial in F. The forces in the plane are much smoother than the film."""
_FORCE_PER_LOAD = 1 / 6


@dataclass(frozen=True, eq=False)
class Tangent:
    """The equilibrium near one state: stiffness @ (deflection's step) = work @ (loads' step) - imbalance."""

    stiffness: Floats
    work: Floats
    imbalance: Floats
    per_bare: Floats
    """How the imbalance grows with the bare shape."""


class StretchingPlate:
    """Deflections are coefficients of the outline's polynomials to `degree` + 2, without the plane's."""

    def __init__(self, outline: Outline, stiffness: Stiffness, degree: int) -> None:
        self.energy, self.work = energy_and_work(stiffness, degree, outline)
        self._linear = deflections(stiffness, degree, outline)[PLANE_TERMS:]
        in_plane = min(degree, _HIGHEST_DEGREE)
        highest = in_plane + 8
        x, y, self._area = outline.quadrature(max(degree + highest // 2, highest))
        self._curvatures = outline.curvatures(x, y, degree + 2)[:, :, PLANE_TERMS:]

        functions = outline.bubble(x, y)[:, None] ** 2 * outline.polynomials(x, y, in_plane)
        coefficients = (outline.polynomials(x, y, highest).T * self._area) @ functions
        xx, yy, xy = outline.curvatures(x, y, highest) @ coefficients
        # Combine the functions so that the energy of stretching is half the sum of their amounts' squares.
        q11, q12, q66 = stiffness
        roots = [(xx + yy) / np.sqrt(2 * (q11 + q12)), (xx - yy) / np.sqrt(2 * (q11 - q12)), xy / np.sqrt(q66)]
        root = np.linalg.qr(np.vstack([each * np.sqrt(self._area / 12)[:, None] for each in roots]), mode="r")
        self._functions = solve_triangular(root, functions.T * self._area, trans="T")
        pulls = solve_triangular(root, (xx + yy).T * self._area, trans="T") @ outline.polynomials(x, y, degree)[:, 1:]
        self._pull_per_load = _FORCE_PER_LOAD * np.pad(pulls, ((0, 0), (3, 0)))

    def tangent(self, bare: Floats, deflection: Floats, loads: Floats) -> Tangent:
        """The equilibrium about a deflection from the shape `bare`, in which the plate is free of stress."""
        before, after = self._curvatures @ bare, self._curvatures @ (bare + deflection)
        amounts = self._pull_per_load @ loads - self._functions @ (_gaussian(after) - _gaussian(before))
        xx, yy, xy = self._curvatures
        change, change_before = self._amounts_per_height(after), self._amounts_per_height(before)
        function = amounts @ self._functions
        half_prestress = (xx.T * function) @ yy - (xy.T * function) @ xy
        of_stretching = change.T @ change - half_prestress - half_prestress.T
        return Tangent(
            stiffness=self.energy + of_stretching,
            work=self.work - change.T @ self._pull_per_load,
            imbalance=self.energy @ deflection - self.work @ loads + amounts @ change,
            per_bare=of_stretching - change.T @ change_before,
        )

    def _amounts_per_height(self, curvature: Floats) -> Floats:
        """How the stress function follows the shape, about one with this curvature."""
        xx, yy, xy = self._curvatures
        now = curvature[:, :, None]
        return np.asarray(-self._functions @ (now[1] * xx + now[0] * yy - 2 * now[2] * xy))

    def share_unbalanced(self, tangent: Tangent, loads: Floats) -> float:
        """The imbalance, as a share of the loads. Each is measured by the energy that it would bend the plate with."""
        left = tangent.imbalance @ np.linalg.solve(self.energy, tangent.imbalance)
        whole = (self.work @ loads) @ (self._linear @ loads)
        return float(np.sqrt(left / max(whole, 1e-20)))


@lru_cache(maxsize=6)
def stretching_plate(outline: Outline, stiffness: Stiffness, degree: int) -> StretchingPlate:
    return StretchingPlate(outline, stiffness, degree)


def _gaussian(curvature: Floats) -> Floats:
    xx, yy, xy = curvature
    return np.asarray(xx * yy - xy**2)
