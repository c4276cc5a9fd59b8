"""The paper's normal equations (Eq17 to Eq19), for many discs at once."""

from collections.abc import Iterator

import numpy as np

from waferstress.analysis.geometry.sites import Flags, Ints, Sites
from waferstress.scan import Floats

RIM = 1 + 1e-6
"""A site exactly on a disc's rim is inside it, however its coordinates were rounded."""

_PAIRS_IN_CACHE = 40_000
"""Masks are made and used a block at a time: fresh memory for a whole one costs more than the arithmetic."""


def _triangle(terms: int) -> tuple[Ints, Ints, Ints]:
    """The rows and columns of a symmetric matrix's distinct entries, and which of those each entry is."""
    rows, columns = np.triu_indices(terms)
    unpack = np.empty((terms, terms), dtype=np.intp)
    unpack[rows, columns] = unpack[columns, rows] = np.arange(len(rows))
    return rows, columns, unpack


_TRIANGLES = {terms: _triangle(terms) for terms in (3, 6)}


class Tile:
    """Some centres and the sites within `radius` of any, in scaled local coordinates. A disc is a row of a mask."""

    def __init__(self, sites: Sites, centres: Floats, first_radius: float, radius: float) -> None:
        origin = centres.mean(axis=1)
        reach = float(np.linalg.norm(centres - origin[:, None], axis=0).max())
        self.scale = reach + first_radius
        self.centres = (centres - origin[:, None]) / self.scale
        self.near = np.flatnonzero(sites.squared_distance(origin) <= (reach + radius * RIM) ** 2)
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
        squared = self.squared[discs] if len(discs) < len(self.squared) / 2 else self.squared
        inside = squared <= np.float32((radius * RIM / self.scale) ** 2)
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
            share = np.array([(row[block] @ self.weighted).take(pairs) for row in rows])
            yield count, self.near.take(pairs - starts[:-1].repeat(count)), share

    def _blocks(self, count: int) -> Iterator[slice]:
        return (slice(start, start + self.step) for start in range(0, count, self.step))


def hessian_gain(inverse: Floats) -> Floats:
    """How much of unit noise reaches the Hessian, from inverses (terms, terms, ...) of normal matrices."""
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
