"""Estimates the noise in the scans from the scans themselves."""

import numpy as np
from scipy.special import stdtrit

from waferstress.analysis.cache import LAYOUTS
from waferstress.analysis.nearby import leave_one_out
from waferstress.analysis.sites import Sites, Sparse
from waferstress.analysis.survey import Survey
from waferstress.scan import Floats

LEAST_NOISE = 1e-15
"""So that even computed, noiseless heights can be weighted by their noise."""

_SLOW_ORDERS = range(18, 42)
_FEWEST_FOR_SLOW_NOISE = 90


def noise_of_change(survey: Survey, mixing: Sparse) -> float:
    """The size of the independent noises that `mixing` turns into that of post - pre. NaN with no site to spare.

    The wafer's fine shape is not in the difference, and the film's own shape is predicted by each site's neighbours.
    """
    change = survey.z[:, 1] - survey.z[:, 0]
    independent = mixing.shape[0] == mixing.shape[1]
    scores, slow, freedom = [], [], 0.0
    for own, sites in survey.parts():
        residual, gain = leave_one_out(sites)
        mixed = None if independent else mixing.tocsr()[own]
        known = np.isfinite(gain)
        if mixed is not None:
            gain = np.sqrt(row_squares(residual, mixed))
        scores.append((residual @ change[own])[known] / gain[known])
        spare = max(known.sum() - 3 * sites.dimensions, 0)
        freedom += min(spare, 3 + spare / 2)  # neighbouring residuals share their readings
        if sites.dimensions == 1 and len(sites) >= _FEWEST_FOR_SLOW_NOISE:
            waves = _slow_waves(sites)
            size = 1 if mixed is None else np.linalg.norm(mixed.T @ waves.T, axis=0)
            slow.append(waves @ change[own] / size)
    if freedom == 0:
        return np.nan
    noise = _trimmed_rms(np.concatenate(scores))
    if slow:
        # A stylus drifts, so neighbouring readings err together. Curvature feels the noise in long waves.
        amplitudes = np.concatenate(slow)
        drift = _trimmed_rms(amplitudes, 0.5)
        if drift > noise * (1 + 2 / np.sqrt(2 * len(amplitudes))):
            noise, freedom = drift, len(amplitudes)
    # An estimate from few sites is itself unsure. Student's t keeps two deviations a 95% interval.
    return max(noise * float(stdtrit(freedom, 0.975)) / 1.96, LEAST_NOISE)


def roughness(survey: Survey) -> float:
    """One scan's noise for one reading, with as much of the wafer's fine shape as its neighbours can't predict."""
    scores = []
    for own, sites in survey.parts():
        residual, gain = leave_one_out(sites)
        scores.append((residual @ survey.z[own, 0] / gain)[np.isfinite(gain)])
    pooled = np.concatenate(scores)
    return max(_trimmed_rms(pooled), LEAST_NOISE) if len(pooled) else np.nan


def row_squares(matrix: Sparse, mixing: Sparse) -> Floats:
    """The variance of each entry of matrix @ mixing @ (unit noises), a few rows at a time to bound the memory."""
    rows, mixing = matrix.tocsr(), mixing.tocsr()
    blocks = (rows[start : start + 4096] @ mixing for start in range(0, rows.shape[0], 4096))
    return np.concatenate(
        [np.add.reduceat(np.append(b.data**2, 0), b.indptr[:-1]) * (np.diff(b.indptr) > 0) for b in blocks]
    )


@LAYOUTS.remembered
def _slow_waves(sites: Sites) -> Floats:
    """Orthonormal polynomials along a line, with waves a little shorter than a neighbourhood is wide."""
    centre, radius = sites.extent()
    root = np.sqrt(sites.weight)[:, None]
    basis = np.polynomial.chebyshev.chebvander((sites.at[0] - centre[0]) / radius, _SLOW_ORDERS[-1])
    if sites.spread is not None:
        basis[:, 2] += 2 * sites.spread[0] / radius**2
    return np.asarray((np.linalg.qr(basis * root)[0][:, _SLOW_ORDERS.start :] * root).T)


def _trimmed_rms(values: Floats, quantile: float = 0.8) -> float:
    """Without what is far beyond the bulk: a real feature that is too narrow for the neighbours to predict."""
    size = np.abs(values)
    bulk = size[size <= 3 / quantile * np.quantile(size, quantile)]
    return float(np.sqrt(np.mean((bulk if bulk.any() else size) ** 2)))
