"""Carries the noise in the heights through interpolation, levelling and the fits. All three are linear."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from waferstress.analysis.fit.quadrics import LocalFit
from waferstress.analysis.geometry.sites import Sparse
from waferstress.analysis.prepare.levelling import Levelling
from waferstress.analysis.prepare.noise import row_squares
from waferstress.scan import Floats


@dataclass(frozen=True, eq=False)
class Noise:
    """The noise in post - pre: `size` times `mixing` times independent unit noises, and then levelled."""

    size: float
    mixing: Sparse
    level: Levelling | None = None

    def of_sum(self, weights: Floats) -> float:
        """One standard deviation of a weighted sum of the heights."""
        if self.level is not None:
            weights = weights - (self.level.ramps.T @ weights) @ self.level.estimate
        return self.size * float(np.linalg.norm(np.asarray(self.mixing.T @ weights)))

    def at_sites(self, fit: LocalFit, matrix: Sparse) -> Floats:
        """One standard deviation, at each site, of what one of the fit's matrices gives."""
        average, interpolate = fit.average, fit.interpolate
        mixing = self.mixing if average is None else average @ self.mixing
        variance = row_squares(matrix, mixing) if interpolate is None else _between_discs(interpolate, matrix, mixing)
        if self.level is not None:
            # Levelling takes ramps @ estimate away: add that part's variance, less twice what it shares with the rest.
            estimate = self.mixing.T @ self.level.estimate.T
            ramps = matrix @ (self.level.ramps if average is None else average @ self.level.ramps).toarray()
            shared = ramps @ (estimate.T @ estimate) - 2 * (matrix @ (mixing @ estimate))
            if interpolate is not None:
                ramps, shared = interpolate @ ramps, interpolate @ shared
            variance += (ramps * shared).sum(axis=1)
        return np.asarray(self.size * np.sqrt(np.maximum(variance, 0)))

    def of_average(self, fit: LocalFit, matrix: Sparse, area: Floats) -> float:
        """One standard deviation of its average by area, in which overlapping neighbourhoods err together."""
        weights = matrix.T @ (area if fit.interpolate is None else fit.interpolate.T @ area)
        return self.of_sum(np.asarray(weights if fit.average is None else fit.average.T @ weights))


def _between_discs(interpolate: Sparse, matrix: Sparse, mixing: Sparse) -> Floats:
    """The variance of each value that is interpolated from the discs around it, which overlap."""
    rows = matrix.tocsr()
    felt = (rows @ (mixing @ mixing.T)).tocsr().sorted_indices()
    corner, share = (values.reshape(interpolate.shape[0], -1).T for values in (interpolate.indices, interpolate.data))
    _, one_site, cell = np.unique(corner[0], return_index=True, return_inverse=True)
    variance = np.zeros(len(cell))
    for a, b in combinations_with_replacement(range(len(corner)), 2):
        covariance = felt[corner[a, one_site]].multiply(rows[corner[b, one_site]]).sum(axis=1)
        variance += (1 + (a != b)) * share[a] * share[b] * covariance[cell]
    return variance
