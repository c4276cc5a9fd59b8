"""How likely some heights are, if they are a sum of random parts with certain strengths (the restricted likelihood)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.blas import daxpy
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.optimize import nnls

from waferstress.analysis.geometry.sites import Flags
from waferstress.analysis.prepare.noise import LEAST_NOISE
from waferstress.scan import Floats

_DAMPING = 1e-4
"""Keeps a step finite where two parts look alike."""
_ROUNDING = 1e-13
"""The noise is kept above this share of the largest variance, or the covariance would be singular in floats."""


@dataclass(frozen=True, eq=False)
class Part:
    """Something random that may be in the heights, at a strength of 1."""

    covariance: Floats
    """In the layout's modes."""
    beyond: float = 0.0
    """Its mean square beyond the modes."""
    strongest: float = np.inf
    least_evidence: float = 1.5
    """The gain in log likelihood that it must bring, or it is taken to be absent."""
    unusual: bool = False
    """It is tried only where the other parts leave the heights clearly unexplained."""

    @cached_property
    def diagonal(self) -> Floats:
        return self.covariance.diagonal().copy()

    @cached_property
    def largest(self) -> float:
        return float(self.diagonal.max())


@dataclass(frozen=True, eq=False)
class Observed:
    """Heights, as the likelihood sees them."""

    values: Floats
    """Of the modes that no even film enters, which come first."""
    beyond: float
    """The mean square beyond the modes."""
    count_beyond: int


@dataclass(frozen=True, eq=False)
class Fit:
    """Parts at some strengths, and what they make of the heights. The first part is the independent noise."""

    parts: Sequence[Part]
    observed: Observed
    strengths: Floats

    @cached_property
    def covariance(self) -> Floats:
        return combined(self.parts, self.strengths)

    @cached_property
    def pull(self) -> Floats:
        """The values over their covariance. A part's share of the heights is its own covariance times this."""
        return self.solve(self.observed.values)

    @cached_property
    def likelihood(self) -> float:
        observed, variance = self.observed, self._beyond @ self.strengths
        if not (self._factor.diagonal() > 0).all():  # On noiseless heights, a trial can be singular in floats.
            return -np.inf
        inside = 2 * np.log(self._factor.diagonal()).sum() + observed.values @ self.pull
        return -float(inside + observed.count_beyond * (np.log(variance) + observed.beyond / variance)) / 2

    def solve(self, columns: Floats) -> Floats:
        return np.asarray(cho_solve((self._factor, True), columns, check_finite=False))

    def freedom(self) -> Floats:
        """For each part, the number of independent heights that its strength is known from.

        At the most likely strengths, that is also how much of it the heights hold.
        """
        pull, relative = self._padded_pull, self._beyond / (self._beyond @ self.strengths)
        held = [
            pull @ part.covariance @ pull if used else 0.0
            for part, used in zip(self.parts, self.strengths, strict=True)
        ]
        return np.asarray(self.strengths * (np.array(held) + self.observed.count_beyond * relative))

    def improved(self, allowed: Flags) -> tuple[Floats, float]:
        """Better strengths by Newton's method, with only the allowed parts, and the gain that they promise."""
        expected, found, curvature = self._slopes
        slope, lowest = (found - expected) / 2, np.zeros(len(allowed))
        lowest[0] = self.strengths[0] / 10
        used = np.flatnonzero(allowed & self._visible & (curvature.diagonal() > 0))
        scale = np.sqrt(curvature.diagonal()[used])
        damped = curvature + _DAMPING * np.diag(curvature.diagonal())
        root = np.linalg.cholesky(damped[used][:, used] / scale / scale[:, None])
        push = (slope + damped @ (self.strengths - lowest))[used] / scale
        strengths = lowest.copy()
        if len(used):
            strengths[used] += nnls(root.T, np.linalg.solve(root, push), maxiter=1000)[0] / scale
        strengths = within_bounds(self.parts, strengths)
        step = strengths - self.strengths
        return strengths, float(slope @ step - step @ curvature @ step / 2)

    def at(self, strengths: Floats) -> Fit:
        return Fit(self.parts, self.observed, within_bounds(self.parts, strengths))

    @cached_property
    def _visible(self) -> Flags:
        return visible(self.parts, self.observed)

    @cached_property
    def _beyond(self) -> Floats:
        return np.array([part.beyond for part in self.parts])

    @cached_property
    def _padded_pull(self) -> Floats:
        return np.concatenate([self.pull, np.zeros(len(self.covariance) - len(self.pull))])

    @cached_property
    def _factor(self) -> Floats:
        free = len(self.observed.values)
        return np.asarray(dpotrf(self.covariance[:free, :free].T, lower=True)[0])

    @cached_property
    def _slopes(self) -> tuple[Floats, Floats, Floats]:
        """For each part, how much of it the strengths expect and the heights hold; and the likelihood's curvature."""
        observed, free = self.observed, len(self.observed.values)
        weights, pull = np.zeros_like(self.covariance), self._padded_pull
        weights[:free, :free] = dpotri(self._factor, lower=True)[0].T
        weights[np.diag_indices(free)] /= 2  # only one triangle is filled, and counts twice
        shares = np.array([part.covariance @ pull for part in self.parts])[:, :free]
        relative = self._beyond / (self._beyond @ self.strengths)
        excess = observed.beyond / (self._beyond @ self.strengths)
        expected = np.array([2 * np.vdot(weights, part.covariance) for part in self.parts])
        expected += observed.count_beyond * relative
        found = shares @ self.pull + observed.count_beyond * excess * relative
        # The "average information", scaled so that a part far from its strength gets there in one step.
        curvature = shares @ self.solve(shares.T) + observed.count_beyond * excess * np.outer(relative, relative)
        scale = np.sqrt(np.maximum(expected, 0) / np.maximum(found, 1e-12 * np.abs(expected) + 1e-200))
        return expected, found, curvature * scale[:, None] * scale / 2


def combined(parts: Sequence[Part], strengths: Floats) -> Floats:
    """The covariance of the parts together."""
    total = strengths[0] * parts[0].covariance.ravel()
    for part, strength in zip(parts[1:], strengths[1:], strict=True):
        if strength > 0:
            total = daxpy(part.covariance.ravel(), total, a=strength)
    return np.reshape(total, parts[0].covariance.shape)


def visible(parts: Sequence[Part], observed: Observed) -> Flags:
    """Which parts show in the heights at all. One that is just like an even film does not."""
    free = len(observed.values)
    return np.array([max(part.diagonal[:free].max(), part.beyond) > 1e-9 * part.largest for part in parts])


def within_bounds(parts: Sequence[Part], strengths: Floats) -> Floats:
    """The nearest strengths that the parts may have."""
    bounded = np.minimum(strengths, [part.strongest for part in parts])
    bounded[0] = max(bounded[0], _ROUNDING * bounded @ [part.largest for part in parts], LEAST_NOISE**2)
    return np.asarray(bounded)
