"""Square cells over a map, for averaging a dense scan and for carrying results back to its points."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from waferstress.analysis.geometry.sites import Ints, Sites, Sparse, renumbered
from waferstress.scan import Floats

UNTIE = 1 - 1e-3 / np.pi
"""Shrinks a round cell size a little, so that no point of a round pitch lies exactly between two cells."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells that hold at least one site."""

    of_site: Ints
    within: Floats
    """(2, n): where each site lies in its cell, from 0 to 1."""
    label: Ints
    """Each cell's row times `columns`, plus its column."""
    columns: int
    origin: Floats
    steps: Floats
    """(2, 2): as columns, the step to the next row and to the next column."""

    def corners(self) -> tuple[Floats, Sparse]:
        """The cells' corners, and the matrix that interpolates bilinearly from them to the sites."""
        label, corner = renumbered(
            (self.label[:, None] + np.array([0, 1, self.columns, self.columns + 1], dtype=np.intp)).ravel()
        )
        u, v = self.within
        share = np.empty((len(u), 4))
        share[:, 3] = both = u * v
        np.subtract(u, both, out=share[:, 2])
        share[:, 1] = second = v - both
        np.subtract(1 - u, second, out=share[:, 0])
        index = corner.astype(np.int32).reshape(-1, 4).take(self.of_site, axis=0)
        starts = np.arange(0, share.size + 1, 4, dtype=np.int32)
        bilinear = csr_array((share.ravel(), index.ravel(), starts), shape=(len(u), len(label)))
        return self.origin[:, None] + self.steps @ np.array(np.divmod(label, self.columns)), bilinear


def cells_over(sites: Sites, size: float) -> Cells:
    """Cells of at most `size`, laid from the layout's own centre along its own axes, so that they turn with it."""
    centre = sites.at.mean(axis=1)
    offset = sites.at - centre[:, None]
    square = np.square(offset[0] + 1j * offset[1])
    power = np.einsum("dn,dn->", offset, offset)
    # A narrow strip needs a few cells across it, or its curvature that way is averaged out.
    across = np.sqrt(max(power - abs(square.sum()), 0) / 2 / len(sites))
    size = UNTIE * float(np.clip(across / 3, size / 4, size))
    # The fourth moment has a square's symmetry. Where it vanishes, the layout has no such axes to prefer.
    fourth = np.einsum("n,n->", square, square)
    turn = np.angle(fourth) / 4 if abs(fourth) > 1e-9 * power**2 / len(sites) else 0.0
    axes = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    within = np.einsum("ij,jn->in", axes / size, offset)
    first = np.floor(within.min(axis=1) + 0.5) - 0.5
    within -= first[:, None]
    index = within.astype(np.intp)
    within -= index
    columns = int(index[1].max()) + 2
    label, of_site = renumbered(index[0] * columns + index[1])
    return Cells(of_site, within, label, columns, centre + size * axes.T @ first, size * axes.T)
