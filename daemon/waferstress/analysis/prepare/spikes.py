"""Finds dust: a few readings that stand far off a surface which is smooth without them.

A bump, a step or a rough patch is not smooth without its few highest readings, and stays.
"""

import numpy as np
from scipy.spatial import KDTree

from waferstress.analysis.fit.quadrics import fit_locally
from waferstress.analysis.geometry.nearby import Patches, leave_one_out, patches
from waferstress.analysis.geometry.sites import Flags, Ints, Sites, renumbered
from waferstress.analysis.prepare.heights import Heights
from waferstress.analysis.prepare.noise import unpredicted
from waferstress.analysis.prepare.rough_spots import in_rough_cells
from waferstress.scan import Floats

STANDS_OUT = 8.0
"""In standard deviations, both of the whole scan and of the spike's own surroundings."""
LOWEST_SPIKE = 50e-9

_MEDIAN_TO_SIGMA = 1.4826
_PATCH = {1: 17, 2: 36}
_MOST_IN_A_PATCH = 4
_FEWEST_SPARE_SITES = 9
_COARSEST_STEP = 100e-9
_PASSES = 3
_FEWEST_ON_A_PARTICLE = 4
_LARGE_MAP = 10_000


def averaged_without_spikes(heights: Heights, cell: Ints | None) -> tuple[Heights, int]:
    """The heights, averaged into their cells if they have any, and how many readings were left out."""
    readings, lowest = len(heights), _lowest_spike(heights.z)
    if cell is not None:
        sound = ~_within_cells(heights, cell, lowest)
        heights = heights.merged(cell) if sound.all() else heights[sound].merged(renumbered(cell[sound])[1])
    heights = heights[~_among_sites(_change(heights), lowest)]
    return heights, readings - round(heights.sites.weight.sum())


def _lowest_spike(z: Floats) -> float:
    """Heights that were rounded coarsely are flat but for single steps, which are no spikes."""
    steps = np.diff(np.sort(z, axis=0), axis=0)
    step = np.where(steps > 1e-12, steps, np.inf).min(axis=0, initial=np.inf)
    return max(LOWEST_SPIKE, 3 * min(step[np.isfinite(step)].max(initial=0), _COARSEST_STEP))


def _views(z: Floats) -> Floats:
    """Each scan, and their difference, in which the wafer's own fine shape hides nothing."""
    return z if z.shape[1] == 1 else np.column_stack([z, z[:, 1] - z[:, 0]])


def _change(heights: Heights) -> Heights:
    """Of two scans on the same points, their difference: the wafer's own narrow features cancel there."""
    return heights if heights.z.shape[1] == 1 else Heights(heights.sites, heights.lines, np.diff(heights.z, axis=1))


def _among_sites(heights: Heights, lowest: float) -> Flags:
    miss, score, noise = _misses(heights, lowest)
    spike = np.zeros(len(heights), dtype=bool)
    for _ in range(_PASSES):  # spikes that crowd together come to light one after another
        left = np.flatnonzero(~spike)
        height = _isolated_heights(heights[left], ((miss > lowest) & (score > 3 * noise))[left], lowest)
        if not height.any():
            break
        # In a small scan the spikes spoil most predictions, so the scan's noise is judged without them.
        if not _is_large_map(heights) and len(rest := unpredicted(heights[left[height == 0]])):
            noise = _MEDIAN_TO_SIGMA * float(np.median(np.abs(rest)))
        found = np.minimum(height, 1.5 * score[left]) > STANDS_OUT * noise
        if not found.any():
            break
        spike[left[found]] = True
    return spike


def _is_large_map(heights: Heights) -> bool:
    return heights.lines is None and len(heights) > _LARGE_MAP


def _misses(heights: Heights, lowest: float) -> tuple[Floats, Floats, float]:
    """How far each site is from what its neighbours predict, that in terms of one reading's noise, and that noise.

    On a large map only the rough places are looked at, and the others count as predicted exactly.
    """
    miss, score, noise = np.zeros(len(heights)), np.zeros(len(heights)), None
    for own, sites in heights.parts():
        z, looked_at = heights.z[own, 0], np.arange(len(sites))
        if _is_large_map(heights) and len(scores := unpredicted(heights)):
            noise = _MEDIAN_TO_SIGMA * float(np.median(np.abs(scores)))
            least_spike = np.maximum(lowest * np.sqrt(sites.weight), STANDS_OUT * noise)
            looked_at = np.flatnonzero(in_rough_cells(sites, z, least_spike / 2))
        if len(looked_at):
            residual, gain = leave_one_out(sites, looked_at)
            miss[own[looked_at]] = np.abs(residual @ z)
            score[own[looked_at]] = miss[own[looked_at]] / gain
    return miss, score, _MEDIAN_TO_SIGMA * float(np.median(score)) if noise is None else noise


def _isolated_heights(heights: Heights, suspect: Flags, lowest: float) -> Floats:
    height = np.zeros(len(heights))
    for own, sites in heights.parts() if suspect.any() else []:
        if suspect[own].any():
            for patch in patches(sites, sites, np.flatnonzero(suspect[own]), _PATCH[sites.dimensions]):
                height[own[patch.targets]] = _height_if_isolated(patch, sites, heights.z[own, 0], lowest)
    return height


