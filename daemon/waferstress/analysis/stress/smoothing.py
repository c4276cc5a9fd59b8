"""Least squares for an uneven field, averaged over its priors by how likely each makes the heights."""

from dataclasses import dataclass

import numpy as np

from waferstress.analysis.stress.priors import Priors
from waferstress.scan import Floats

STRENGTHS = np.logspace(0, 13, 66)
"""Of a prior's best seen pattern, in units of the noise's variance."""
EVEN_ODDS = 1.0
"""Before the heights are seen, those of an even film against all uneven ones."""
_NEGLIGIBLE = 1e-4
"""A prior that is less probable is left out."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Fitted values with their uncertainty."""

    value: Floats
    spread: Floats
    """The covariance of `value` is spread @ spread.T."""


@dataclass(frozen=True, eq=False)
class _Candidate:
    """One prior, in the independent patterns that the heights see of it."""

    patterns: Floats
    found: Floats
    """How much the heights overlap with each pattern."""
    variance: Floats
    """(strengths, patterns): of each pattern's amount, once the heights are known."""
    evidence: Floats
    """At each strength, the gain in log likelihood over an even film."""


def smooth_fit(design: Floats, heights: Floats, priors: Priors) -> Estimate:
    """Fit heights of unit noise. The columns are the loads of a `Response`; the three uniform ones have no prior."""
    uniform = np.asarray(np.linalg.pinv(design[:, :3]), dtype=float)
    uneven = design[:, 3:] - design[:, :3] @ (uniform @ design[:, 3:])
    field = _uneven_field(uneven, heights - design[:, :3] @ (uniform @ heights), priors)
    # The uniform part is whatever the uneven field leaves, so it takes on that field's doubt too.
    handed_on = np.vstack([-uniform @ design[:, 3:], np.eye(uneven.shape[1])])
    own = np.pad(_square(uniform), ((0, uneven.shape[1]), (0, 0)))
    value = handed_on @ field.value
    value[:3] += uniform @ heights
    return Estimate(value, np.hstack([own, handed_on @ field.spread]))


def _uneven_field(design: Floats, heights: Floats, priors: Priors) -> Estimate:
    gram, overlap = design.T @ design, design.T @ heights
    roots, beforehand = zip(*priors.worth_trying(gram, overlap), strict=True)
    candidates = [_candidate(root, gram, overlap) for root in roots]
    evidence = np.array([candidate.evidence for candidate in candidates])
    evidence += np.log(beforehand)[:, None] - np.log(len(STRENGTHS))
    chances = np.exp(evidence - np.logaddexp.reduce(np.r_[evidence.ravel(), np.log(EVEN_ODDS)]))
    chances *= chances.sum(axis=1, keepdims=True) > _NEGLIGIBLE
    even = max(1 - chances.sum(), 0) * (chances.sum() < 1 - 20 * _NEGLIGIBLE)
    chances /= chances.sum() + even

    fields, spreads = [np.zeros(len(gram))], []
    for candidate, chance in zip(candidates, chances, strict=True):
        if chance.any():
            fields.append(candidate.patterns @ (chance @ candidate.variance * candidate.found) / chance.sum())
            spreads.append(candidate.patterns * np.sqrt(chance @ candidate.variance))
    weights = np.array([even, *(chance.sum() for chance in chances if chance.any())])
    value = weights @ np.array(fields)
    spread = np.hstack([*spreads, (np.array(fields) - value).T * np.sqrt(weights)])
    return Estimate(value, _square(spread))


def _square(spread: Floats) -> Floats:
    """A root of the same covariance with no more columns than rows."""
    return spread if spread.shape[1] <= len(spread) else np.asarray(np.linalg.qr(spread.T, mode="r")).T


def _candidate(prior: Floats, gram: Floats, overlap: Floats) -> _Candidate:
    seen, axes = np.linalg.eigh(prior.T @ gram @ prior)
    seen, patterns = np.maximum(seen, 1e-15 * seen[-1] + 1e-300), prior @ axes
    found = patterns.T @ overlap
    strength = STRENGTHS[:, None] / seen[-1]
    variance = strength / (1 + strength * seen)
    return _Candidate(patterns, found, variance, (variance @ found**2 - np.log1p(strength * seen).sum(axis=1)) / 2)
