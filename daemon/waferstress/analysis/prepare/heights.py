"""Heights on a layout, in the form that every step of the comparison takes and gives."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from waferstress.analysis.geometry.cells import cells_over
from waferstress.analysis.geometry.lines import FEWEST_ON_A_LINE, Lines
from waferstress.analysis.geometry.sites import Flags, Ints, Sites
from waferstress.analysis.values import Layout
from waferstress.scan import Floats

WIDEST_CELL = 1e-3
_MOST_ROWS_KEPT_ON_A_MAP = 10_000


@dataclass(frozen=True, eq=False)
class Heights:
    """The heights of one scan or two, with the sites that they belong to and the lines that those lie on."""

    sites: Sites
    lines: Lines | None
    z: Floats
    """(n, scans): one scan, or the pre and the post scan where they share their points."""

    def __len__(self) -> int:
        return len(self.sites)

    def __getitem__(self, which: Ints | Flags) -> "Heights":
        z = self.z[which]
        return Heights(self.sites[which], self.lines[which] if self.lines is not None and len(z) else None, z)

    def layout(self) -> Layout:
        """The kind of pattern that the sites form."""
        if self.lines is not None:
            return "profiles" if len(self.lines) < 3 else "diameters"
        return "grid" if _is_grid(self.sites) else "scattered"

    def parts(self) -> list[tuple[Ints, Sites]]:
        """What was measured in one go, with its sites' numbers: each line along its own length, or the whole map."""
        if self.lines is None:
            return [(np.arange(len(self)), self.sites)]
        members = [np.flatnonzero(self.lines.of_site == line) for line in range(len(self.lines))]
        return [(own, self.sites[own].along(angle)) for own, angle in zip(members, self.lines.angle_deg, strict=True)]

    def on_usable_lines(self) -> Flags:
        """Which sites lie on a line that has enough of them for a curvature. On a map, all count."""
        if self.lines is None:
            return np.ones(len(self), dtype=bool)
        return np.asarray((np.bincount(self.lines.of_site) >= FEWEST_ON_A_LINE)[self.lines.of_site])

    def cells(self, fit_radius: float | None) -> Ints | None:
        """The cell that each site of a dense scan is averaged into. None for a scan that is not dense."""
        radius = self.sites.extent()[1]
        size = min(WIDEST_CELL, np.inf if fit_radius is None else max(fit_radius / 3, radius / 300))
        if self.lines is not None:
            cell = self.lines.cells(self.sites, min(size, radius / (100 if len(self.lines) < 3 else 50)))
        elif len(self) > _MOST_ROWS_KEPT_ON_A_MAP:
            cell = cells_over(self.sites, min(size, radius / 40)).of_site
        else:
            return None
        return cell if len(self) >= 2 * (cell.max() + 1) else None

    def merged(self, cell: Ints) -> "Heights":
        """The heights averaged into the cells that `cells` gave."""
        sites, average = self.sites.merged(cell)
        return Heights(sites, None if self.lines is None else self.lines.merged(cell), np.asarray(average @ self.z))


def _is_grid(sites: Sites) -> bool:
    """Whether the sites form a square, oblong or hexagonal grid: each has a neighbour one pitch away along an axis."""
    if len(sites) < 4:
        return False
    middle = sites.at[:, np.argpartition(sites.squared_distance(sites.at.mean(axis=1)), min(len(sites), 500) - 1)[:500]]
    nearest = np.asarray(KDTree(middle.T).query(middle.T, 2)[1])[:, 1]
    step = [1, 1j] @ (middle[:, nearest] - middle)
    even = np.abs(np.abs(step) / np.median(np.abs(step)) - 1) < 0.05
    return bool(abs(np.mean(even * np.exp(12j * np.angle(step)))) > 0.8)
