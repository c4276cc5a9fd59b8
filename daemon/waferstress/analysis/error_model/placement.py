"""What it does to post - pre if the wafer lay a little shifted and turned, for a whole scan or anew for each line.

The wafer's own warp and waviness then fail to cancel. They are known from the pre scan, so the move can be found.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from waferstress.analysis.error_model.likelihood import Part
from waferstress.analysis.geometry.disc_fields import DEGREES, height_and_slopes
from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.modes import Modes
from waferstress.analysis.geometry.sites import Ints, Sites
from waferstress.analysis.values import Placement
from waferstress.scan import Floats
from waferstress.units import MM

USUAL = np.array([0.3 * MM, 0.3 * MM, np.radians(1)])
"""A shift along x and y, and a turn, that are about as likely as each other. They are the units of a move."""
LARGEST = 8.0
"""The largest standard deviation of a move that is considered, in those units."""
LEAST_EVIDENCE = (3.0, 4.5, 4.5)
"""By group. More than for an error, since a move that is found changes the result and not only its uncertainty."""
WHOLE, LINE_SHIFTS, LINE_TURNS = range(3)
"""The groups of moves. Each has one strength."""

_TOLD = 0.5
"""A move is reported where the scans cut its standard deviation to this share."""


class Effect(NamedTuple):
    """What some moves add to post - pre."""

    change: Floats
    """At each site."""
    by_move: Floats
    """(sites, moves): how that follows each move."""


@dataclass(frozen=True, eq=False)
class Moves:
    """The unknown moves of one layout: three for the whole scan, and three more for each line."""

    sites: Sites
    modes: Modes
    line: Ints
    """Of each site."""
    of_lines: Floats
    """(lines, 3, moves): from the moves to each line's shift and turn, in metres and radians."""
    group: Ints
    """Of each move."""

    def effect(self, surface: Floats, sizes: Floats) -> Effect:
        """What moves of these sizes do to a surface that lies midway between the two placings."""
        # A bowl that moves is only tilted, and the sum of the three polynomials of degree 2 is the bowl.
        surface = surface - (DEGREES == 2) * surface[DEGREES == 2].mean()
        if not sizes.any():
            return Effect(np.zeros(len(self.line)), self._by_move(self._moved(surface, sizes)[1]))
        (before, early), (after, late) = self._moved(surface, -sizes / 2), self._moved(surface, sizes / 2)
        return Effect(after - before, self._by_move((early + late) / 2))

    def blur(self, surface: Floats, sizes: Floats) -> Floats:
        """How far the mean of the two scans lies off the surface itself, at each site."""
        surface = surface * (DEGREES > 2)
        before, midway, after = (self._moved(surface, share * sizes)[0] for share in (-0.5, 0, 0.5))
        return (before + after) / 2 - midway

    def parts(self, in_modes: Floats) -> list[Part]:
        """One for each group, from (modes, moves) their effects."""
        groups = {int(group): in_modes[:, self.group == group] for group in np.unique(self.group)}
        return [
            Part(columns @ columns.T, strongest=LARGEST**2, least_evidence=LEAST_EVIDENCE[group])
            for group, columns in groups.items()
        ]

    def travel(self, sizes: Floats) -> float:
        """How far these moves carry the scan's rim, at most."""
        shift_x, shift_y, turn = (self.of_lines @ sizes).T
        return float((np.hypot(shift_x, shift_y) + np.abs(turn) * self.modes.radius).max())

    def placement(self, sizes: Floats, covariance: Floats, strengths: Floats) -> Placement | None:
        """The moves as a result reports them. `strengths` are by group."""
        in_degrees = np.array([1, 1, np.degrees(1)])
        mean = in_degrees[:, None] * self.of_lines.mean(axis=0)
        doubt = np.sqrt(np.maximum(np.diag(mean @ covariance @ mean.T), 0))
        unaided = np.sqrt(mean**2 @ strengths[self.group])
        told = (doubt > 0) & (doubt < _TOLD * np.maximum(unaided, in_degrees * USUAL))
        whole = np.where(told, [mean @ sizes, doubt], np.nan).ravel()
        of_lines = np.sqrt(strengths[LINE_SHIFTS:]) * (in_degrees * USUAL)[1 : len(strengths)]
        placement = Placement(*(float(value) if abs(value) > 0 else None for value in (*whole, *of_lines)))
        return None if placement == Placement() else placement

    def _moved(self, surface: Floats, sizes: Floats) -> tuple[Floats, Floats]:
        """The moved surface's heights at the sites, and (3, sites) how they follow their line's shift and turn."""
        shift_x, shift_y, turn = (self.of_lines @ sizes)[self.line].T
        place = ((self.sites.at[0] - shift_x) + 1j * (self.sites.at[1] - shift_y)) * np.exp(-1j * turn)
        height, slope_x, slope_y = height_and_slopes(surface, *self.modes.on_disc(np.array([place.real, place.imag])))
        slope = (slope_x + 1j * slope_y) / self.modes.radius
        by_shift = slope * np.exp(1j * turn)
        return height, -np.array([by_shift.real, by_shift.imag, (place.conj() * slope).imag])

    def _by_move(self, by_line: Floats) -> Floats:
        return np.asarray(np.einsum("cn,ncm->nm", by_line, self.of_lines[self.line]))


def moves_of(sites: Sites, lines: Lines | None, modes: Modes) -> Moves:
    count = 1 if lines is None or modes.lines is None else len(lines)
    whole = np.tile(np.diag(USUAL), (count, 1, 1))
    if lines is None or count == 1:
        return Moves(sites, modes, np.zeros(len(sites), dtype=np.intp), whole, np.full(3, WHOLE))
    own = np.kron(np.eye(count), np.diag(USUAL)).reshape(count, 3, -1)
    group = np.r_[[WHOLE] * 3, [LINE_SHIFTS, LINE_SHIFTS, LINE_TURNS] * count]
    return Moves(sites, modes, lines.of_site, np.concatenate([whole, own], axis=2), group)
