"""Carries a measurement's errors through the corrections and the local fits, all of which are linear."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag
from scipy.sparse import diags_array

from waferstress.analysis.fit.quadrics import LocalFit
from waferstress.analysis.geometry.sites import Ints, Sparse
from waferstress.analysis.prepare.levelling import Levelling
from waferstress.analysis.prepare.noise import row_squares
from waferstress.scan import Floats

_SITES_FOR_CORRELATION = 60


@dataclass(frozen=True, eq=False)
class Correction:
    """Shapes that were taken out of the heights, in amounts that were estimated from those same heights."""

    shapes: Floats
    """(sites, k)."""
    estimate: Floats
    """(k, sites): from the heights to the amounts."""
    missed: Floats
    """(k, k): the covariance of what the estimate would miss of the true amounts, even without noise."""


@dataclass(frozen=True, eq=False)
class Noise:
    """The errors in post - pre at the sites."""

    sources: tuple[tuple[float, Sparse], ...]
    """Each one's variance and root. The first is the independent noise, whose variance is NaN if it is unknown."""
    correction: Correction | None = None

    def levelled(self, level: Levelling) -> Noise:
        """The errors once the lines have been levelled too."""
        ramps, count, earlier = level.ramps.toarray(), len(level.estimate), self.correction
        both = Correction(ramps, level.estimate, np.zeros((count, count)))
        if earlier is not None:
            shapes, estimate = np.hstack([ramps, level(earlier.shapes)]), np.vstack([level.estimate, earlier.estimate])
            both = Correction(shapes, estimate, block_diag(both.missed, earlier.missed))
        return replace(self, correction=both)

    def of_each_height(self) -> Floats:
        """One standard deviation of the independent noise alone."""
        variance, root = self.sources[0]
        return np.asarray(np.sqrt(variance * root.power(2).sum(axis=1)))

    def of_sums(self, weights: Floats) -> Floats:
        """One standard deviation of each weighted sum of the heights, from (sites, sums) weights."""
        variance = np.zeros(weights.shape[1])
        if (correction := self.correction) is not None:
            felt = correction.shapes.T @ weights
            variance += (felt * (correction.missed @ felt)).sum(axis=0)
            weights = weights - correction.estimate.T @ felt
        for size, root in self.sources:
            variance += size * np.square(np.asarray(root.T @ weights)).sum(axis=0)
        return np.sqrt(np.maximum(variance, 0))

    def at_sites(self, fit: LocalFit, rows: Ints | None, variances_under: Callable[[Sparse], Floats]) -> Floats:
        """One standard deviation of each of `fit.components` at each site of a fit over some rows, or over all.

        `variances_under` is `unit_variances` for that fit, which the caller may remember.
        """
        variance = sum(size * variances_under(root if rows is None else root[rows]) for size, root in self.sources)
        if self.correction is not None:
            # Add the variance of what the correction takes away, less twice what that shares with the rest.
            columns = np.hstack([self.correction.shapes, self._shared_with_estimate])
            shapes, shared = np.split(fit.components(columns if rows is None else columns[rows]), 2, axis=2)
            own = self.correction.estimate @ self._shared_with_estimate + self.correction.missed
            variance += np.einsum("cnk,cnk->cn", shapes, shapes @ own - 2 * shared)
        return np.asarray(np.sqrt(np.maximum(variance, 0)))

    @cached_property
    def _shared_with_estimate(self) -> Floats:
        """(sites, k): the covariance of the heights' errors with the correction's amounts."""
        assert self.correction is not None
        estimate = np.ascontiguousarray(self.correction.estimate.T)
        return np.asarray(sum(size * np.asarray(root @ (root.T @ estimate)) for size, root in self.sources))


def unit_variances(fit: LocalFit, root: Sparse) -> Floats:
    """The variance of each of `fit.components` at each site, under one source of unit size."""
    root = root if fit.average is None else fit.average @ root
    if root.shape[1] > root.shape[0] and np.diff(root.tocsc().indptr).max() == 1:
        # Each cause reaches one cell only, so one cause for each cell does as well.
        root = diags_array(np.sqrt(root.power(2).sum(axis=1))).tocsr()
    matrices = fit.component_matrices()
    if fit.interpolate is None:
        return np.array([row_squares(matrix, root) for matrix in matrices])
    return np.array([_between_discs(fit.interpolate, matrix, root) for matrix in matrices])


def _between_discs(interpolate: Sparse, matrix: Sparse, root: Sparse) -> Floats:
    """The variance of each value that is interpolated from the discs around it, which overlap.

    Neighbouring discs err together by about as much everywhere, so that is worked out at a few sites only.
    """
    corner = interpolate.indices.reshape(interpolate.shape[0], -1).T
    share = interpolate.data.reshape(interpolate.shape[0], -1).T
    deviation = np.sqrt(row_squares(matrix, root))[corner]
    few = np.linspace(0, corner.shape[1] - 1, _SITES_FOR_CORRELATION).astype(np.intp)
    felt = [
        (matrix.tocsr()[discs] @ root).multiply(1 / (size[:, None] + 1e-300)).tocsr()
        for discs, size in zip(corner[:, few], deviation[:, few], strict=True)
    ]
    for each in felt:
        each.sort_indices()
    correlation = np.array([[one.multiply(other).sum() for other in felt] for one in felt]) / len(few)
    return np.asarray(np.sum(share * deviation * (correlation @ (share * deviation)), axis=0))
