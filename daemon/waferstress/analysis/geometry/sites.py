"""The places that heights belong to: single points, or the averages of many."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from waferstress.scan import Floats

Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = "csr_array[np.float64] | csc_array[np.float64]"

PRODUCTS = {1: ((0, 0),), 2: ((0, 0), (0, 1), (1, 1))}
"""By number of dimensions, the order of second-order terms everywhere: xx along a line, and xx, xy, yy on a map."""


@dataclass(frozen=True, eq=False)
class Sites:
    """n sites on a map (two dimensions) or along one line (one dimension)."""

    at: Floats
    """(dimensions, n)."""
    weight: Floats
    """How many measured points each site stands for."""
    spread: Floats | None = None
    """(products, n): the covariance of those points' positions, with which a quadric's average is known exactly."""

    @classmethod
    def of_points(cls, *coordinates: Floats) -> Sites:
        return cls(np.array(coordinates), np.ones(len(coordinates[0])))

    def __len__(self) -> int:
        return len(self.weight)

    def __getitem__(self, which: Ints | Flags | slice) -> Sites:
        return Sites(self.at[:, which], self.weight[which], None if self.spread is None else self.spread[:, which])

    @property
    def dimensions(self) -> int:
        return len(self.at)

    def extent(self) -> tuple[Floats, float]:
        """The centre, and the distance from it to the farthest site."""
        centre = self.at.mean(axis=1) if self.dimensions == 2 else (self.at.min(axis=1) + self.at.max(axis=1)) / 2
        return centre, float(np.sqrt(self.squared_distance(centre).max()))

    def squared_distance(self, point: Floats) -> Floats:
        offset = self.at - point[:, None]
        return np.asarray(np.einsum("dn,dn->n", offset, offset))

    def opposites(self, centre: Floats | None = None) -> Ints | None:
        """The site that a half turn about the centre brings each one to. None unless that changes nothing."""
        offset = self.at - (self.at.mean(axis=1) if centre is None else centre)[:, None]
        order = np.argsort(offset[0] + offset[-1] / np.pi)
        opposite = np.empty_like(order)
        opposite[order] = order[::-1]
        rounding = 1e-12 * np.abs(offset).max()
        same = np.abs(offset + offset[:, opposite]).max() <= rounding and (self.weight == self.weight[opposite]).all()
        if same and self.spread is not None:
            same = np.abs(self.spread - self.spread[:, opposite]).max() <= 1e-9 * self.spread.max()
        return opposite if same else None

    def along(self, angle_deg: float) -> Sites:
        """The same sites, by their position along a direction."""
        c, s = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
        spread = None if self.spread is None else np.array([[c * c, 2 * c * s, s * s]]) @ self.spread
        return Sites(np.array([[c, s]]) @ self.at, self.weight, spread)

    def terms(self, origin: Floats, scale: float) -> Floats:
        """(terms, n): the paper's matrix X (Eq16), transposed, in coordinates about `origin` in units of `scale`."""
        spread = None if self.spread is None else self.spread / scale**2
        return quadric_terms((self.at - origin[:, None]) / scale, spread)

    def merged(self, cell: Ints) -> tuple[Sites, Sparse]:
        """One site for each cell (numbered from 0, none empty), and the matrix that averages heights onto them."""
        weight = np.bincount(cell, self.weight)
        share = self.weight / np.maximum(weight, 1e-300)[cell]
        average = csc_array((share, cell, np.arange(len(self) + 1)), shape=(len(weight), len(self)))
        at = np.array([average @ coordinate for coordinate in self.at])
        offset = [coordinate - mean[cell] for coordinate, mean in zip(self.at, at, strict=True)]
        spread = np.array([average @ (offset[i] * offset[j]) for i, j in PRODUCTS[self.dimensions]])
        if self.spread is not None:
            spread += (average @ self.spread.T).T
        return Sites(at, weight.astype(float), spread), average


def quadric_terms(offset: Floats, spread: Floats | None) -> Floats:
    """1, x, y, x²/2, xy, y²/2, whose coefficients are the height, the slopes and the Hessian. Any trailing shape."""
    dimensions = len(offset)
    terms = np.empty((1 + dimensions + len(PRODUCTS[dimensions]), *offset.shape[1:]))
    terms[0] = 1
    terms[1 : 1 + dimensions] = offset
    for product, (i, j) in enumerate(PRODUCTS[dimensions]):
        term = terms[1 + dimensions + product]
        np.multiply(offset[i], offset[j], out=term)
        if spread is not None:
            term += spread[product]
        if i == j:
            term /= 2
    return terms


def renumbered(label: Ints) -> tuple[Ints, Ints]:
    """The distinct labels (none negative) in rising order, and each entry's place among them."""
    if label.max() > 8 * len(label) + 10_000:
        return np.unique(label, return_inverse=True)
    used = np.bincount(label) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[label]
