"""Chooses the disc of sites around each point, and solves the paper's normal equations (Eq17 to Eq19) on it.

Nearest neighbours lie on one line of a diameter scan and give a singular fit. So a disc grows until its fit is good.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from waferstress.analysis.sites import Flags, Ints, Sites, Sparse
from waferstress.scan import Floats

GROWTH = 1.25
RIM = 1 + 1e-6
"""A site exactly on a disc's rim is inside it, however its coordinates were rounded."""

_TILE = 300


@dataclass(frozen=True)
class Rule:
    """A fit's gain is the RMS size (Frobenius norm) of the Hessian that it finds in readings of unit noise."""

    first_radius: float
    most_gain: float
    most_imbalance: float
    """Of gain x radius² x sqrt(readings), which tells the fit's conditioning whatever its size and density."""


def hessian_gain(inverse: Floats) -> Floats:
    """From inverses (terms, terms, ...) of normal matrices."""
    variance = inverse[2, 2] if len(inverse) == 3 else inverse[3, 3] + 2 * inverse[4, 4] + inverse[5, 5]
    return np.asarray(np.sqrt(np.abs(variance)))


def inverted(normal: Floats) -> tuple[Floats, Flags]:
    """Inverses of (terms, terms, m) normal matrices, and which of them exist.

    Gauss-Jordan on all at once: LAPACK would take them one by one, and raise at the first that is singular.
    """
    matrix = normal.copy()
    regular = np.ones(normal.shape[2], dtype=bool)
    for k in range(len(matrix)):
        regular &= matrix[k, k] > 1e-12 * normal[k, k] + 1e-30
        reciprocal = regular / np.where(regular, matrix[k, k], 1)
        column = matrix[:, k].copy()
        matrix[:, k] = 0
        matrix[k, k] = 1
        row = matrix[k] * reciprocal
        matrix -= column[:, None] * row
        matrix[k] = row
    return matrix, regular


def fit_discs(sites: Sites, centres: Floats, rule: Rule, *, slopes: bool) -> tuple[tuple[Sparse, ...], Floats]:
    """For each coefficient a (centres, sites) matrix that gives it from the heights, and each disc's radius.

    The coefficients are the Hessian's, after the slopes if those are wanted. All the sites must determine a quadric.
    """
    first = 1 if slopes else 1 + sites.dimensions
    radius = np.empty(centres.shape[1])
    order, counts, members, shares = [], [], [], []
    for tile in _tiles(centres, np.arange(centres.shape[1])):
        radius[tile], count, member, share = _fit_tile(sites, centres[:, tile], rule, first)
        order.append(tile)
        counts.append(count)
        members.append(member)
        shares.append(share)
    starts = np.concatenate([[0], *counts]).cumsum().astype(np.int32)
    shape = (len(radius), len(sites))
    member, place = np.concatenate(members).astype(np.int32), np.argsort(np.concatenate(order))
    matrices = [csr_array((share, member, starts), shape=shape) for share in np.concatenate(shares, axis=1)]
    return tuple(matrix[place] if len(order) > 1 else matrix for matrix in matrices), radius


def _tiles(centres: Floats, which: Ints) -> Iterator[Ints]:
    """Groups of centres that lie together, and so share most of their sites and one local coordinate system."""
    if len(which) <= 2 * _TILE:
        yield which
        return
    at = centres[:, which]
    order = which[np.argsort(at[np.ptp(at, axis=1).argmax()])]
    for half in np.array_split(order, 2):
        yield from _tiles(centres, half)


def _fit_tile(sites: Sites, centres: Floats, rule: Rule, first: int) -> tuple[Floats, Ints, Ints, Floats]:
    origin = centres.mean(axis=1)
    centres = centres - origin[:, None]
    reach = float(np.sqrt((centres**2).sum(axis=0).max()))
    scale = reach + rule.first_radius
    distance = np.sqrt(sites.squared_distance(origin))
    count = centres.shape[1]
    radius, inverse = np.empty(count), None
    pending, trial, loaded = np.arange(count), rule.first_radius, 0.0
    while len(pending):
        if loaded < trial:
            loaded = np.inf if 2 * trial + reach > distance.max() / 2 and len(sites) <= 2 * _TILE else 1.6 * trial
            near = np.flatnonzero(distance <= reach + loaded * RIM)
            terms = sites[near].terms(origin, scale)
            weighted = terms * sites.weight[near]
            upper = np.triu_indices(len(terms))
            products = np.ascontiguousarray((weighted[upper[0]] * terms[upper[1]]).T)
            squared = _squared_distances(centres, sites.at[:, near] - origin[:, None])
        sums = ((squared[pending] <= (trial * RIM) ** 2).astype(float) @ products).T
        normal = np.empty((len(terms), len(terms), len(pending)))
        normal[upper] = normal[upper[::-1]] = sums
        found, regular = inverted(normal)
        gain = hessian_gain(found) / scale**2
        good = regular & (gain <= rule.most_gain) & (gain * trial**2 * np.sqrt(sums[0]) <= rule.most_imbalance)
        good |= trial > reach + distance.max() or sums[0] >= sites.weight.sum() * (1 - 1e-12)
        inverse = np.empty_like(found) if inverse is None else inverse
        inverse[:, :, pending[good]], radius[pending[good]] = found[:, :, good], trial
        pending, trial = pending[~good], trial * GROWTH
    assert inverse is not None
    inside = squared <= (radius[:, None] * RIM) ** 2
    pairs = np.flatnonzero(inside)
    rows = _at_centres(inverse, centres / scale, scale)[first:]
    share = np.array([(row.T @ weighted).take(pairs) for row in rows])
    return radius, inside.sum(axis=1), near[pairs % len(near)], share


def _squared_distances(centres: Floats, at: Floats) -> Floats:
    left = np.vstack([-2 * centres, (centres**2).sum(axis=0), np.ones(centres.shape[1])])
    return left.T @ np.vstack([at, np.ones(at.shape[1]), (at**2).sum(axis=0)])


def _at_centres(inverse: Floats, centres: Floats, scale: float) -> Floats:
    """Turn the rows for the slopes and the Hessian into ones that give them at each disc's own centre, in metres."""
    dimensions = len(centres)
    hessian = inverse[1 + dimensions :]
    for axis in range(dimensions):
        inverse[1 + axis] += sum(hessian[axis + other] * centres[other] for other in range(dimensions))
    inverse[1:] /= scale
    hessian /= scale
    return inverse
