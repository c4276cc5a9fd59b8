"""Parts a scan into its levels: the stretches of surface that no cliff divides."""

from __future__ import annotations

import numpy as np

from waferstress.formats.points.nodes import Flags, Ints, Nodes, polynomial_terms
from waferstress.scan import Floats
from waferstress.units import UM

LOWEST_CLIFF = 25 * UM
"""Half the thickness of a ground wafer, and more than that of nearly any film."""
_MOST_LEVELS = 6


def find_levels(nodes: Nodes) -> Ints | None:
    """The number of each node's level. None if they all lie on one smooth surface, as most scans do."""
    everywhere = np.ones(len(nodes.z), dtype=bool)
    if np.abs(nodes.heights_above(everywhere)).max() < LOWEST_CLIFF / 4:
        return None
    level = groups(nodes, _without_the_common_slope(nodes), everywhere)
    # A steep wafer falls into pieces so far. Each large piece now takes in all that continues its own shape.
    sizes, free = np.bincount(level), everywhere
    found: list[Flags] = []
    for piece in np.argsort(-sizes, kind="stable")[:_MOST_LEVELS]:
        seed = (level == piece) & free
        if seed.sum() >= 3:
            grown = _grown(nodes, seed, free)
            free = free & ~grown
            same = next((other for other in found if _are_one_surface(nodes, other, grown)), None)
            if same is None:
                found.append(grown)
            else:
                same |= grown
    for members in found:
        level[members] = level.max() + 1
    return level


def _without_the_common_slope(nodes: Nodes) -> Floats:
    """The heights less the quadric that best gives the steps between neighbours, whatever the few cliffs do."""
    first, second = nodes.mesh[0].T
    terms = polynomial_terms(nodes.at, 2)[:, 1:]
    design, steps = terms[first] - terms[second], nodes.z[first] - nodes.z[second]
    weights = 1 / np.sqrt(np.abs(steps) + UM)
    for _ in range(8):
        shape = np.linalg.lstsq(design * weights[:, None], steps * weights)[0]
        weights = 1 / np.sqrt(np.abs(steps - design @ shape) + UM)
    return np.asarray(nodes.z - terms @ shape, dtype=np.float64)


def _grown(nodes: Nodes, seed: Flags, free: Flags) -> Flags:
    """A piece of surface with all that no cliff parts from it, and all that lies on its shape beyond a gap."""
    grown = seed
    for _ in range(8):
        heights = nodes.heights_above(grown)
        group = groups(nodes, heights, free)
        sizes = np.bincount(group)
        on_the_shape = np.bincount(group, np.abs(heights) < LOWEST_CLIFF) > 0.9 * sizes
        joined = (np.bincount(group, grown) > sizes / 2) | (on_the_shape & (sizes >= 3))
        joined[np.bincount(group[grown]).argmax()] = True
        before, grown = grown, joined[group] & free
        if np.array_equal(before, grown):
            break
    return grown


def _are_one_surface(nodes: Nodes, first: Flags, second: Flags) -> bool:
    """Whether one shape fits two pieces about as well as each fits its own, as on either side of a gap."""
    apart = max(np.std(nodes.heights_above(piece)[piece]) for piece in (first, second))
    together = np.abs(nodes.heights_above(first | second)[first | second])
    return bool(together.max() < 2 * LOWEST_CLIFF and np.sqrt(np.mean(together**2)) < 3 * apart + UM)


def groups(nodes: Nodes, heights: Floats, among: Flags) -> Ints:
    """For each node, the number of the group that steps lower than a cliff join it to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = nodes.mesh[0]
    if nodes.is_line:
        # A line leads past a grain of dust only if a node's neighbours are the next but one and two as well.
        pairs = np.concatenate([pairs, pairs[:-1] + np.array([0, 1]), pairs[:-2] + np.array([0, 2])])
    first, second = pairs.T
    joins = (np.abs(heights[first] - heights[second]) < LOWEST_CLIFF) & among[first] & among[second]
    graph = coo_array((np.ones(joins.sum()), (first[joins], second[joins])), shape=(len(heights),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)
