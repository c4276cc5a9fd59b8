"""Which of a scan's levels is the sample."""

from dataclasses import dataclass

import numpy as np

from waferstress.formats.points.levels import Flags, Levels, polynomial_terms
from waferstress.scan import Floats
from waferstress.units import UM

THINNEST_SAMPLE = 100 * UM
"""A lower step may as well be a thick film's edge, or an etched pattern."""
_BENT = 5 * UM
"""The sag beyond which a level is no chuck."""


@dataclass(frozen=True, eq=False)
class Choice:
    """The level that is most likely the sample."""

    nodes: Flags
    rise: float
    """How far it lies above the rest. Below zero for a sample in a pocket."""
    is_enclosed: bool
    """Whether its whole rim was scanned."""
    is_clear: bool


def choose_level(levels: Levels, wanted: str | None) -> Choice | None:
    """The sample's level, or the upper or lower one if that is `wanted`. None if only dust stands off the sample."""
    sizes = np.bincount(levels.level)
    on_border = np.bincount(levels.level, levels.on_border) / levels.on_border.sum()
    large = [at for at in np.argsort(-sizes) if sizes[at] >= max(5 * levels.at.shape[1], 0.01 * len(levels.z))]
    if not large:
        return None
    inner = [at for at in large if on_border[at] == 0]
    if wanted:
        heights = [np.median(levels.z[levels.level == at]) for at in large]
        best = large[np.argmax(heights) if wanted == "upper" else np.argmin(heights)]
    else:
        best = (inner or large)[0]
    nodes = levels.level == best
    beside = (sizes >= levels.at.shape[1] + 1) & (on_border > 0)
    beside[best] = False
    if nodes.all() or not (beside.any() or on_border[best] < 0.5):
        return None
    # A gap in a steep scan parts it too, but into pieces of one surface.
    rest = beside[levels.level] if beside.any() else ~nodes
    off = levels.z[rest] - polynomial_terms(levels.at[rest], 2) @ _quadric(levels, nodes)
    if np.quantile(np.abs(off), 0.75) < levels.cliff:
        return None
    rise, share = _rise(levels, nodes, -float(np.median(off))), float(nodes.mean())
    rivals = [sizes[at] for at in (inner or large) if at != best]
    if wanted:
        return Choice(nodes, rise, best in inner, is_clear=True)
    if inner:
        is_clear = share > (0.02 if rise > 0 else 0.25) and not _is_bent_too(levels, large, best)
    else:
        is_clear = (rise > 0 and share > 0.5) or share > 0.95
    return Choice(nodes, rise, bool(inner), is_clear and sizes[best] > 3 * max(rivals, default=0))


def _quadric(levels: Levels, nodes: Flags) -> Floats:
    return np.asarray(np.linalg.lstsq(polynomial_terms(levels.at[nodes], 2), levels.z[nodes])[0], dtype=np.float64)


def _rise(levels: Levels, nodes: Flags, otherwise: float) -> float:
    """The usual step up from the rest to these nodes, across their rim."""
    first, second = levels.neighbours.T
    steps = (levels.z[first] - levels.z[second]) * np.where(nodes[first], 1, -1)
    across = nodes[first] != nodes[second]
    return float(np.median(steps[across])) if across.any() else otherwise


def _is_bent_too(levels: Levels, large: list[np.intp], inner: np.intp) -> bool:
    """Whether the largest level round the inner one bends as a wafer does, so that the inner one may lie on a wafer."""
    outer = next((levels.level == at for at in large if at != inner), None)
    if outer is None:
        return False
    plane, terms = polynomial_terms(levels.at[outer], 1), polynomial_terms(levels.at[outer], 2)
    bends = [_quadric(levels, nodes) for nodes in (outer, levels.level == inner)]
    fitted = terms @ bends[0]
    sag = np.ptp(fitted - plane @ np.linalg.lstsq(plane, fitted)[0])
    outer_bend, inner_bend = (np.linalg.norm(bend[plane.shape[1] :]) for bend in bends)
    return bool(
        sag > max(_BENT / 5, 6 * np.std(levels.z[outer] - fitted))
        and outer_bend > inner_bend / 2
        and (sag > _BENT or outer_bend < 2 * inner_bend)
    )
