"""Estimates the noise in the scans from the scans themselves."""

import numpy as np
from scipy.sparse import csr_array

from waferstress.analysis.geometry.nearby import leave_one_out, sample
from waferstress.analysis.geometry.sites import Sparse
from waferstress.analysis.prepare.heights import Heights
from waferstress.scan import Floats

LEAST_NOISE = 1e-15
"""So that even computed, noiseless heights can be weighted by their noise."""


def noise_of_change(heights: Heights, mixing: Sparse) -> float:
    """The size of the independent noises that `mixing` turns into that of post - pre. NaN with no site to spare.

    The wafer's fine shape is not in the difference, and the film's own shape is predicted by each site's neighbours.
    """
    change, scores, spare = heights.z[:, 1] - heights.z[:, 0], [], 0
    for own, sites in heights.parts():
        residual, gain = leave_one_out(sites, sample(sites))
        known = np.isfinite(gain)
        gain = np.sqrt(row_squares(residual, mixing.tocsr()[own]))
        scores.append(np.asarray(residual @ change[own])[known] / gain[known])
        spare += max(known.sum() - 3 * sites.dimensions, 0)
    return max(_trimmed_rms(np.concatenate(scores)), LEAST_NOISE) if spare else np.nan


def roughness(heights: Heights) -> float:
    """One scan's noise for one point, with as much of the wafer's fine shape as its neighbours can't predict."""
    scores = unpredicted(heights)[:, 0]
    return max(_trimmed_rms(scores), LEAST_NOISE) if len(scores) else np.nan


def unpredicted(heights: Heights) -> Floats:
    """(some sites, scans): what the neighbours miss of each height, scaled to the noise of one point."""
    scores = []
    for own, sites in heights.parts():
        residual, gain = leave_one_out(sites, sample(sites))
        scores.append((np.asarray(residual @ heights.z[own]) / gain[:, None])[np.isfinite(gain)])
    return np.concatenate(scores)


def row_squares(matrix: Sparse, mixing: Sparse) -> Floats:
    """The variance of each entry of matrix @ mixing @ (unit noises), a few rows at a time to bound the memory."""
    rows, mixing = matrix.tocsr(), mixing.tocsr()
    blocks = (rows[start : start + 4096] @ mixing for start in range(0, rows.shape[0], 4096))
    ones = np.ones(mixing.shape[1])
    return np.concatenate([csr_array((b.data**2, b.indices, b.indptr), shape=b.shape) @ ones for b in blocks])


def _trimmed_rms(values: Floats) -> float:
    """The root mean square, without what is far beyond the bulk: a feature too narrow for neighbours to predict."""
    size = np.abs(values)
    bulk = size[size <= 3.5 * np.quantile(size, 0.8)]
    return float(np.sqrt(np.mean((bulk if bulk.any() else size) ** 2)))
