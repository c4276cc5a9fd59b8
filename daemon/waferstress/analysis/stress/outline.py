"""The shape of the sample's edge, with polynomials that are orthonormal inside it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from waferstress.analysis.geometry import disc
from waferstress.analysis.values import Comparison
from waferstress.inputs import Inputs
from waferstress.scan import Floats


@dataclass(frozen=True)
class Outline:
    """A disc, or a rectangle along x and y, about the origin.

    The methods are those of `disc`, and take positions in units of `radius`. A rectangle's polynomials are products
    of Legendre's, in the same order of rising degree.
    """

    radius: float = 1.0
    """In metres, to the edge or to a rectangle's corner."""
    half_sides: tuple[float, float] | None = None
    """In units of `radius`. None is a disc."""

    def unit(self) -> Outline:
        """The same shape without its size, as a key for caches."""
        return Outline(1.0, self.half_sides)

    def polynomials(self, x: Floats, y: Floats, degree: int) -> Floats:
        if self.half_sides is None:
            return disc.polynomials(x, y, degree)
        return _legendre_products(x, y, degree, self.half_sides, (0, 0))

    def curvatures(self, x: Floats, y: Floats, degree: int) -> Floats:
        if self.half_sides is None:
            return disc.curvatures(x, y, degree)
        return np.array([_legendre_products(x, y, degree, self.half_sides, by) for by in ((2, 0), (0, 2), (1, 1))])

    def quadrature(self, degree: int) -> tuple[Floats, Floats, Floats]:
        if self.half_sides is None:
            return disc.quadrature(degree)
        nodes, weights = legendre.leggauss(degree + 1)
        x, y = np.meshgrid(self.half_sides[0] * nodes, self.half_sides[1] * nodes)
        return x.ravel(), y.ravel(), np.outer(weights, weights).ravel() / 4

    def bubble(self, x: Floats, y: Floats) -> Floats:
        """A polynomial of degree 4 at most that is 1 at the centre and 0 all along the edge."""
        if self.half_sides is None:
            return 1 - x**2 - y**2
        return (1 - (x / self.half_sides[0]) ** 2) * (1 - (y / self.half_sides[1]) ** 2)

    def reach(self, x: Floats, y: Floats) -> float:
        """How far points, in metres, go from the centre towards the edge, which is at 1."""
        if self.half_sides is None:
            return float(np.hypot(x, y).max()) / self.radius
        return float(max(np.abs(x).max() / self.half_sides[0], np.abs(y).max() / self.half_sides[1])) / self.radius


def outline_of(inputs: Inputs, comparison: Comparison) -> Outline:
    """The sample that was scanned. It is at least large enough to hold the compared points."""
    x, y = comparison.x, comparison.y
    if inputs.sample_size is None:
        return Outline(max((inputs.wafer_diameter or 0.0) / 2, float(np.hypot(x, y).max())))
    sides = sides_as_scanned(inputs.sample_size, comparison)
    width, height = (max(side, span) for side, span in zip(sides, _spans(comparison), strict=True))
    diagonal = math.hypot(width, height)
    return Outline(diagonal / 2, (width / diagonal, height / diagonal))


def sides_as_scanned(sides: tuple[float, float], comparison: Comparison) -> tuple[float, float]:
    """A rectangle's sides along x and y. People give a strip's length first, whichever way it lies on the stage."""
    along_x, along_y = _spans(comparison)
    if along_x <= 1.02 * sides[0] and along_y <= 1.02 * sides[1]:
        return sides
    return (max(sides), min(sides)) if along_x > along_y else (min(sides), max(sides))


def _spans(comparison: Comparison) -> tuple[float, float]:
    """The sides of the smallest rectangle about the origin that holds the points."""
    return 2 * float(np.abs(comparison.x).max(initial=0)), 2 * float(np.abs(comparison.y).max(initial=0))


def _legendre_products(
    x: Floats, y: Floats, degree: int, half_sides: tuple[float, float], derivatives: tuple[int, int]
) -> Floats:
    normalised = np.diag(np.sqrt(2 * np.arange(degree + 1) + 1))
    along_x, along_y = (
        legendre.legval(position / half, legendre.legder(normalised, order, 1 / half))
        for position, half, order in zip((x, y), half_sides, derivatives, strict=True)
    )
    total = disc.degrees(degree)
    in_y = np.arange(len(total)) - total * (total + 1) // 2
    return np.asarray((along_x[total - in_y] * along_y[in_y]).T)
