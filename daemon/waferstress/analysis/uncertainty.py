"""Carries the noise in the heights through interpolation, levelling and the fits. All three are linear."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from waferstress.analysis.levelling import Levelling
from waferstress.analysis.noise import row_squares
from waferstress.analysis.quadrics import LocalFit
from waferstress.analysis.sites import Sparse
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
        return self.size * float(np.linalg.norm(self.mixing.T @ weights))

    def at_sites(self, fit: LocalFit, matrix: Sparse) -> Floats:
        """One standard deviation, at each site, of what one of the fit's matrices gives."""
        average, bilinear = fit.average, fit.bilinear
        mixing = self.mixing if average is None else average @ self.mixing
        variance = row_squares(matrix, mixing) if bilinear is None else _between_corners(bilinear, matrix, mixing)
        if self.level is not None:
            estimate = self.mixing.T @ self.level.estimate.T
            ramps = matrix @ (self.level.ramps if average is None else average @ self.level.ramps).toarray()
            shared = ramps @ (estimate.T @ estimate) - 2 * (matrix @ (mixing @ estimate))
            variance += (ramps * shared if bilinear is None else (bilinear @ ramps) * (bilinear @ shared)).sum(axis=1)
        return np.asarray(self.size * np.sqrt(np.maximum(variance, 0)))

    def of_average(self, fit: LocalFit, matrix: Sparse, area: Floats) -> float:
        """One standard deviation of its average by area, in which overlapping neighbourhoods err together."""
        weights = matrix.T @ (area if fit.bilinear is None else fit.bilinear.T @ area)
        return self.of_sum(weights if fit.average is None else fit.average.T @ weights)


def _between_corners(bilinear: Sparse, matrix: Sparse, mixing: Sparse) -> Floats:
    """The variance of each value that is interpolated from four corners, whose discs overlap."""
    rows = matrix.tocsr()
    felt = (rows @ (mixing @ mixing.T)).tocsr().sorted_indices()
    corner, share = bilinear.indices.reshape(-1, 4).T, bilinear.data.reshape(-1, 4).T
    _, one_site, cell = np.unique(corner[0], return_index=True, return_inverse=True)
    variance = np.zeros(len(cell))
    for a, b in combinations_with_replacement(range(4), 2):
        covariance = felt[corner[a, one_site]].multiply(rows[corner[b, one_site]]).sum(axis=1)
        variance += (1 + (a != b)) * share[a] * share[b] * covariance[cell]
    return variance
