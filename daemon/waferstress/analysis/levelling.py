"""Removes the height offset and the tilt that each line of a diameter scan has of its own.

One smooth surface is fitted together with an offset and a tilt for each line. What the lines have in common is a
plane, which stays: so a quadric is left exactly as it was, with the real slopes that algorithm A needs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri
from scipy.sparse import csr_array

from waferstress.analysis.lines import Lines
from waferstress.analysis.sites import Sites, Sparse
from waferstress.scan import Floats

HIGHEST_DEGREE = 10
MOST_NOISE = 0.8
"""The surface has the highest degree at which the corrections hold no more noise than this many readings' own."""


@dataclass(frozen=True, eq=False)
class Levelling:
    estimate: Floats
    """(2 x lines, sites): from heights to the lines' offsets, and then their tilts."""
    ramps: Sparse
    """(sites, 2 x lines): from those back to heights."""

    def __call__(self, z: Floats) -> Floats:
        return np.asarray(z - self.ramps @ (self.estimate @ z))


def levelling(sites: Sites, lines: Lines) -> Levelling:
    """For three or more lines."""
    position = lines.position(sites)
    radius = np.abs(position).max()
    position /= radius
    ramps = line_ramps(sites, lines)
    angle = np.radians(lines.angle_deg)
    free = _free_ramps(angle)
    free[len(lines) :] /= radius
    columns = [(ramps @ free).T, sites.terms(lines.hub, radius)]
    power = position**2
    for degree in range(3, HIGHEST_DEGREE + 1):
        power = power * position
        columns.append(_harmonics(angle, degree).take(lines.of_site, axis=1) * power)
    design = np.vstack(columns)
    weighted = design * sites.weight
    normal = weighted @ design.T
    normal[np.diag_indices_from(normal)] *= 1 + 1e-12
    normal[np.diag_indices_from(normal)] += 1e-20
    # The inverse of a triangular factor holds, in its leading blocks, the fits of every lower degree too.
    root = dtrtri(cholesky(normal, check_finite=False))[0]
    count = free.shape[1]
    variance = np.cumsum((root[:count] * (normal[:count, :count] @ root[:count])).sum(axis=0)) / sites.weight.sum()
    ends = np.cumsum([len(block) for block in columns])[1:]
    end = ends[max(np.count_nonzero(variance[ends - 1] <= MOST_NOISE**2) - 1, 0)]
    estimate = free @ (root[:count, :end] @ root[:end, :end].T) @ weighted[:end]
    # Rounding in the normal equations must not leak a quadric, which is far larger than the rest, into the offsets.
    quadric = columns[1]
    estimate -= (estimate @ quadric.T) @ np.linalg.pinv(quadric @ quadric.T, hermitian=True) @ quadric
    return Levelling(estimate, ramps)


def line_ramps(sites: Sites, lines: Lines) -> Sparse:
    index = (lines.of_site[:, None] + [0, len(lines)]).ravel()
    share = np.column_stack([np.ones(len(sites)), lines.position(sites)]).ravel()
    return csr_array((share, index, np.arange(0, len(index) + 1, 2)), shape=(len(sites), 2 * len(lines)))


def _free_ramps(angle: Floats) -> Floats:
    """A basis of the offsets and tilts that no plane explains."""
    zero = np.zeros(len(angle))
    plane = np.array([np.r_[zero + 1, zero], np.r_[zero, np.cos(angle)], np.r_[zero, np.sin(angle)]])
    return np.asarray(np.linalg.qr(plane.T, mode="complete")[0][:, 3:])


def _harmonics(angle: Floats, degree: int) -> Floats:
    """(terms, lines): how the terms of one degree vary from line to line."""
    if degree + 1 >= len(angle):
        return np.eye(len(angle))
    orders = np.arange(degree % 2, degree + 1, 2)[:, None]
    return np.vstack([np.cos(orders * angle), np.sin(orders[1 - degree % 2 :] * angle)])
