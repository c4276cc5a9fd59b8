"""Fits post - pre with the tool's errors, the film and the wafer's moves together.

A move's effect is linear only while it is small beside the wafer's waviness, so the fit is repeated about each answer.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from waferstress.analysis.error_model.likelihood import Fit
from waferstress.analysis.error_model.parts import Parts
from waferstress.analysis.error_model.placement import Moves
from waferstress.analysis.error_model.search import first_guess, most_likely, without_needless_parts
from waferstress.analysis.error_model.smooth_shapes import film_shapes, smooth_share, wafer_shapes
from waferstress.analysis.geometry.disc_fields import DEGREES
from waferstress.scan import Floats

MOST_ROUNDS = 5
SETTLED = 0.02
"""The moves are settled when a round carries the scan's rim no further than this, in radii."""
UNMOVED = 0.002
"""The same for the first round."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """One round's fit. Its parts are the tool's, then the film's, then the groups of moves."""

    parts: Parts
    moves: Moves
    fit: Fit
    straightened: Floats
    """post - pre at the sites, without the part of the moves' effect that is not linear."""
    effects: Floats
    """(sites, moves): the linear part."""
    effects_in_modes: Floats

    def by_owner(self, values: Floats) -> list[Floats]:
        """One value for each part, split into the tool's, the film's and the moves'."""
        return np.split(values, np.cumsum([len(self.parts.tool), len(self.parts.film)]))

    @cached_property
    def gain(self) -> Floats:
        """(moves, free modes): from the heights to the most likely size of each move."""
        strengths = self.by_owner(self.fit.strengths)[2][self.moves.group]
        return np.asarray(strengths[:, None] * self.fit.solve(self.effects_in_modes[: self.parts.modes.free]).T)

    @cached_property
    def sizes(self) -> Floats:
        return self.gain @ self.fit.observed.values

    def film(self) -> Floats:
        """The coefficients of the film's bending."""
        modes, strengths = self.parts.modes, self.by_owner(self.fit.strengths)[1]
        return smooth_share(modes, film_shapes(), strengths, self.fit, modes.of(self.straightened))


def align(parts: Parts, moves: Moves, pre: Floats, change: Floats) -> Alignment:
    """The most likely errors and moves, from the heights of the pre scan and of post - pre."""
    modes, observed = parts.modes, parts.observed(change, scans=2)
    own_shape = _shape_finder(parts, pre)
    surface, sizes = own_shape(modes.of(pre)), np.zeros(len(moves.group))
    strengths = np.r_[first_guess([*parts.tool, *parts.film], observed).strengths, np.zeros(moves.group.max() + 1)]
    for _ in range(MOST_ROUNDS):
        effect, effects = moves.effect(surface, sizes)
        straightened, in_modes = change - effect + effects @ sizes, modes.of(effects)
        observed = replace(observed, values=modes.of(straightened)[: modes.free])
        fit = most_likely(Fit([*parts.tool, *parts.film, *moves.parts(in_modes)], observed, strengths))
        found = Alignment(parts, moves, fit, straightened, effects, in_modes)
        if moves.travel(found.sizes - sizes) < (SETTLED if sizes.any() else UNMOVED) * modes.radius:
            break
        # The first round asks the pre scan alone, so that a film can't pass for a move of itself. From then on the
        # mean of the scans is better: it is less noisy, and its errors are independent of those of their difference.
        strengths, sizes, half_film = fit.strengths, found.sizes, found.film() / 2
        mean = modes.of(pre + change / 2 - moves.blur(surface, sizes))
        surface = own_shape(mean - modes.polynomials @ half_film) + half_film * (DEGREES > 2)
    found = replace(found, fit=without_needless_parts(found.fit))
    return found if found.sizes.any() else replace(found, straightened=change)


def _shape_finder(parts: Parts, pre: Floats) -> Callable[[Floats], Floats]:
    """From a bare wafer's heights in the modes to the coefficients of its shape, without the tool's errors."""
    plain = [part for part, source in zip(parts.tool, parts.sources, strict=True) if source.kind != "ripple"]
    fit = first_guess([*plain, *parts.wafer], parts.observed(pre, scans=1))
    return partial(smooth_share, parts.modes, wafer_shapes(), fit.strengths[len(plain) :], fit)
