"""Removes the height offset and the tilt that each line of a diameter scan has of its own.

One smooth surface is fitted together with an offset and a tilt for each line. What the lines have in common is a
plane, which stays: so a quadric is left exactly as it was, with the real slopes that algorithm A needs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri
from scipy.sparse import csr_array

from waferstress.analysis.geometry.lines import Lines
from waferstress.analysis.geometry.sites import Ints, Sites, Sparse
from waferstress.scan import Floats

HIGHEST_DEGREE = 12
MOST_NOISE = 1.1
"""The surface has the highest degree at which the corrections hold no more noise than this many points' own."""

_SMALL_PRODUCT = 900_000
_DEGREE, _ORDER = np.array([(k, m) for k in range(3, HIGHEST_DEGREE + 1) for m in range(-k, k + 1, 2)]).T
"""A term is position ** degree times the cosine of order x angle, or the sine for a negative order."""


@dataclass(frozen=True, eq=False)
class Levelling:
    """Call it with heights to have them back without each line's own offset and tilt."""

    estimate: Floats
    """(2 x lines, sites): from heights to the lines' offsets, and then their tilts."""
    ramps: Sparse
    """(sites, 2 x lines): from those back to heights."""

    def __call__(self, z: Floats) -> Floats:
        return np.asarray(z - self.ramps @ (self.estimate @ z))


def levelling(sites: Sites, lines: Lines) -> Levelling:
    """Works out how to level any heights on these sites, which must lie on three or more lines."""
    position = lines.position(sites)
    radius = np.abs(position).max()
    angle = np.radians(lines.angle_deg)
    ramps, free = line_ramps(sites, lines), _free_ramps(angle)
    free[len(lines) :] /= radius
    count, quadric = free.shape[1], sites.terms(lines.hub, radius)
    degree, harmonics = _higher_terms(angle)
    powers = np.vander(position / radius, HIGHEST_DEGREE + 1, increasing=True).T
    design = np.empty((count + len(quadric) + len(degree), len(sites)))
    design[:count], design[count : count + len(quadric)] = (ramps @ free).T, quadric
    higher = harmonics.take(lines.of_site, axis=1, out=design[-len(degree) :], mode="clip")
    higher *= powers[degree]
    weighted = np.multiply(design.T, sites.weight[:, None], order="C")
    normal = _on_one_core(design, weighted)
    normal += np.diag(1e-12 * normal.diagonal() + 1e-20)  # terms that the lines can't tell apart are merely noisy

    # The inverse of a triangular factor holds, in its leading blocks, the fits of every lower degree too.
    root = dtrtri(cholesky(normal, check_finite=False))[0]
    variance = np.cumsum((root[:count] * (normal[:count, :count] @ root[:count])).sum(axis=0)) / sites.weight.sum()
    ends = count + len(quadric) + np.searchsorted(degree, np.arange(2, HIGHEST_DEGREE + 1), side="right")
    end = ends[max(np.count_nonzero(variance[ends - 1] <= MOST_NOISE**2) - 1, 0)]
    estimate = _on_one_core(weighted[:, :end], root[:end, :end] @ (free @ root[:count, :end]).T).T.copy()

    # Rounding must not leak the quadric, which is far larger than the rest, into the offsets.
    gram = quadric @ quadric.T + 1e-13 * len(sites) * np.eye(len(quadric))
    estimate -= np.linalg.solve(gram, quadric @ estimate.T).T @ quadric
    return Levelling(estimate, ramps)


def line_ramps(sites: Sites, lines: Lines) -> Sparse:
    """The matrix from the lines' offsets, and then their tilts, to the heights that those add."""
    index = (lines.of_site[:, None] + [0, len(lines)]).ravel()
    share = np.column_stack([np.ones(len(sites)), lines.position(sites)]).ravel()
    return csr_array((share, index, np.arange(0, len(index) + 1, 2)), shape=(len(sites), 2 * len(lines)))


def _on_one_core(left: Floats, right: Floats) -> Floats:
    """left @ right, in pieces too small for BLAS to share out: on a busy PC its threads wait longer than they work."""
    step = max(_SMALL_PRODUCT // (len(left) * right.shape[1]), 32)
    product = left[:, :step] @ right[:step]
    for start in range(step, len(right), step):
        product += left[:, start : start + step] @ right[start : start + step]
    return product


def _free_ramps(angle: Floats) -> Floats:
    """A basis of the offsets and tilts that no plane explains."""
    plane = np.zeros((2, len(angle), 3))
    plane[0, :, 0], plane[1, :, 1], plane[1, :, 2] = 1, np.cos(angle), np.sin(angle)
    return np.asarray(np.linalg.svd(plane.reshape(-1, 3))[0][:, 3:])


def _higher_terms(angle: Floats) -> tuple[Ints, Floats]:
    """The degree of each term of a polynomial beyond the quadric, and (terms, lines) how it varies among the lines."""
    tied = len(angle) > _DEGREE + 1
    # From some degree on, there are as many terms as lines, and each line is free.
    own = np.arange(max(len(angle) - 1, 3), HIGHEST_DEGREE + 1)
    harmonics = np.cos(_ORDER[tied, None] * angle - np.pi / 2 * (_ORDER[tied, None] < 0))
    degree = np.concatenate([_DEGREE[tied], own.repeat(len(angle))])
    return degree, np.vstack([harmonics, np.tile(np.eye(len(angle)), (len(own), 1))])
