"""A few thousand points that stand for a whole scan, one from each cell of a coarse grid.

That is quick for any scan, and makes a cliff even of a rounded edge that a dense scan follows in small steps.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from waferstress.scan import Floats

Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

_CELLS_ACROSS = {1: 200, 2: 48}


@dataclass(frozen=True, eq=False)
class Nodes:
    """The points that stand for their cells."""

    at: Floats
    """(nodes, 1) for a line and (nodes, 2) for a map, `scaled`."""
    z: Floats
    of_point: Ints
    """The node that stands for each point of the scan."""

    @property
    def is_line(self) -> bool:
        return bool(self.at.shape[1] == 1)

    @cached_property
    def mesh(self) -> tuple[Ints, Flags]:
        """Each pair of neighbours; and which nodes lie at the ends of the line, or round the outside of the map."""
        on_border = np.zeros(len(self.z), dtype=bool)
        if self.is_line:
            on_border[[0, -1]] = True
            return np.arange(len(self.z) - 1)[:, None] + np.arange(2), on_border
        from scipy.spatial import Delaunay

        triangles = Delaunay(self.at)
        on_border[triangles.convex_hull.ravel()] = True
        corners = np.sort(triangles.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).astype(np.intp)
        pairs = np.column_stack(np.divmod(np.unique(corners @ [len(self.z), 1]), len(self.z)))
        # Nodes that face each other across a wide gap, or along the outside, are no neighbours.
        lengths = np.linalg.norm(self.at[pairs[:, 0]] - self.at[pairs[:, 1]], axis=1)
        return pairs[lengths < 2 * np.quantile(lengths, 0.8)], on_border

    def shape_of(self, chosen: Flags, highest_degree: int = 4) -> Floats:
        """The coefficients of a polynomial through these nodes, as high in degree as their number can bear."""
        terms = polynomial_terms(self.at[chosen], highest_degree)
        counts = (2, 3, 5) if self.is_line else (3, 6, 15)
        used = counts[int(chosen.sum() > counts[1]) + int(chosen.sum() > 4 * counts[2])]
        # A ring or a single row leaves some terms open, and those must stay small.
        fitted = np.linalg.lstsq(terms[:, :used], self.z[chosen], rcond=1e-5)[0]
        return np.concatenate([fitted, np.zeros(terms.shape[1] - len(fitted))])

    def heights_above(self, chosen: Flags) -> Floats:
        """Every node's height above the smooth shape of these nodes."""
        return self.z - polynomial_terms(self.at, 4) @ self.shape_of(chosen)


def scaled(at: Floats) -> Floats:
    """Positions moved and shrunk to lie between -1 and 1."""
    low, high = at.min(axis=0), at.max(axis=0)
    return np.asarray((2 * at - low - high) / (high - low).max())


def nodes_of(at: Floats, z: Floats) -> Nodes:
    """The nodes of points at `scaled` positions. Of three points in a cell the middle one in height is taken."""
    across = _CELLS_ACROSS[at.shape[1]]
    cell = np.minimum((at + 1) / 2 * across, across - 1).astype(np.intp) @ across ** np.arange(at.shape[1])
    order = np.argsort(cell.astype(np.uint16), kind="stable")
    counts = np.bincount(cell)
    filled = counts > 0
    starts = (np.cumsum(counts) - counts)[filled]
    three = order[starts[:, None] + counts[filled, None] * [1, 3, 5] // 6]
    chosen = three[np.arange(len(three)), np.argsort(z[three], axis=1)[:, 1]]
    return Nodes(at[chosen], z[chosen], (np.cumsum(filled) - 1)[cell])


def polynomial_terms(at: Floats, degree: int) -> Floats:
    """A column for each term of a polynomial in one or two variables, from the lowest degree up."""
    x = np.vander(at[:, 0], degree + 1, increasing=True)
    if at.shape[1] == 1:
        return np.asarray(x, dtype=np.float64)
    y = np.vander(at[:, 1], degree + 1, increasing=True)
    return np.column_stack([x[:, total - j] * y[:, j] for total in range(degree + 1) for j in range(total + 1)])
