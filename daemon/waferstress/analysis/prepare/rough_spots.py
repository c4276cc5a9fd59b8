"""A quick first look at a large map, so that the search for dust need only visit the places that are not smooth."""

import numpy as np
from scipy.sparse import csc_array

from waferstress.analysis.geometry.cells import cells_over
from waferstress.analysis.geometry.sites import Flags, Sites, quadric_terms
from waferstress.scan import Floats

_SITES_IN_A_CELL = 40
_MOST_LEVERAGE = 0.8
"""Beyond this a site draws its cell's quadric to itself, and dust on it would hardly show."""


def in_rough_cells(sites: Sites, z: Floats, limit: Floats) -> Flags:
    """The sites of each cell where a quadric misses some site by more than its `limit`, or can't judge it.

    A miss is scaled to the noise of one reading. The whole cell is taken, because fine shape that is strong enough to
    hide a spike at one site shows at another.
    """
    size = sites.extent()[1] * np.sqrt(np.pi * _SITES_IN_A_CELL / len(sites))
    cell = cells_over(sites, size).of_site
    adding = csc_array((np.ones(len(sites)), cell, np.arange(len(sites) + 1)))

    def total(values: Floats) -> Floats:
        return np.asarray(adding @ values)

    count = np.bincount(cell)
    offset = (sites.at - (total(sites.at.T).T / count)[:, cell]) / size
    root = np.sqrt(sites.weight)
    terms = (quadric_terms(offset, None if sites.spread is None else sites.spread / size**2) * root).T
    heights = root * (z - (total(z) / count)[cell])

    normal = np.stack([total(terms * term[:, None]) for term in terms.T], axis=1)
    inverse = np.linalg.inv(normal + 1e-12 * sites.weight.mean() * np.eye(terms.shape[1]))
    pull = np.einsum("nij,nj->ni", inverse[cell], terms)
    leverage = np.einsum("ni,ni->n", pull, terms)
    miss = heights - np.einsum("ni,ni->n", pull, total(terms * heights[:, None])[cell])
    smooth = (leverage < _MOST_LEVERAGE) & (miss**2 < limit**2 * (1 - leverage))
    return np.asarray(np.bincount(cell, ~smooth)[cell] > 0)
