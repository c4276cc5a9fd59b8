"""Estimates a measurement's errors from the pair of scans itself.

post - pre is taken as a sum of the film's bending, each of the tool's errors, and the wafer's own shape times its
moves. The strengths are those that make the heights most likely, and what the heights do not call for is left out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from waferstress.analysis.error_model.alignment import Alignment, align
from waferstress.analysis.error_model.few_lines import strengths_and_freedom
from waferstress.analysis.error_model.likelihood import combined
from waferstress.analysis.error_model.parts import parts_of
from waferstress.analysis.error_model.placement import WHOLE, moves_of
from waferstress.analysis.error_model.propagation import Correction, Noise
from waferstress.analysis.geometry.disc_fields import DEGREES
from waferstress.analysis.geometry.modes import Modes, modes_of
from waferstress.analysis.geometry.sites import Sparse
from waferstress.analysis.prepare.heights import Heights
from waferstress.analysis.prepare.noise import LEAST_NOISE
from waferstress.analysis.values import ErrorModel, Placement
from waferstress.scan import Floats

LEAST_FREEDOM = 1.5
"""No error is widened by more than Student's t for this."""


@dataclass(frozen=True, eq=False)
class Errors:
    """A pair's errors, in the forms that their users need."""

    model: ErrorModel
    """For fits over the whole wafer."""
    noise: Noise
    """For the local fits."""
    misplacement: Floats
    """The part of post - pre at each site that the wafer's moves explain."""
    placement: Placement | None = None


def estimate_errors(heights: Heights, mixing: Sparse, each_line_seated: bool) -> Errors:
    """`mixing` turns independent noises into that of post - pre. `each_line_seated` is as for `modes_of`."""
    modes = modes_of(heights.sites, heights.lines, each_line_seated)
    pre, change = heights.z[:, 0], heights.z[:, 1] - heights.z[:, 0]
    if modes.free == 0:
        return _without_errors(modes, pre, change, Noise(((np.nan, mixing),)))
    if np.abs(np.r_[modes.of(change)[: modes.free], modes.rest(change)]).max() < LEAST_NOISE:
        return _without_errors(modes, pre, change, Noise(((LEAST_NOISE**2, mixing),)))
    parts = parts_of(heights, mixing, each_line_seated)
    if np.isnan(parts.neighbours_miss or 0.0):
        return _without_errors(modes, pre, change, Noise(((np.nan, mixing),)))

    found = align(parts, moves_of(heights.sites, heights.lines, modes), pre, change)
    strengths, freedom = strengths_and_freedom(found)
    # A strength that is known from few heights is itself unsure. Student's t keeps two deviations a 95% interval.
    freedom = np.clip(freedom, LEAST_FREEDOM, modes.free + modes.beyond)
    of_tool, _, of_moves = found.by_owner(strengths * (stdtrit(freedom, 0.975) / 1.96) ** 2)
    is_ripple = np.array([source.kind == "ripple" for source in parts.sources])
    plain, ripples = combined(parts.tool, of_tool * ~is_ripple), combined(parts.tool, of_tool * is_ripple)
    measured = modes.of(change)
    model = ErrorModel(modes, modes.of(pre), measured, measured, measured, plain + ripples, plain, ripples)
    noise = Noise(
        tuple((size, source.at_sites()) for size, source in zip(of_tool, parts.sources, strict=True) if size > 0)
    )
    errors = Errors(model, noise, np.zeros(len(change)))
    return _with_moves(errors, found, change, of_moves[found.moves.group]) if of_moves.any() else errors


def _without_errors(modes: Modes, pre: Floats, change: Floats, noise: Noise) -> Errors:
    """For heights that were calculated and not measured, or that are too few to show their errors."""
    measured, least = modes.of(change), LEAST_NOISE**2 * np.eye(modes.basis.shape[1])
    model = ErrorModel(modes, modes.of(pre), measured, measured, measured, least, least, 0 * least)
    return Errors(model, noise, np.zeros(len(change)))


def _with_moves(errors: Errors, found: Alignment, change: Floats, variances: Floats) -> Errors:
    """Adds what the wafer's moves explain, and the doubt that they leave. There is one variance for each move."""
    modes, moves, in_modes = errors.model.modes, found.moves, found.effects_in_modes
    misplacement = change - found.straightened + found.effects @ found.sizes
    missed = np.eye(len(variances)) - found.gain @ in_modes[: modes.free]
    estimate = np.asarray(modes.average.T @ (modes.basis[:, : modes.free] @ found.gain.T)).T
    noise = replace(errors.noise, correction=Correction(found.effects, estimate, (missed * variances) @ missed.T))

    # The scans tell how the two placings differ, but not where they lay on average, and the film moved with that too.
    # What a line's own turn does to a directed film is a bend of that line, and is counted already.
    film, unmoved = found.film(), np.zeros(len(variances))
    whole, uneven = (moves.effect(surface, unmoved).by_move for surface in (film, film * (DEGREES > 2)))
    carried = modes.of(np.where(moves.group == WHOLE, whole, uneven)) / 2
    covariance = errors.model.covariance + (in_modes * variances) @ in_modes.T + (carried * variances) @ carried.T
    aligned, straightened = modes.of(change - misplacement), modes.of(found.straightened)
    model = replace(errors.model, aligned=aligned, change=straightened, covariance=covariance)

    strengths = found.by_owner(found.fit.strengths)[2]
    return Errors(model, noise, misplacement, moves.placement(found.sizes, missed * strengths[moves.group], strengths))
