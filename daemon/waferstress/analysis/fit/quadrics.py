"""The paper's "identify the quadric" at every site at once. A fit is linear in the heights, so it is a matrix."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from waferstress.analysis.algorithms import Quadric
from waferstress.analysis.fit.neighbourhoods import Rule, fit_discs
from waferstress.analysis.fit.normal_equations import hessian_gain, inverted
from waferstress.analysis.geometry.cells import cells_over
from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.sites import PRODUCTS, Sites, Sparse
from waferstress.scan import Floats

# By number of dimensions, with R the radius of the layout.
FIRST_RADIUS = {1: 0.2, 2: 0.14}
"""In R."""
MOST_GAIN = {1: 40.0, 2: 60.0}
"""In 1 / R²."""
MOST_IMBALANCE = 100.0
"""A full disc has 14, and half of one 34."""

CELLS_PER_RADIUS = 4
MOST_SITES_FITTED_SINGLY = 1500
_MOST_LINES_KEPT_APART = 36
"""Cells along the lines have the symmetry of a star, as squares do not. More lines than this are as good as a map."""
_SYMMETRIC = np.array([[1.0, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1]])
"""From xx, xy, yy to the four entries of a matrix."""
_UNDETERMINED = 1e5
"""The imbalance of a whole layout that is a line, a ring or a cross, but for the rounding of its coordinates."""


@dataclass(frozen=True, eq=False)
class WholeFit:
    """One quadric over all the sites."""

    centre: Floats
    radius: float
    terms: Floats
    solve: Floats
    """(terms, n): from heights to the terms' coefficients."""
    imbalance: float

    def quadric(self, z: Floats) -> Quadric:
        """The quadric of these heights, at the centre."""
        dimensions = len(self.centre)
        beta = self.solve @ z
        return _quadric(beta[1 + dimensions :, None] / self.radius**2, beta[1 : 1 + dimensions, None] / self.radius)


