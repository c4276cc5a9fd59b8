"""Carries the noise in the heights through interpolation, levelling and the fits. All three are linear."""

from dataclasses import dataclass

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
        average = fit.average
        mixing = self.mixing if average is None else average @ self.mixing
        variance = row_squares(matrix, mixing)
        if self.level is not None:
            ramps = matrix @ (self.level.ramps if average is None else average @ self.level.ramps).toarray()
            estimate = self.mixing.T @ self.level.estimate.T
            variance += (ramps * (ramps @ (estimate.T @ estimate) - 2 * (matrix @ (mixing @ estimate)))).sum(axis=1)
        deviation = self.size * np.sqrt(np.maximum(variance, 0))
        return np.asarray(deviation if fit.bilinear is None else fit.bilinear @ deviation)

    def of_average(self, fit: LocalFit, matrix: Sparse, area: Floats) -> float:
        """One standard deviation of its average by area, in which overlapping neighbourhoods err together."""
        weights = matrix.T @ (area if fit.bilinear is None else fit.bilinear.T @ area)
        return self.of_sum(weights if fit.average is None else fit.average.T @ weights)
