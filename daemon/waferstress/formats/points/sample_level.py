"""Which of a scan's levels is the sample."""

from dataclasses import dataclass

import numpy as np

from waferstress.formats.points.levels import LOWEST_CLIFF, groups
from waferstress.formats.points.nodes import Flags, Ints, Nodes, polynomial_terms
from waferstress.units import UM

THINNEST_SAMPLE = 100 * UM
"""A lower step may as well be dust, a thick film's edge or an etched pattern."""
_MOST_SAG_OF_A_CHUCK = 5 * UM


@dataclass(frozen=True, eq=False)
class Choice:
    """The level that is most likely the sample."""

    nodes: Flags
    rise: float
    """How far its edge lies above what is next to it. Below zero for a sample in a pocket."""
    is_enclosed: bool
    """Whether its whole rim was scanned."""
    is_clear: bool


def choose_level(nodes: Nodes, level: Ints, wanted: str | None) -> Choice | None:
    """The sample's level, or the upper or lower one if that is `wanted`. None if only dust stands off the sample."""
    pairs, on_border = nodes.mesh
    sizes = np.bincount(level)
    border_share = np.bincount(level, on_border) / on_border.sum()
    large = [at for at in np.argsort(-sizes) if sizes[at] >= max(4 if nodes.is_line else 8, 0.01 * len(level))]
    if not large:
        return None
    inner = [at for at in large if border_share[at] == 0]
    if wanted:
        heights = [np.median(nodes.heights_above(level == large[0])[level == at]) for at in large]
        best = large[np.argmax(heights) if wanted == "upper" else np.argmin(heights)]
    else:
        best = (inner or large)[0]
    chosen = level == best
    # Only what reaches the scan's border can be beside the sample. The rest is on it, as dust is.
    beside = ~chosen & (border_share[level] > 0) if border_share[best] > 0.5 else ~chosen
    next_to_it = np.unique(pairs[chosen[pairs].any(axis=1) & beside[pairs].any(axis=1)])
    steps = nodes.heights_above(chosen)[next_to_it[beside[next_to_it]] if len(next_to_it) else beside]
    # Across a gap, the sample's shape is known less well.
    if not len(steps) or np.median(np.abs(steps)) < (LOWEST_CLIFF if len(next_to_it) else THINNEST_SAMPLE):
        return None
    rise, share = float(np.median(np.abs(steps)) * (1 if np.median(steps) < 0 else -1)), float(chosen.mean())
    if wanted:
        return Choice(chosen, rise, best in inner, is_clear=True)
    # Dust at the border is small, and stands up or is low.
    widest_dust = 3 + (0.03 * len(level) if abs(rise) < THINNEST_SAMPLE else 0)
    if rise < THINNEST_SAMPLE and sizes[level[beside]].max() < widest_dust and share > 0.7:
        return None
    if inner:
        is_surrounded = best == large[0] or border_share[large[0]] > 0.45
        is_clear = is_surrounded and share > (0.02 if rise > 0 else 0.1)
        is_clear = is_clear and not _lies_on_a_wafer(nodes, level, large, best) and _is_one_piece(nodes, chosen)
    else:
        is_clear = (rise > 0 and share > 0.5) or share > 0.95
    is_clear = is_clear and not any(_holds(nodes, chosen, level == at) for at in inner if at != best)
    rivals = [sizes[at] for at in (inner or large) if at != best]
    return Choice(chosen, rise, bool(inner), is_clear and sizes[best] > 3 * max(rivals, default=0))


def has_cliffs(nodes: Nodes, among: Flags) -> bool:
    """Whether high steps are common among these nodes, which shows levels that could not be told apart."""
    pairs = nodes.mesh[0][among[nodes.mesh[0]].all(axis=1)]
    steps = np.abs(np.diff(nodes.heights_above(among)[pairs], axis=1))
    return bool(np.count_nonzero(steps > THINNEST_SAMPLE) >= max(3, 0.03 * len(pairs)))


def _is_one_piece(nodes: Nodes, chosen: Flags) -> bool:
    """Two samples of one thickness may lie on one smooth shape, and so share a level."""
    *_, second, first = [0, *np.sort(np.bincount(groups(nodes, np.zeros(len(chosen)), chosen)[chosen]))]
    return bool(first > 3 * second)


def _holds(nodes: Nodes, chosen: Flags, other: Flags) -> bool:
    """Whether another level stands high within this one, as a wafer does on a chuck that itself stands on a table."""
    middle = nodes.at[other].mean(axis=0)
    is_within = (nodes.at[chosen].min(axis=0) < middle).all() and (middle < nodes.at[chosen].max(axis=0)).all()
    return bool(is_within and np.median(nodes.heights_above(chosen)[other]) > THINNEST_SAMPLE)


def _lies_on_a_wafer(nodes: Nodes, level: Ints, large: list[np.intp], inner: np.intp) -> bool:
    """Whether the largest level round the inner one is bent too, as a chuck is not."""
    outer = next((level == at for at in large if at != inner), None)
    if outer is None:
        return False
    plane, terms = polynomial_terms(nodes.at[outer], 1), polynomial_terms(nodes.at[outer], 2)
    shapes = [nodes.shape_of(chosen, 2) for chosen in (outer, level == inner)]
    fitted = terms @ shapes[0]
    sag = np.ptp(fitted - plane @ np.linalg.lstsq(plane, fitted)[0])
    outer_bend, inner_bend = (np.linalg.norm(shape[plane.shape[1] :]) for shape in shapes)
    is_bent = sag > max(_MOST_SAG_OF_A_CHUCK, 6 * np.std(nodes.z[outer] - fitted))
    return bool(is_bent and outer_bend > inner_bend / 2)
