"""Parts a scan into its levels: the stretches of surface that no cliff divides.

It works on a few thousand of the points, one from each cell of a coarse grid. That is quick for any scan, and makes a
cliff even of a rounded edge that a dense scan follows in small steps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from waferstress.scan import Floats
from waferstress.units import UM

Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

LOWEST_CLIFF = 25 * UM
"""Half the thickness of a ground wafer, and more than that of nearly any film or grain of dust."""
_STEEPEST_SURFACE = 0.015
_CELLS_ACROSS = {1: 200, 2: 64}


@dataclass(frozen=True, eq=False)
class Levels:
    """The nodes, which are the points that stand for their cells, and the level of each."""

    at: Floats
    """(nodes, 1) for a line and (nodes, 2) for a map, scaled to lie between -1 and 1."""
    z: Floats
    level: Ints
    neighbours: Ints
    """(pairs, 2)"""
    on_border: Flags
    """The nodes at the ends of a line, or round the outside of a map."""
    cliff: float
    node_of_point: Ints


def scaled(at: Floats) -> Floats:
    """Positions moved and shrunk to lie between -1 and 1."""
    low, high = at.min(axis=0), at.max(axis=0)
    return np.asarray((2 * at - low - high) / (high - low).max())


def find_levels(at: Floats, z: Floats, half_width: float) -> Levels | None:
    """The levels of points at `scaled` positions, of which 1 is `half_width` metres.

    None if they all lie on one smooth surface, as most scans do.
    """
    across = _CELLS_ACROSS[at.shape[1]]
    cell = np.minimum((at + 1) / 2 * across, across - 1).astype(np.intp) @ across ** np.arange(at.shape[1])
    point_of_cell = np.full(across ** at.shape[1], -1)
    point_of_cell[cell] = np.arange(len(z))
    nodes = point_of_cell[point_of_cell >= 0]
    node_of_point = (np.cumsum(point_of_cell >= 0) - 1)[cell]
    at, z = at[nodes], z[nodes]
    terms = polynomial_terms(at, 4 if len(z) >= 40 else 2)
    if np.abs(z - terms @ np.linalg.lstsq(terms, z)[0]).max() < LOWEST_CLIFF / 4:
        return None
    neighbours, on_border = _neighbours(at)
    steps = np.abs(np.diff(z[neighbours], axis=1)[:, 0])
    spacing = np.median(np.linalg.norm(np.diff(at[neighbours], axis=1)[:, 0], axis=1)) * half_width
    cliff = float(max(LOWEST_CLIFF, _STEEPEST_SURFACE * spacing, 6 * np.quantile(steps, 0.25)))
    return Levels(at, z, _joined(neighbours[steps < cliff], len(z)), neighbours, on_border, cliff, node_of_point)


def _neighbours(at: Floats) -> tuple[Ints, Flags]:
    """Each pair of neighbouring nodes, and the nodes on the border."""
    on_border = np.zeros(len(at), dtype=bool)
    if at.shape[1] == 1:
        on_border[[0, -1]] = True
        return np.arange(len(at) - 1)[:, None] + np.arange(2), on_border
    from scipy.spatial import Delaunay

    mesh = Delaunay(at)
    on_border[mesh.convex_hull.ravel()] = True
    pairs = np.sort(mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    return np.unique(pairs, axis=0).astype(np.intp), on_border


def _joined(pairs: Ints, count: int) -> Ints:
    """For each node, the number of the group that these pairs join it to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)


def polynomial_terms(at: Floats, degree: int) -> Floats:
    """A column for each term of a polynomial in one or two variables, from the lowest degree up."""
    powers = np.vander(at[:, 0], degree + 1, increasing=True)
    if at.shape[1] == 1:
        return np.asarray(powers, dtype=np.float64)
    others = np.vander(at[:, 1], degree + 1, increasing=True)
    return np.column_stack(
        [powers[:, total - j] * others[:, j] for total in range(degree + 1) for j in range(total + 1)]
    )