def _height_if_isolated(patch: Patches, sites: Sites, z: Floats, lowest: float) -> Floats:
    """Drop each patch's worst sites one by one. The target's score, if it is among them and the rest is smooth."""
    root = np.sqrt(sites.weight[patch.members]) * (patch.reach < 1 - 1e-6)
    design = patch.terms * root[:, :, None]
    weighted, quadric = root * (z[patch.members] - z[patch.members[:, 1:2]]), 3 * sites.dimensions
    unexplained = _unexplained(design, patch.ridge)
    residual = (unexplained @ weighted[:, :, None])[:, :, 0]
    spare = np.count_nonzero(root, axis=1) - design.shape[2]
    # At the end of a line or the rim of a map, a real roll-off looks like a spike, but it bends the sites before it.
    at_rim = unexplained[:, 0, 0] < 0.45
    bend = _unexplained(design[:, 1:, :quadric], patch.ridge[:quadric, :quadric]) @ weighted[:, 1:, None]
    least = np.maximum(lowest * root[:, 0], at_rim * STANDS_OUT / 2 * np.sqrt((bend**2).mean(axis=(1, 2))))
    each = np.arange(len(root))
    own, height = np.zeros(len(root)), np.zeros(len(root))
    # On a map of a few dozen sites, four of them are a whole bump.
    most = _MOST_IN_A_PATCH if sites.dimensions == 1 or len(sites) > 200 else _MOST_IN_A_PATCH // 2
    for dropped in range(1, most + 1):
        freedom = np.maximum(np.einsum("mkk->mk", unexplained), 1e-6)
        score = np.abs(residual) / np.sqrt(freedom)
        worst = score.argmax(axis=1)
        own = np.where((worst == 0) & (own == 0) & (score[:, 0] > least), score[:, 0], own)
        column = unexplained[each, :, worst]
        pull = column / freedom[each, worst, None]
        residual = residual - pull * residual[each, worst, None]
        unexplained -= pull[:, :, None] * column[:, None, :]
        rest = np.sqrt((residual**2).sum(axis=1) / np.maximum(spare - dropped, 1))
        judged = spare >= max(_FEWEST_SPARE_SITES, 3 * dropped)
        height = np.where(judged & (own > STANDS_OUT * rest), own, height)
    return height


def _unexplained(design: Floats, ridge: Floats) -> Floats:
    """For each patch, the matrix from heights to the residuals of their fit."""
    transposed = design.transpose(0, 2, 1)
    return np.asarray(np.eye(design.shape[1]) - design @ np.linalg.solve(transposed @ design + ridge, transposed))


def _within_cells(heights: Heights, cell: Ints, lowest: float) -> Flags:
    """The readings of a dense scan that stand off the rest of their cell, by more than the next cells do."""
    cells = heights.merged(cell)
    spike = np.zeros(len(heights), dtype=bool)
    for (own, points), (own_cells, sites) in zip(heights.parts(), cells.parts(), strict=True):
        fit = fit_locally(sites, None, slopes=True)
        if fit is None:
            continue
        home = np.searchsorted(own_cells, cell[own])
        offset = points.at - sites.at[:, home]
        crowded = sites.weight[home] >= min(2, sites.weight.max())
        beside = np.asarray(KDTree(sites.at.T).query(sites.at.T, min(3**sites.dimensions, len(sites)))[1])
        for z, mean in zip(_views(heights.z[own]).T, _views(cells.z[own_cells]).T, strict=True):
            slope = fit.quadric(mean).slope.T[: sites.dimensions]
            off = z - mean[home] - np.einsum("dn,dn->n", slope[:, home], offset)
            least = max(STANDS_OUT * _MEDIAN_TO_SIGMA * np.median(np.abs(off[crowded])), lowest)
            suspect = np.flatnonzero(np.bincount(home, np.abs(off) > least / 2)[home] > 0)
            if len(suspect):
                used, group = renumbered(home[suspect])
                level = _medians(off[suspect], group)
                height = np.abs(off[suspect] - level[group])
                run = sites.at[:, beside[used, 1:]] - sites.at[:, used, None]
                expected = (mean[used] + level)[:, None] + (slope[:, used, None] * run).sum(axis=0)
                step = np.abs(mean[beside[used, 1:]] - expected).max(axis=1)
                limit = np.maximum(STANDS_OUT * _MEDIAN_TO_SIGMA * _medians(height, group), 2 * step)
                spike[own[suspect]] |= height > np.maximum(limit, least)[group]
        if sites.dimensions == 1:
            in_order = own[np.argsort(points.at[0])]
            spike[in_order] = _with_skirts(spike[in_order])
    return spike


def _with_skirts(dust: Flags) -> Flags:
    """A stylus climbs a particle over many readings. The lowest of them don't stand out, but all err the same way."""
    edges = np.flatnonzero(np.diff(dust, prepend=False, append=False))
    widened = dust.copy()
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if (length := end - start) >= _FEWEST_ON_A_PARTICLE:
            widened[max(start - length, 0) : end + length] = True
    return widened


def _medians(values: Floats, group: Ints) -> Floats:
    ordered, count = values[np.lexsort((values, group))], np.bincount(group)
    start = np.cumsum(count) - count
    return np.asarray((ordered[start + (count - 1) // 2] + ordered[start + count // 2]) / 2)
