"""What a site's near neighbours say its height should be: for interpolation, and for telling noise from shape.

A wafer's own fine shape is far larger than the noise, so the polynomial is of a higher degree than a quadric.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.sites import Flags, Ints, Sites, Sparse, quadric_terms
from waferstress.scan import Floats

# By number of dimensions.
_NEIGHBOURS = {1: 10, 2: 36}
_FEWEST_FOR_DEGREE = {1: {3: 9, 4: 13}, 2: {3: 24, 4: 45}}
_MOST_INTERPOLATION_GAIN = 1.5
_PAIRS_AT_ONCE = 20_000
_SAMPLE = 5000


@dataclass(frozen=True, eq=False)
class Patches:
    """The nearest sites of each of m targets, nearest first."""

    targets: Ints
    members: Ints
    """(m, k)."""
    reach: Floats
    """(m, k): distance, as a share of that of the first site left out. Sites tied with that one count for nothing."""
    terms: Floats
    """(m, k, terms) of the polynomial about the target."""
    own_terms: Floats
    """(m, terms), of the target itself."""
    ridge: Floats
    """Added to the normal matrix. Drops the terms that a patch can't determine, the higher ones first."""


def patches(sites: Sites, targets: Sites, which: Ints, count: int) -> Iterator[Patches]:
    """The `count` nearest sites of each target that is numbered in `which`, a few targets at a time."""
    tree = KDTree(sites.at.T)
    degrees = [degree for degree, fewest in _FEWEST_FOR_DEGREE[sites.dimensions].items() if len(sites) >= fewest]
    count = min(count, len(sites))
    step = max(_PAIRS_AT_ONCE // count, 1)
    for start in range(0, len(which), step):
        chosen = which[start : start + step]
        distance, members = map(np.asarray, tree.query(targets.at[:, chosen].T, range(1, count + 2)))
        scale = (distance[:, -1] if count < len(sites) else 2 * distance[:, -2])[:, None] + 1e-30
        members = members[:, :-1]
        offset = (sites.at[:, members] - targets.at[:, chosen, None]) / scale
        quadric = quadric_terms(offset, None if sites.spread is None else sites.spread[:, members] / scale**2)
        terms = np.stack([*quadric, *_higher_terms(offset, degrees)], axis=1).transpose(0, 2, 1)
        own = np.zeros((len(chosen), terms.shape[-1]))
        spread = None if targets.spread is None else targets.spread[:, chosen] / scale.T**2
        own[:, : len(quadric)] = quadric_terms(np.zeros(offset.shape[:2]), spread).T
        ridge = np.diag(np.where(np.arange(own.shape[1]) < len(quadric), 1e-13, 1e-7)) * sites.weight.mean()
        yield Patches(chosen, members, distance[:, :-1] / scale, terms, own, ridge)


@LAYOUTS.remembered
def leave_one_out(sites: Sites, which: Ints) -> tuple[Sparse, Floats]:
    """The matrix that gives some sites' heights less what their neighbours predict, and its gain of noise for each.

    The gain is infinite where the neighbours can't predict a site.
    """
    prediction, found = _prediction(sites, sites, which, _NEIGHBOURS[sites.dimensions] + 1, own=False)
    own = csr_array((found[which].astype(float), which, np.arange(len(which) + 1)), shape=(len(which), len(sites)))
    residual = own - prediction.tocsr()[which]
    return residual, np.where(found[which], np.sqrt(residual.power(2) @ (1 / sites.weight)), np.inf)


def sample(sites: Sites) -> Ints:
    """Enough sites to judge the noise by. They are drawn by their distance from the origin, which no turn changes."""
    centre, radius = sites.extent()
    if len(sites) <= _SAMPLE:
        return np.arange(len(sites))
    lot = (sites.squared_distance(np.zeros_like(centre)) / radius**2 * 1000 * np.pi) % 1
    return np.flatnonzero(lot <= np.partition(lot, _SAMPLE)[_SAMPLE] + 1e-7)


def interpolation(sites: Sites, targets: Sites, wanted: Flags) -> tuple[Sparse, Flags]:
    """The matrix from the sites' heights to the wanted targets', exact on a quadric, and the targets that it serves."""
    distance, nearest = map(np.asarray, KDTree(sites.at.T).query(targets.at.T))
    served = (distance <= 1e-9 * sites.extent()[1]) & (sites.weight[nearest] == 1) & (targets.weight == 1)
    shape = (len(targets), len(sites))
    matrix = csr_array((np.ones(served.sum()), (np.flatnonzero(served), nearest[served])), shape=shape)
    # Where the pitches are unequal, the nearest sites all lie on one row.
    for widening in (1, 3, 9, 27):
        pending = np.flatnonzero(wanted & ~served)
        if len(pending):
            more, found = _prediction(sites, targets, pending, widening * _NEIGHBOURS[sites.dimensions], own=True)
            matrix, served = matrix + more, served | found
    return matrix, served


def _prediction(sites: Sites, targets: Sites, which: Ints, count: int, *, own: bool) -> tuple[Sparse, Flags]:
    """The matrix that predicts the targets' heights from the sites', and which targets it serves.

    Without `own`, the nearest site is the target itself, and is left out.
    """
    found, length = np.zeros(len(targets), dtype=bool), np.zeros(len(targets) + 1, dtype=np.intp)
    members, shares = [], []
    quadric = 3 * sites.dimensions
    for patch in patches(sites, targets, which, count):
        weight = sites.weight[patch.members] * (1 - patch.reach**2) ** (4 if own else 1)
        weight[:, 0] *= own
        weighted = patch.terms * weight[:, :, None]
        normal = weighted.transpose(0, 2, 1) @ patch.terms + patch.ridge * (1 + weight.sum(axis=1))[:, None, None] / 10
        share = (weighted @ np.linalg.solve(normal, patch.own_terms[:, :, None]))[:, :, 0]
        missed = (share[:, None, :] @ patch.terms)[:, 0, :quadric] - patch.own_terms[:, :quadric]
        good = np.abs(missed).max(axis=1) < 1e-7
        if own:
            good &= (share**2).sum(axis=1) <= _MOST_INTERPOLATION_GAIN**2
        found[patch.targets], length[patch.targets + 1] = good, good * share.shape[1]
        members.append(patch.members[good].ravel())
        shares.append((share[good] / share[good].sum(axis=1, keepdims=True)).ravel())
    entries = (np.concatenate(shares), np.concatenate(members), length.cumsum())
    return csr_array(entries, shape=(len(targets), len(sites))).sorted_indices(), found


def _higher_terms(offset: Floats, degrees: list[int]) -> Iterator[Floats]:
    powers = [np.ones_like(offset), offset]
    while len(powers) <= max(degrees, default=0):
        powers.append(powers[-1] * offset)
    for degree in degrees:
        if len(offset) == 1:
            yield powers[degree][0]
        else:  # with these factors a ridge favours no direction
            yield from (comb(degree, k) ** 0.5 * powers[k][0] * powers[degree - k][1] for k in range(degree + 1))
