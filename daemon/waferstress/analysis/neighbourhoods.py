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

_EVEN_DISC = {1: 45**0.5, 2: 192**0.5}
"""By dimensions, the imbalance of an evenly filled disc. No disc is credited with less."""
_TILE = 640
_PAIRS_IN_CACHE = 40_000
"""Masks are made and used a block at a time: fresh memory for a whole one costs more than the arithmetic."""


def _triangle(terms: int) -> tuple[Ints, Ints, Ints]:
    """The rows and columns of a symmetric matrix's distinct entries, and which of those each entry is."""
    rows, columns = np.triu_indices(terms)
    unpack = np.empty((terms, terms), dtype=np.intp)
    unpack[rows, columns] = unpack[columns, rows] = np.arange(len(rows))
    return rows, columns, unpack


_TRIANGLES = {terms: _triangle(terms) for terms in (3, 6)}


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
    least = 1e-12 * normal.diagonal().T + 1e-20
    for k in range(len(matrix)):
        regular &= matrix[k, k] > least[k]
        reciprocal = regular / np.maximum(matrix[k, k], least[k])
        column = matrix[:, k].copy()
        matrix[:, k] = 0
        matrix[k, k] = 1
        row = matrix[k] * reciprocal
        matrix -= column[:, None] * row
        matrix[k] = row
    return matrix, regular


def fit_discs(sites: Sites, centres: Floats, rule: Rule, *, slopes: bool) -> tuple[Sparse, Floats]:
    """The matrix from the heights to each coefficient in turn at all the centres, and each disc's radius.

    The coefficients are the Hessian's, after the slopes if those are wanted. All the sites must determine a quadric.
    """
    first = 1 if slopes else 1 + sites.dimensions
    radius = np.empty(centres.shape[1])
    tiles = list(_tiles(centres, np.arange(len(radius))))
    blocks: list[tuple[Ints, Ints, Floats]] = []
    for which in tiles:
        tile, inverse, radius[which] = _grow(sites, centres[:, which], rule)
        blocks.extend(tile.shares(_at_centres(inverse, tile.centres, tile.scale)[first:], radius[which]))
    counts, members, shares = zip(*blocks, strict=True)
    coefficients = len(shares[0])
    starts = np.concatenate([[0], *counts * coefficients]).cumsum().astype(np.int32)
    data = np.concatenate([share[k] for k in range(coefficients) for share in shares])
    matrix = csr_array((data, np.concatenate(members * coefficients), starts), shape=(len(starts) - 1, len(sites)))
    if len(tiles) > 1:
        matrix = matrix[(np.arange(coefficients)[:, None] * len(radius) + np.argsort(np.concatenate(tiles))).ravel()]
    return matrix, radius


def _tiles(centres: Floats, which: Ints) -> Iterator[Ints]:
    """Groups of centres that lie together, and so share most of their sites and one local coordinate system."""
    if len(which) <= _TILE:
        yield which
        return
    at = centres[:, which]
    order = which[np.argsort(at[np.ptp(at, axis=1).argmax()])]
    for half in np.array_split(order, 2):
        yield from _tiles(centres, half)


