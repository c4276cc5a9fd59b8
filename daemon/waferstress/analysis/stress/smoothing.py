"""Least squares for an uneven field, smoothed by the Gaussian prior that makes the heights most likely."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from waferstress.analysis.geometry import disc
from waferstress.analysis.stress.outline import Outline
from waferstress.scan import Floats

LENGTHS = (0.09, 0.14, 0.2, 0.3, 0.45, 0.7, 1.1, 1.8, 3.0)
"""Over which the field may change, in wafer radii."""
TRENDS = (1, 2, 4)
"""Degrees of plain polynomials. A Gaussian prior would bend a slope or a bowl back outside the scanned area."""
STRENGTHS = np.logspace(-1, 13, 85)
"""Of the prior's best seen pattern, in units of the noise's variance."""
LEAST_EVIDENCE = 4.0
"""The gain in log likelihood that an uneven field must bring. Noise alone seldom gives as much."""
NOISE_WEIGHT = 8
"""The stated noise counts as this many residuals. It decides where a sparse scan leaves few of its own."""
LEAST_NOISE = 0.9
"""As a share of the stated noise, which allows for a tool's drift. Residuals from point to point do not show that."""


@dataclass(frozen=True, eq=False)
class Estimate:
    value: Floats
    spread: Floats
    """The covariance of `value` is spread @ spread.T."""


def smooth_fit(design: Floats, heights: Floats, freedom: int, degree: int, outline: Outline) -> Estimate:
    """Fit heights of unit noise. The columns are the loads of `bending.deflections`; the uniform ones have no prior."""
    uniform = np.linalg.pinv(design[:, :3])
    uneven = design[:, 3:] - design[:, :3] @ (uniform @ design[:, 3:])
    rest = heights - design[:, :3] @ (uniform @ heights)
    field, noise = _uneven_field(uneven, rest, freedom - 3 + NOISE_WEIGHT, degree, outline)
    # The uniform part is whatever the uneven field leaves, so it takes on that field's doubt too.
    handed_on = np.vstack([-uniform @ design[:, 3:], np.eye(uneven.shape[1])])
    own = np.pad(noise * np.linalg.cholesky(uniform @ uniform.T), ((0, uneven.shape[1]), (0, 0)))
    value = handed_on @ field.value
    value[:3] += uniform @ heights
    return Estimate(value, np.hstack([own, handed_on @ field.spread]))


def _uneven_field(
    design: Floats, heights: Floats, freedom: int, degree: int, outline: Outline
) -> tuple[Estimate, float]:
    """The field, and the noise that its residuals show."""
    gram, overlap, total = design.T @ design, design.T @ heights, heights @ heights + NOISE_WEIGHT
    noise, likelihood = _noise_and_likelihood(np.asarray(total), freedom)
    field, best = Estimate(np.zeros(len(gram)), np.zeros((len(gram), 0))), likelihood + LEAST_EVIDENCE
    for prior in _priors(degree, outline):
        seen, axes = np.linalg.eigh(prior.T @ gram @ prior)
        seen, patterns = np.maximum(seen, 0), prior @ axes
        found = patterns.T @ overlap
        strength = STRENGTHS[:, None] / seen[-1]
        variance = strength / (1 + strength * seen)
        # The floor is the rounding of the subtraction.
        noises, likelihood = _noise_and_likelihood(np.maximum(total - variance @ found**2, 1e-13 * total), freedom)
        likelihood -= np.log1p(strength * seen).sum(axis=1) / 2
        if likelihood[i := np.argmax(likelihood)] > best:
            best, noise = likelihood[i], noises[i]
            field = Estimate(patterns @ (variance[i] * found), noise * patterns * np.sqrt(variance[i]))
    return field, float(noise)


def _noise_and_likelihood(misfit: Floats, freedom: int) -> tuple[Floats, Floats]:
    noise = np.maximum(np.sqrt(misfit / freedom), LEAST_NOISE)
    return noise, -freedom * np.log(noise) - misfit / (2 * noise**2)


@lru_cache(maxsize=4)
def _priors(degree: int, outline: Outline) -> tuple[Floats, ...]:
    """For each length and trend, a square root of the covariance of the polynomials' coefficients."""
    x, y, weight = outline.quadrature(degree + 2)
    project = outline.polynomials(x, y, degree)[:, 1:].T * weight
    distance_squared = (x[:, None] - x) ** 2 + (y[:, None] - y) ** 2
    roots = [np.eye(len(project))[:, : len(disc.degrees(trend)) - 1] for trend in TRENDS]
    for length in LENGTHS:
        power, axes = np.linalg.eigh(project @ np.exp(-distance_squared / (2 * length**2)) @ project.T)
        kept = power > 1e-11 * power[-1]
        roots.append(axes[:, kept] * np.sqrt(power[kept]))
    return tuple(roots)
