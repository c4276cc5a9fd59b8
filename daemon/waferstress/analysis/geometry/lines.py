"""Which line of a diameter scan each point lies on, whether the file says so or gives only x and y."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from waferstress.analysis.geometry.cells import UNTIE
from waferstress.analysis.geometry.sites import Flags, Ints, Sites, Sparse, renumbered
from waferstress.scan import Floats

SAME_DIRECTION_DEG = 0.25
FEWEST_ON_A_LINE = 3
AT_HUB = -1
"""In place of a line's number, for a bare point where the lines cross: it could belong to any of them."""

_STRAIGHT = 3e-3
"""How far from its line a bare point may lie, in radii: enough for coordinates rounded to 0.1 mm."""
_FEWEST_ON_A_BARE_LINE = 8
"""The sites of a small grid or a polar map line up too, but not this many."""


@dataclass(frozen=True, eq=False)
class Lines:
    """The straight lines of a scan, and which of them each site lies on."""

    angle_deg: Floats
    """Of each line, rising."""
    of_site: Ints
    hub: Floats
    """Where the lines cross."""

    def __len__(self) -> int:
        return len(self.angle_deg)

    def __getitem__(self, which: Ints | Flags) -> Lines:
        """The lines of some of the sites, none at the hub."""
        used, of_site = renumbered(self.of_site[which])
        return Lines(self.angle_deg[used], of_site, self.hub)

    def position(self, sites: Sites) -> Floats:
        """Each site's signed distance from the hub along its line."""
        angle = np.radians(self.angle_deg)
        x, y = sites.at - self.hub[:, None]
        return np.asarray(x * np.cos(angle)[self.of_site] + y * np.sin(angle)[self.of_site])

    def cells(self, sites: Sites, size: float) -> Ints:
        """Each site's cell of at most `size`, numbered line by line and then along the line."""
        step = np.rint(self.position(sites) / (size * UNTIE)).astype(np.intp)
        step -= step.min()
        return renumbered(self.of_site * (step.max() + 1) + step)[1]

    def marks(self, sites: Sites, step: float) -> tuple[Floats, Sparse]:
        """Points `step` apart along the lines, and the matrix that interpolates linearly from them to the sites."""
        before, within = np.divmod(self.position(sites) / step, 1)
        first, per_line = int(before.min()), int(np.ptp(before)) + 2
        label = self.of_site * per_line + before.astype(np.intp) - first
        used, index = renumbered(np.column_stack([label, label + 1]).ravel())
        share = np.column_stack([1 - within, within]).ravel()
        matrix = csr_array((share, index, np.arange(0, len(share) + 1, 2)), shape=(len(sites), len(used)))
        line, count = np.divmod(used, per_line)
        angle = np.radians(self.angle_deg[line])
        return self.hub[:, None] + (count + first) * step * np.array([np.cos(angle), np.sin(angle)]), matrix

    def merged(self, cell: Ints) -> Lines:
        """The lines of the cells that the sites are merged into."""
        of_cell = np.empty(cell.max() + 1, dtype=np.intp)
        of_cell[cell] = self.of_site
        return Lines(self.angle_deg, of_cell, self.hub)


def stated_lines(angle_deg: Floats) -> Lines | None:
    """The lines that a file names by each point's angle. None where those are only the polar coordinates of a map."""
    stated, of_site = np.unique(angle_deg % 180, return_inverse=True)
    group, directions = _directions(stated, np.ones(len(stated)), SAME_DIRECTION_DEG / 2)
    of_site = group[of_site]
    count = np.bincount(of_site)
    smeared = np.abs(angle_between(stated, directions[group])).max() > SAME_DIRECTION_DEG
    if smeared or count[count < FEWEST_ON_A_LINE].sum() > 0.1 * len(of_site):
        return None
    return Lines(directions, of_site, np.zeros(2))


def recognised_lines(sites: Sites) -> Lines | None:
    """The lines that bare x and y lie on: one anywhere, or several through the origin or the layout's centre."""
    centre, radius = sites.extent()
    if radius == 0:
        return None
    # What is no star in a sample is none in whole, and that is quickly seen on a large map.
    stride = len(sites) // 1000
    for hub in (np.zeros(2), centre):
        if stride > 2 and _star(sites[::stride], hub, 3 * _STRAIGHT * radius) is None:
            continue
        lines = _star(sites, hub, _STRAIGHT * radius)
        if lines is not None:
            count = np.bincount(lines.of_site[lines.of_site != AT_HUB], minlength=len(lines))
            if len(lines) <= 2 or (np.median(count) >= _FEWEST_ON_A_BARE_LINE and count.min() >= FEWEST_ON_A_LINE):
                return lines
    return None


def angle_between(first: Floats | float, second: Floats | float) -> Floats:
    """The angle between two lines, in degrees from -90 to 90."""
    return np.asarray((np.subtract(first, second) + 90) % 180 - 90)


def _star(sites: Sites, hub: Floats, tolerance: float) -> Lines | None:
    """The lines through `hub` that all the sites lie on, to within `tolerance`. None if some site lies on none."""
    x, y = sites.at - hub[:, None]
    distance, angle = np.hypot(x, y), np.degrees(np.arctan2(y, x)) % 180
    outer = np.flatnonzero(distance > 0.3137 * distance.max())  # near the hub, rounding hides the direction
    outer = outer[np.argsort(angle[outer])]
    directions = _directions(angle[outer], distance[outer] ** 2, 0.93)[1]
    around = np.concatenate([[directions[-1] - 180], directions, [directions[0] + 180]])
    of_site = (np.searchsorted((around[1:] + around[:-1]) / 2, angle) - 1) % len(directions)
    if np.abs(distance * np.sin(np.radians(angle - directions[of_site]))).max() > tolerance:
        return None
    if len(directions) > 1:
        of_site[distance < 1e-6 * distance.max()] = AT_HUB
    return Lines(directions, of_site, hub)


def _directions(rising_deg: Floats, weight: Floats, gap_deg: float) -> tuple[Ints, Floats]:
    """Group angles that follow each other within `gap_deg`: each one's group, and the groups' rising directions."""
    group = np.cumsum(np.diff(rising_deg, prepend=rising_deg[0]) > gap_deg)
    if rising_deg[0] + 180 - rising_deg[-1] <= gap_deg:
        group[group == group[-1]] = 0
    double = np.radians(2 * rising_deg)
    mean = np.arctan2(np.bincount(group, weight * np.sin(double)), np.bincount(group, weight * np.cos(double)))
    directions = np.round(np.degrees(mean) / 2, 10) % 180
    directions[directions > 180 - SAME_DIRECTION_DEG / 10] = 0
    order = np.argsort(directions)
    return np.argsort(order)[group], directions[order]
