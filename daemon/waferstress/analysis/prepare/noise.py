"""Estimates the noise in the scans from the scans themselves."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.nearby import leave_one_out, sample
from waferstress.analysis.geometry.sites import Sites, Sparse
from waferstress.analysis.prepare.heights import Heights
from waferstress.scan import Floats

LEAST_NOISE = 1e-15
"""So that even computed, noiseless heights can be weighted by their noise."""

_SLOW_ORDERS = range(8, 54)
_LONG_WAVES = 14
"""How many of those orders, from the first."""
_FEWEST_FOR_SLOW_NOISE = 90


def noise_of_change(heights: Heights, mixing: Sparse) -> float:
    """The size of the independent noises that `mixing` turns into that of post - pre. NaN with no site to spare.

    The wafer's fine shape is not in the difference, and the film's own shape is predicted by each site's neighbours.
    """
    change = heights.z[:, 1] - heights.z[:, 0]
    independent = mixing.shape[0] == mixing.shape[1]
    scores, slow, freedom = [], [], 0.0
    for own, sites in heights.parts():
        residual, gain = leave_one_out(sites, sample(sites))
        mixed = None if independent else mixing.tocsr()[own]
        known = np.isfinite(gain)
        if mixed is not None:
            gain = np.sqrt(row_squares(residual, mixed))
        scores.append(np.asarray(residual @ change[own])[known] / gain[known])
        spare = max(known.sum() - 3 * sites.dimensions, 0)
        freedom += min(spare, 3 + spare / 2)  # neighbouring residuals share their points
        if sites.dimensions == 1 and len(sites) >= _FEWEST_FOR_SLOW_NOISE:
            waves = _slow_waves(sites)
            size = 1 if mixed is None else np.linalg.norm(np.asarray(mixed.T @ waves.T), axis=0)
            slow.append(waves @ change[own] / size)
    if freedom == 0:
        return np.nan
    noise = _trimmed_rms(np.concatenate(scores))
    if slow:
        # A stylus drifts, so neighbouring points err together, and curvature feels the noise in long waves. The
        # longest may hold the film's own shape too, so they count only as far as the middle ones bear them out.
        long, middle = np.hsplit(np.array(slow), [_LONG_WAVES])
        drift = _trimmed_rms(middle.ravel())
        if drift > noise * (1 + 2.5 / np.sqrt(2 * middle.size)):
            noise, freedom = float(np.clip(_trimmed_rms(long.ravel()), drift, 3 * drift)), long.size
        noise = max(noise, drift)
    # An estimate from few sites is itself unsure. Student's t keeps two deviations a 95% interval.
    return max(noise * float(stdtrit(freedom, 0.975)) / 1.96, LEAST_NOISE)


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


@LAYOUTS.remembered
def _slow_waves(sites: Sites) -> Floats:
    """Orthonormal polynomials along a line, with waves from a few neighbourhoods long to a fraction of one."""
    centre, radius = sites.extent()
    root = np.sqrt(sites.weight)[:, None]
    basis = np.polynomial.chebyshev.chebvander((sites.at[0] - centre[0]) / radius, _SLOW_ORDERS[-1])
    if sites.spread is not None:
        basis[:, 2] += 2 * sites.spread[0] / radius**2
    return np.asarray((np.linalg.qr(basis * root)[0][:, _SLOW_ORDERS.start :] * root).T)


def _trimmed_rms(values: Floats) -> float:
    """The root mean square, without what is far beyond the bulk: a feature too narrow for neighbours to predict."""
    size = np.abs(values)
    bulk = size[size <= 3.5 * np.quantile(size, 0.8)]
    return float(np.sqrt(np.mean((bulk if bulk.any() else size) ** 2)))
