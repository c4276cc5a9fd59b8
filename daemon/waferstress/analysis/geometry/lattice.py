"""Recognise a camera's pixels, whose regularity spares most of the work on a large map."""

from dataclasses import dataclass

import numpy as np

from waferstress.analysis.geometry.sites import Flags, Ints, Sites
from waferstress.scan import Floats

_ROUNDING = 0.02
"""How far a file's rounded positions may lie from the lattice, as a share of its pitch."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """Sites on even rows and columns along x and y. Any of its places may be empty."""

    column: Ints
    row: Ints
    pitch: tuple[float, float]

    def surrounded(self, among: Flags) -> Flags:
        """The sites that are `among` the chosen ones, as all their eight neighbours are."""
        chosen = np.zeros((self.column.max() + 3, self.row.max() + 3), dtype=bool)
        chosen[self.column + 1, self.row + 1] = among
        return np.asarray(np.all([chosen[self.column + i, self.row + j] for i in range(3) for j in range(3)], axis=0))


def lattice_of(sites: Sites) -> Lattice | None:
    """None unless each site has a place of its own, and the sites fill a good part of their lattice."""
    along_x, along_y = (_steps(coordinate) for coordinate in sites.at)
    if along_x is None or along_y is None:
        return None
    (column, x_pitch), (row, y_pitch) = along_x, along_y
    if (column.max() + 1) * (row.max() + 1) > 4 * len(sites) or np.bincount(column * (row.max() + 1) + row).max() > 1:
        return None
    return Lattice(column, row, (x_pitch, y_pitch))


def _steps(coordinate: Floats) -> tuple[Ints, float] | None:
    """How many pitches each value lies above the lowest, and that pitch."""
    values = np.unique(coordinate)
    if len(values) < 3:
        return None
    span = values[-1] - values[0]
    pitch = float(span / np.rint(span / np.median(np.diff(values))))
    if span > pitch * len(coordinate):
        return None
    steps = (coordinate - values[0]) / pitch
    return (np.rint(steps).astype(np.intp), pitch) if np.abs(steps - np.rint(steps)).max() < _ROUNDING else None
