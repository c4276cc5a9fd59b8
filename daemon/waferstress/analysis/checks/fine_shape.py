"""A wafer's fingerprint: the waviness that polishing left, which a film covers but does not change."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.linalg import solve_triangular

from waferstress.analysis.error_model.weighting import root_of
from waferstress.analysis.geometry.disc_fields import DEGREES
from waferstress.analysis.geometry.modes import MARGIN, Modes, along_each_line, orthonormal, without
from waferstress.analysis.values import ErrorModel
from waferstress.scan import Floats
from waferstress.units import NM

DEGREE = 16
RING_DEGREE = 12
"""In the square of the radius."""
LINE_DEGREE = 38
MOST_PATTERNS = 24
"""What the last band counts as. It holds all that the polynomials leave, which is seldom spread evenly."""
DRIFT = 0.5 * NM
"""In each pattern. A wafer's shape is not judged where it is so faint that any tool might wander as much."""
MOST_RIPPLES = 12 * NM
"""Smooth errors in post - pre count as the tool's up to this height. More may as well be another wafer's shape."""


@dataclass(frozen=True, eq=False)
class Band:
    """The part of each scan that lies at one scale, in units of the tool's errors."""

    pre: Floats
    post: Floats
    aligned: Floats
    """The post scan as it would be had the wafer lain as before, as far as its moves were found."""
    patterns: int
    """The number of independent shapes that it counts as."""
    noise: float
    """The sum of squares that the tool alone gives post - pre."""
    round: bool
    """Rings look the same however the wafer is turned."""


def tool_errors(errors: ErrorModel) -> Floats:
    """A square root of the covariance of those errors that can't be a wafer's shape."""
    free, weight = errors.modes.free, errors.modes.samples.weight.sum()
    ripples = errors.ripples.diagonal()[:free].sum() / weight
    share = MOST_RIPPLES**2 / max(ripples, MOST_RIPPLES**2)
    return root_of(errors.plain + share * errors.ripples + DRIFT**2 * weight * np.eye(len(errors.plain)))


def bands(errors: ErrorModel, root: Floats, *, along_lines: bool) -> list[Band]:
    """Both scans without their bow, from coarse to fine. `root` is from `tool_errors`.

    A film and a wafer may each put most of their shape in a few patterns, which then agree or differ by chance.
    Judging each scale on its own gives every pattern one vote.
    """
    modes, free = errors.modes, errors.modes.free
    shapes, counts, rounds = _scales(modes, along_lines)
    scans = np.column_stack([errors.pre, errors.pre + errors.measured, errors.pre + errors.aligned])[:free]
    columns = solve_triangular(root[:free, :free], np.hstack([shapes, scans]), lower=True, check_finite=False)
    basis, rest = np.linalg.qr(columns[:, :-3])[0], columns[:, -3:]

    def band(part: Floats, patterns: int, is_round: bool) -> Band:
        return Band(part[:, 0], part[:, 1], part[:, 2], min(patterns, MOST_PATTERNS), patterns, is_round)

    found = []
    for is_round, block in zip(rounds, np.split(basis, np.cumsum(counts)[:-1], axis=1), strict=True):
        part = block @ (block.T @ rest)
        rest = rest - part
        if block.shape[1] > 1:
            found.append(band(part, block.shape[1], is_round))
    if free > sum(counts) + 1:
        found.append(band(rest, free - sum(counts), False))
    return found


def as_pictures(modes: Modes, root: Floats, parts: Floats) -> Floats:
    """Columns of bands as heights at the samples, still in units of the tool's errors, so that they can be turned.

    Of all the ways to make the errors independent, only that by their symmetric root leaves each feature in its place.
    """
    root = root[: modes.free, : modes.free]
    power, axes = np.linalg.eigh(root @ root.T)
    in_modes = (axes / np.sqrt(np.maximum(power, 1e-14 * power[-1]))) @ (axes.T @ (root @ parts))
    return np.asarray(modes.basis[:, : modes.free] @ in_modes / np.sqrt(modes.samples.weight)[:, None])


@lru_cache(maxsize=2)
def _scales(modes: Modes, along_lines: bool) -> tuple[Floats, tuple[int, ...], tuple[bool, ...]]:
    """Independent shapes in the free modes, from coarse to fine; how many each band has; and which bands are round."""
    rounds, groups = zip(*(_line_groups if along_lines else _disc_groups)(modes), strict=True)
    shapes, counts = np.empty((modes.free, 0)), []
    for group in groups:
        new = orthonormal(without(group[: modes.free], shapes), 1e3 * float(modes.samples.weight.sum()))
        shapes = np.hstack([shapes, new])
        counts.append(new.shape[1])
    return shapes, tuple(counts), rounds


def _disc_groups(modes: Modes) -> Iterator[tuple[bool, Floats]]:
    x, y = MARGIN * modes.on_disc(modes.samples.at)
    rings = modes.of_samples(np.asarray(legvander(2 * (x**2 + y**2) - 1, RING_DEGREE + 1), dtype=float))
    yield False, modes.polynomials[:, DEGREES == 3]
    yield from ((True, rings[:, first : first + 3]) for first in range(2, RING_DEGREE, 3))
    yield from ((False, modes.polynomials[:, n == DEGREES]) for n in range(4, DEGREE + 1))


def _line_groups(modes: Modes) -> Iterator[tuple[bool, Floats]]:
    assert modes.lines is not None
    terms = along_each_line(modes.samples, modes.lines, LINE_DEGREE)
    for first in range(3, LINE_DEGREE, 3):
        yield False, modes.of_samples(terms[:, :, first : first + 3].reshape(len(terms), -1))
