"""Searches for the strengths of the random parts that make the heights most likely, with as few parts as will do."""

from collections.abc import Sequence

import numpy as np

from waferstress.analysis.error_model.likelihood import Fit, Observed, Part, visible, within_bounds
from waferstress.analysis.prepare.noise import LEAST_NOISE
from waferstress.scan import Floats

UNUSUAL_EVIDENCE = 3.0
"""The gain in log likelihood that the unusual parts must promise, to be tried."""

_NEAR = 1.0
"""From where the next step promises no more log likelihood than this, one step is enough."""
_MOST_STEPS = 25
_QUICK_STEPS = 60


def first_guess(parts: Sequence[Part], observed: Observed) -> Fit:
    """The most likely strengths of the usual parts if the modes were independent, which costs next to nothing."""
    free = len(observed.values)
    variances = np.array([np.r_[part.diagonal[:free], part.beyond] for part in parts])
    squares = np.maximum(np.r_[observed.values**2, observed.beyond], LEAST_NOISE**2)
    count = np.r_[np.ones(free), observed.count_beyond]
    used = visible(parts, observed) & [not part.unusual for part in parts]
    variances = np.maximum(variances[used], 0)
    guess = variances @ (count * squares) / (variances**2 @ count)
    for _ in range(_QUICK_STEPS):
        variance = guess @ variances
        guess *= (variances @ (count * squares / variance**2)) / (variances @ (count / variance))
    strengths = np.zeros(len(parts))
    strengths[used] = guess
    return Fit(parts, observed, within_bounds(parts, strengths))


def most_likely(fit: Fit) -> Fit:
    """Climbs from a fit to near the most likely strengths."""
    for _ in range(_MOST_STEPS):
        strengths, gain = _next_step(fit)
        better = None if gain < _NEAR else _uphill(fit, strengths)
        if better is None:
            break
        fit = better
    return fit


def without_needless_parts(fit: Fit) -> Fit:
    """Takes the last step from near the top, without the parts that the others can stand in for."""
    best = _uphill(fit, _next_step(fit)[0]) or fit
    kept, others = best.strengths > 0, ~np.eye(len(fit.parts), dtype=bool)
    promised = {part: fit.improved(kept & others[part])[1] for part in np.flatnonzero(kept)[1:]}
    for part in sorted(promised, key=lambda part: -promised[part]):
        least = fit.parts[part].least_evidence
        # The promise is rough, so it only saves the trial of a part that is clearly needed.
        if promised[part] > -4 * least:
            trial = fit.at(fit.improved(kept & others[part])[0])
            if trial.likelihood > best.likelihood - least:
                best, kept[part] = trial, False
    return best


def _next_step(fit: Fit) -> tuple[Floats, float]:
    """As `Fit.improved`, but new unusual parts come in only if they promise much."""
    usual = np.array([not part.unusual for part in fit.parts]) | (fit.strengths > 0)
    plain, full = fit.improved(usual), fit.improved(np.ones(len(usual), dtype=bool))
    return full if full[1] - plain[1] > UNUSUAL_EVIDENCE else plain


def _uphill(fit: Fit, strengths: Floats) -> Fit | None:
    """A more likely fit at those strengths, or on the way there."""
    trials = (fit.at(fit.strengths + share * (strengths - fit.strengths)) for share in (1, 0.7, 0.3, 0.05))
    return next((trial for trial in trials if trial.likelihood > fit.likelihood), None)
