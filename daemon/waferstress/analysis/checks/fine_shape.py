"""A wafer's fingerprint: the waviness that polishing left, which a film covers but does not change."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from waferstress.analysis.geometry import disc
from waferstress.analysis.stress.samples import Samples, orthonormal
from waferstress.scan import Floats
from waferstress.units import NM

DEGREE = 16
RING_DEGREE = 18
"""In the square of the radius."""
LINE_DEGREE = 38
MOST_PATTERNS = 24
"""What the last band counts as. It holds all that the polynomials leave, which is seldom spread evenly."""
DRIFT = 1.5 * NM
"""In each band. A real tool wanders along a scan by more than its noise from point to point shows."""


@dataclass(frozen=True, eq=False)
class Band:
    """The part of each scan that lies at one scale, in units of the noise."""

    pre: Floats
    post: Floats
    patterns: int
    """The number of independent shapes that it counts as."""
    noise: float
    """The sum of squares that the tool alone gives post - pre."""
    round: bool
    """Rings look the same however the wafer is turned."""


def bands(samples: Samples, *, along_lines: bool) -> list[Band]:
    """Both scans without their bow, from coarse to fine.

    A film and a wafer may each put most of their shape in a few patterns, which then agree or differ by chance.
    Judging each scale on its own gives every pattern one vote.
    """
    kinds, groups = zip(*(_line_groups(samples) if along_lines else _disc_groups(samples)), strict=True)
    levelled, freedom = samples.levelled(np.column_stack([*groups, samples.z_pre, samples.z_post]))
    *blocks, rest = np.split(levelled, np.cumsum([group.shape[1] for group in groups]), axis=1)
    scale = float(np.sum(samples.noise**-2))

    def band(part: Floats, patterns: int, is_round: bool) -> Band:
        return Band(part[:, 0], part[:, 1], min(patterns, MOST_PATTERNS), patterns + DRIFT**2 * scale, is_round)

    used = np.empty((len(rest), 0))
    found = []
    for index, (is_round, block) in enumerate(zip(kinds, blocks, strict=True)):
        new = block - used @ (used.T @ block)
        basis = orthonormal(new - used @ (used.T @ new), 1e3 * scale)
        part = basis @ (basis.T @ rest)
        used, rest = np.hstack([used, basis]), rest - part
        if index > 0 and basis.shape[1] > 1:
            found.append(band(part, basis.shape[1], is_round))
    if freedom > used.shape[1] + 1:
        found.append(band(rest, freedom - used.shape[1], False))
    return found


def _disc_groups(samples: Samples) -> Iterator[tuple[bool, Floats]]:
    x, y = samples.x / samples.radius, samples.y / samples.radius
    terms, degree = disc.polynomials(x, y, DEGREE), disc.degrees(DEGREE)
    rings = np.asarray(legvander(2 * (x**2 + y**2) - 1, RING_DEGREE), dtype=float)
    yield False, terms[:, degree == 2]
    yield False, terms[:, degree == 3]
    yield from ((True, rings[:, first : first + 3]) for first in range(2, RING_DEGREE, 3))
    yield from ((False, terms[:, degree == n]) for n in range(4, DEGREE + 1))


def _line_groups(samples: Samples) -> Iterator[tuple[bool, Floats]]:
    lines = samples.lines()
    terms = np.zeros((len(samples.x), LINE_DEGREE + 1, len(lines)))
    for index, (_, rows, position) in enumerate(lines):
        terms[rows, :, index] = legvander(2 * (position - position.min()) / (np.ptp(position) or 1) - 1, LINE_DEGREE)
    yield False, terms[:, 2]
    yield from ((False, terms[:, first : first + 3].reshape(len(terms), -1)) for first in range(3, LINE_DEGREE, 3))