@dataclass(frozen=True, eq=False)
class LocalFit:
    """A quadric around each site."""

    whole: WholeFit
    matrix: Sparse
    """From the fitted sites' heights to each coefficient in turn at the discs' centres.

    Those are the slopes, unless they are neglected, and then xx, xy and yy (xx alone along a line).
    """
    centres: Floats
    radius: Floats
    """Of each disc."""
    average: Sparse | None
    """In a dense scan, from the sites to the cells that are fitted in their place."""
    interpolate: Sparse | None
    """In a dense scan, from the discs' centres, which are a cell apart, back to the sites."""

    def quadric(self, z: Floats) -> Quadric:
        z = z if self.average is None else np.asarray(self.average @ z)
        # Each disc would find the overall quadric exactly. Taking it out first keeps a large bow from costing digits.
        whole, dimensions = self.whole, len(self.centres)
        beta = whole.solve @ z
        rest = z - beta @ whole.terms
        found = np.asarray(self.matrix @ rest).reshape(-1, len(self.radius))
        overall = beta[1 + dimensions :] / whole.radius**2
        slope, hessian = found[: -len(overall)], found[-len(overall) :]
        hessian += overall[:, None]
        for axis, values in enumerate(slope):
            offset = self.centres - whole.centre[:, None]
            values += beta[1 + axis] / whole.radius + overall[axis : axis + dimensions] @ offset
        return _quadric(hessian, slope if len(slope) else None, self.interpolate)

    def components(self, columns: Floats) -> Floats:
        """(components, sites, k): xx, xy, yy and (xx + yy) / 2, or xx alone along a line, of k columns of heights."""
        columns = columns if self.average is None else np.asarray(self.average @ columns)
        found = list(np.asarray(self.matrix @ columns).reshape(-1, len(self.radius), columns.shape[1]))
        found = _with_mean(found[-len(PRODUCTS[len(self.centres)]) :])
        return np.array(found if self.interpolate is None else [self.interpolate @ each for each in found])

    def component_matrices(self) -> list[Sparse]:
        """For each of `components`, the matrix from the fitted sites' heights to its values at the discs' centres."""
        count, rows = len(self.radius), self.matrix.tocsr()
        first = rows.shape[0] - len(PRODUCTS[len(self.centres)]) * count
        return _with_mean([rows[start : start + count] for start in range(first, rows.shape[0], count)])

    def weights_of_mean(self, area: Floats) -> Floats:
        """The weight that each site's height has in the average of (xx + yy) / 2 by area, on a map."""
        area = area if self.interpolate is None else np.asarray(self.interpolate.T @ area)
        halves = np.zeros(self.matrix.shape[0] // len(area))
        halves[[-3, -1]] = 0.5
        weights = self.matrix.T @ np.outer(halves, area).ravel()
        return np.asarray(weights if self.average is None else self.average.T @ weights)


def _with_mean(hessian: list[Any]) -> list[Any]:
    return hessian if len(hessian) == 1 else [*hessian, (hessian[0] + hessian[2]) / 2]


def fit_whole(sites: Sites) -> WholeFit | None:
    """Prepares the fit of one quadric over all the sites. None where they do not determine one."""
    centre, radius = sites.extent()
    if radius == 0:
        return None
    terms = sites.terms(centre, radius)
    weighted = terms * sites.weight
    inverse, regular = inverted((weighted @ terms.T)[:, :, None])
    imbalance = float(hessian_gain(inverse)[0] * np.sqrt(sites.weight.sum()))
    if not regular[0] or imbalance > _UNDETERMINED:
        return None
    solve = inverse[:, :, 0] @ weighted
    solve += (np.eye(len(terms)) - solve @ terms.T) @ solve  # wins back the digits that normal equations lose
    return WholeFit(centre, radius, terms, solve, imbalance)


def fit_locally(
    sites: Sites, lines: Lines | None, radius: float | None = None, *, slopes: bool, blend: int = 1
) -> LocalFit | None:
    """Prepares the fit of a quadric around each site. None where the sites do not determine one.

    A `radius` is kept wherever it gives a well-conditioned fit. Discs grow in steps, and the map jumps at each step.
    So `blend` fits may be averaged, whose steps lie at different radii.
    """
    dimensions, size = sites.dimensions, sites.extent()[1]
    if size == 0:
        return None
    # No disc under a thousandth of the layout can hold a fit, and none need be larger than the layout.
    first = FIRST_RADIUS[dimensions] * size if radius is None else float(np.clip(radius, 1e-3 * size, 2.5 * size))
    centres, average, interpolate = sites.at.copy(), None, None
    if dimensions == 2 and len(sites) > MOST_SITES_FITTED_SINGLY:
        step = min(first, 2 * FIRST_RADIUS[2] * size) / CELLS_PER_RADIUS
        if lines is not None and len(lines) <= _MOST_LINES_KEPT_APART:
            cell, nodes = lines.cells(sites, step), partial(lines.marks, sites, step)
        else:
            squares = cells_over(sites, step)
            cell, nodes = squares.of_site, partial(squares.corners)
        if len(sites) > 1.5 * (cell.max() + 1):
            centres, interpolate = nodes()
            sites, average = sites.merged(cell)
    whole = fit_whole(sites)
    if whole is None:
        return None
    # A narrow strip can't meet the usual limits with any disc, and is held to what the whole of it can do.
    most_gain = max(MOST_GAIN[dimensions], 4 * whole.imbalance / np.sqrt(sites.weight.sum())) / size**2
    rule = Rule(first, most_gain if radius is None else np.inf, max(MOST_IMBALANCE, whole.imbalance))
    matrix, radii = fit_discs(sites, centres, rule, slopes=slopes)
    if blend > 1:
        for step in range(1, blend):
            matrix = matrix + fit_discs(sites, centres, replace(rule, stagger=step / blend), slopes=slopes)[0]
        matrix = matrix * (1 / blend)
    return LocalFit(whole, matrix, centres, radii, average, interpolate)


def _quadric(hessian: Floats, slope: Floats | None, interpolate: Sparse | None = None) -> Quadric:
    """Quadrics from (coefficients, n) arrays. A parabola along a line becomes a quadric that is straight in y."""
    if len(hessian) == 1:
        hessian = hessian * [[1.0], [0.0], [0.0]]
        slope = None if slope is None else slope * [[1.0], [0.0]]
    matrix = hessian.T @ _SYMMETRIC
    vector = None if slope is None else slope.T
    if interpolate is not None:
        matrix, vector = np.asarray(interpolate @ matrix), None if vector is None else np.asarray(interpolate @ vector)
    return Quadric(matrix.reshape(-1, 2, 2), np.zeros((len(matrix), 2)) if vector is None else vector)