class _Tile:
    """Some centres and the sites within `radius` of any, in scaled local coordinates. A disc is a row of a mask."""

    def __init__(self, sites: Sites, centres: Floats, first_radius: float, radius: float) -> None:
        origin = centres.mean(axis=1)
        reach = float(np.linalg.norm(centres - origin[:, None], axis=0).max())
        self.scale = reach + first_radius
        self.centres = (centres - origin[:, None]) / self.scale
        self.near = np.flatnonzero(sites.squared_distance(origin) <= (reach + radius * RIM) ** 2).astype(np.int32)
        self.holds_up_to = np.inf if len(self.near) == len(sites) else radius
        terms = sites[self.near].terms(origin, self.scale)
        self.weighted = terms * sites.weight[self.near]
        rows, columns, self.unpack = _TRIANGLES[len(terms)]
        self.products = np.ascontiguousarray((self.weighted[rows] * terms[columns]).T)
        self.step = max(_PAIRS_IN_CACHE // (len(self.near) + 1), 8)
        at = terms[1 : 1 + sites.dimensions]
        left = np.vstack([-2 * self.centres, (self.centres**2).sum(axis=0), np.ones(centres.shape[1])]).T
        right = np.vstack([at, terms[0], (at**2).sum(axis=0)])
        self.squared = np.empty((len(left), len(self.near)), dtype=np.float32)
        for block in self._blocks(len(left)):
            self.squared[block] = left[block] @ right

    def holding(self, discs: Ints, radius: float, fewest: float) -> tuple[Ints, Floats]:
        """Those of the discs that hold at least the `fewest` sites, and their normal matrices (Eq17)."""
        inside = self.squared[discs] if len(discs) < len(self.squared) / 2 else self.squared
        inside = inside <= np.float32((radius * RIM / self.scale) ** 2)
        rows = np.arange(len(discs)) if len(inside) == len(discs) else discs
        enough = np.bitwise_count(np.packbits(inside, axis=1)).sum(axis=1, dtype=np.int32)[rows] >= fewest
        rows = rows[enough]
        sums = np.empty((len(rows), self.products.shape[1]))
        for block in self._blocks(len(rows)):
            np.matmul(inside[rows[block]].astype(float), self.products, out=sums[block])
        return discs[enough], sums.T[self.unpack]

    def shares(self, inverse_rows: Floats, radius: Floats) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Eq18 and Eq19 for any heights: how many sites each disc has, which, and their share in each coefficient."""
        limit = ((radius * RIM / self.scale) ** 2).astype(np.float32)
        rows = np.ascontiguousarray(inverse_rows.transpose(0, 2, 1))
        for block in self._blocks(len(radius)):
            pairs = np.flatnonzero(self.squared[block] <= limit[block, None])
            starts = np.arange(len(limit[block]) + 1) * len(self.near)
            count = np.searchsorted(pairs, starts[1:]) - np.searchsorted(pairs, starts[:-1])
            share = (rows[:, block] @ self.weighted).reshape(len(rows), -1).take(pairs, axis=1)
            yield count, self.near.take(pairs - starts[:-1].repeat(count)), share

    def _blocks(self, count: int) -> Iterator[slice]:
        return (slice(start, start + self.step) for start in range(0, count, self.step))


def _grow(sites: Sites, centres: Floats, rule: Rule) -> tuple[_Tile, Floats, Floats]:
    """Each disc's inverse normal matrix, in the tile's coordinates, and its radius."""
    count, terms = centres.shape[1], 3 * sites.dimensions
    inverse, radius = np.empty((terms, terms, count)), np.zeros(count)
    pending, trial = np.arange(count), rule.first_radius
    tile = _Tile(sites, centres, rule.first_radius, 1.6 * trial)
    every_reading, heaviest = sites.weight.sum() * (1 - 1e-12), sites.weight.max()
    while len(pending):
        if trial > tile.holds_up_to:
            tile = _Tile(sites, centres, rule.first_radius, 2 * trial)
        # Most discs that are too small are known by their count alone, which is far cheaper than their fit.
        fewest = (_EVEN_DISC[sites.dimensions] / (rule.most_gain * trial**2)) ** 2
        tried, normal = tile.holding(pending, trial, min(fewest / heaviest, len(sites)))
        if len(tried):
            found, regular = inverted(normal)
            gain, readings = hessian_gain(found) / tile.scale**2, normal[0, 0]
            good = regular & (readings >= fewest) & (gain <= rule.most_gain)
            good &= gain * trial**2 * np.sqrt(readings) <= rule.most_imbalance
            good |= readings >= every_reading
            inverse[:, :, tried[good]], radius[tried[good]] = found[:, :, good], trial
        pending, trial = np.flatnonzero(radius == 0), trial * GROWTH
    return tile, inverse, radius


def _at_centres(inverse: Floats, centres: Floats, scale: float) -> Floats:
    """Turn the rows for the slopes and the Hessian into ones that give them at each disc's own centre, in metres."""
    dimensions = len(centres)
    hessian = inverse[1 + dimensions :]
    for axis in range(dimensions):
        inverse[1 + axis] += sum(hessian[axis + other] * centres[other] for other in range(dimensions))
    inverse[1:] /= scale
    hessian /= scale
    return inverse
