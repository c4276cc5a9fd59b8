"""Chooses the disc of sites around each point, and makes the fits on them one sparse matrix.

Nearest neighbours lie on one line of a diameter scan and give a singular fit. So a disc grows until its fit is good.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from waferstress.analysis.fit.normal_equations import Tile, hessian_gain, inverted
from waferstress.analysis.geometry.sites import Ints, Sites, Sparse
from waferstress.scan import Floats

GROWTH = 1.25

_EVEN_DISC = {1: 45**0.5, 2: 192**0.5}
"""By dimensions, the imbalance of an evenly filled disc. No disc is credited with less."""
_TILE = 640


@dataclass(frozen=True)
class Rule:
    """When a disc is large enough.

    A fit's gain is the RMS size (Frobenius norm) of the Hessian that it finds in heights of unit noise.
    """

    first_radius: float
    most_gain: float
    most_imbalance: float
    """Of gain x radius² x sqrt(points), which tells the fit's conditioning whatever its size and density."""
    stagger: float = 0.0
    """The share by which the first step of growth is shortened."""


def fit_discs(sites: Sites, centres: Floats, rule: Rule, *, slopes: bool) -> tuple[Sparse, Floats]:
    """The matrix from the heights to each coefficient in turn at all the centres, and each disc's radius.

    The coefficients are the Hessian's, after the slopes if those are wanted. All the sites must determine a quadric.
    """
    first = 1 if slopes else 1 + sites.dimensions
    radius = np.empty(centres.shape[1])
    # Most layouts are the same after a half turn, and so are their Hessians: then half the discs serve for all.
    opposite_site = None if slopes else sites.opposites()
    opposite = None if opposite_site is None else Sites.of_points(*centres).opposites(sites.at.mean(axis=1))
    every = np.arange(len(radius))
    tiles = list(_tiles(centres, every if opposite is None else every[every <= opposite]))
    blocks: list[tuple[Ints, Ints, Floats]] = []
    for which in tiles:
        tile, inverse, radius[which] = _grow(sites, centres[:, which], rule)
        blocks.extend(tile.shares(_at_centres(inverse, tile.centres, tile.scale)[first:], radius[which]))
    count, member, share = (np.concatenate(part, axis=-1) for part in zip(*blocks, strict=True))
    solved = np.concatenate(tiles)
    if opposite is not None and opposite_site is not None:
        radius[opposite[solved]] = radius[solved]
        solved, count = np.concatenate([solved, opposite[solved]]), np.tile(count, 2)
        member = np.concatenate([member, opposite_site[member]])
    disc_of_centre = np.empty_like(every)
    disc_of_centre[solved] = np.arange(len(solved))
    return _matrix(disc_of_centre, count, member, share, len(sites)), radius


def _matrix(discs: Ints, count: Ints, member: Ints, share: Floats, columns: int) -> Sparse:
    """The rows of `discs`, for each coefficient in turn. Discs past the end of `share` are mirrored, and reuse it."""
    length = count[discs]
    pairs = np.arange(length.sum()) + (count.cumsum()[discs] - length.cumsum()).repeat(length)
    starts = np.concatenate([[0], *[length] * len(share)]).cumsum().astype(np.int32)
    members = np.tile(member[pairs].astype(np.int32), len(share))
    shares = share.take(pairs, axis=1, mode="wrap").ravel()
    return csr_array((shares, members, starts), shape=(len(starts) - 1, columns))


def _tiles(centres: Floats, which: Ints) -> Iterator[Ints]:
    """Groups of centres that lie together, and so share most of their sites and one local coordinate system."""
    if len(which) <= _TILE:
        yield which
        return
    at = centres[:, which]
    order = which[np.argsort(at[np.ptp(at, axis=1).argmax()])]
    for half in np.array_split(order, 2):
        yield from _tiles(centres, half)


def _grow(sites: Sites, centres: Floats, rule: Rule) -> tuple[Tile, Floats, Floats]:
    """Each disc's inverse normal matrix, in the tile's coordinates, and its radius."""
    count, terms = centres.shape[1], 3 * sites.dimensions
    inverse, radius = np.empty((terms, terms, count)), np.zeros(count)
    pending, trial = np.arange(count), rule.first_radius
    tile = Tile(sites, centres, rule.first_radius, 1.6 * trial if len(sites) > _TILE else np.inf)
    every_point, heaviest = sites.weight.sum() * (1 - 1e-12), sites.weight.max()
    while len(pending):
        if trial > tile.holds_up_to:
            tile = Tile(sites, centres, rule.first_radius, 2 * trial)
        # Most discs that are too small are known by their count alone, which is far cheaper than their fit.
        fewest = (_EVEN_DISC[sites.dimensions] / (rule.most_gain * trial**2)) ** 2
        tried, normal = tile.holding(pending, trial, min(fewest / heaviest, len(sites)))
        if len(tried):
            found, regular = inverted(normal)
            gain, points = hessian_gain(found) / tile.scale**2, normal[0, 0]
            good = regular & (points >= fewest) & (gain <= rule.most_gain)
            good &= gain * trial**2 * np.sqrt(points) <= rule.most_imbalance
            good |= points >= every_point
            inverse[:, :, tried[good]], radius[tried[good]] = found[:, :, good], trial
        step = GROWTH ** (1 - rule.stagger) if trial == rule.first_radius else GROWTH
        pending, trial = np.flatnonzero(radius == 0), trial * step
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
