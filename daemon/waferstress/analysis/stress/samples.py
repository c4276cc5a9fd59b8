"""The compared heights, made ready for a fit over the whole wafer at a bounded cost."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from waferstress.analysis.geometry import disc
from waferstress.analysis.values import Comparison
from waferstress.scan import Floats

Rows = NDArray[np.intp]
MOST_SAMPLES = 4000
MOST_LINES = 120
"""More lines than this cover the wafer as a map does, and are taken as one."""
OFF_CENTRE = 0.2
LEAST_NOISE = 1e-12
"""Keeps the weights finite on heights that were calculated, not measured."""


@dataclass(frozen=True, eq=False)
class Samples:
    x: Floats
    y: Floats
    angle_deg: Floats | None
    z_pre: Floats
    z_post: Floats
    noise: Floats
    area: Floats

    @cached_property
    def radius(self) -> float:
        """Of the scanned area, from the origin."""
        return float(np.hypot(self.x, self.y).max())

    @property
    def change(self) -> Floats:
        return self.z_post - self.z_pre

    def centred(self) -> Samples:
        """About their own middle, if they do not lie round the origin."""
        x, y = ((at.max() + at.min()) / 2 for at in (self.x, self.y))
        return self if np.hypot(x, y) < OFF_CENTRE * self.radius else replace(self, x=self.x - x, y=self.y - y)

    def lines(self) -> list[tuple[float, Rows, Floats]]:
        """Each line's angle in degrees, its rows, and their positions along it. A map has none."""
        if self.angle_deg is None:
            return []
        position = _along(self.x, self.y, self.angle_deg)
        members = {float(angle): np.flatnonzero(self.angle_deg == angle) for angle in np.unique(self.angle_deg)}
        return [(angle, rows, position[rows]) for angle, rows in members.items()]

    def levelled(self, columns: Floats, *, each_line: bool = True) -> tuple[Floats, int]:
        """Columns of heights in units of the noise, without what the wafer's seating adds; and the freedom left.

        The seating adds a plane, or an offset and a tilt to each line.
        """
        weighted = columns / self.noise[:, None]
        seats = [(rows, [position]) for _, rows, position in self.lines()] if each_line else []
        freedom = len(weighted)
        for rows, slopes in seats or [(np.arange(len(weighted)), [self.x, self.y])]:
            seat = np.column_stack([np.full(len(rows), self.radius), *slopes]) / self.noise[rows, None]
            basis = orthonormal(seat, float(np.sum(seat**2)))
            weighted[rows] -= basis @ (basis.T @ weighted[rows])
            freedom -= basis.shape[1]
        return weighted, freedom


def orthonormal(columns: Floats, scale: float) -> Floats:
    """A basis of the columns, without the directions whose sum of squares is as nothing beside `scale`."""
    power, directions = np.linalg.eigh(columns.T @ columns)
    seen = power > 1e-9 * scale
    return np.asarray(columns @ (directions[:, seen] / np.sqrt(power[seen])))


def take_samples(comparison: Comparison) -> Samples:
    """The comparison's points, averaged over cells where there are too many."""
    c = comparison
    known = np.isfinite(c.z_pre) & np.isfinite(c.z_post)
    x, y = c.x[known], c.y[known]
    angle = None if c.angle_deg is None or len(np.unique(c.angle_deg)) > MOST_LINES else c.angle_deg[known]
    noise = np.fmax(c.noise[known], LEAST_NOISE)
    every = Samples(x, y, angle, c.z_pre[known], c.z_post[known], noise, c.area[known])
    return every if len(x) <= MOST_SAMPLES else _averaged(every)


def _averaged(s: Samples) -> Samples:
    _, first, cell = np.unique(_cells(s), return_index=True, return_inverse=True)
    weight = s.noise**-2
    total = np.bincount(cell, weight)

    def mean(values: Floats) -> Floats:
        return np.bincount(cell, weight * values) / total

    # A cell's mean height lies off a curved surface, so the wafer's bow goes round the averaging.
    x, y = mean(s.x), mean(s.y)
    at_points = disc.polynomials(s.x / s.radius, s.y / s.radius, 2)
    at_cells = disc.polynomials(x / s.radius, y / s.radius, 2)

    def height(z: Floats) -> Floats:
        bow = np.linalg.lstsq(at_points, z, rcond=1e-8)[0]
        return np.asarray(mean(z - at_points @ bow) + at_cells @ bow)

    angle = None if s.angle_deg is None else s.angle_deg[first]
    area = np.asarray(np.bincount(cell, s.area), dtype=float)
    return Samples(x, y, angle, height(s.z_pre), height(s.z_post), np.asarray(total**-0.5), area)


def _cells(s: Samples) -> Rows:
    def strips(values: Floats, count: int) -> Rows:
        return np.searchsorted(np.linspace(values.min(), values.max(), count + 1)[1:-1], values)

    if s.angle_deg is None:
        side = int(np.sqrt(MOST_SAMPLES))
        return strips(s.x, side) * side + strips(s.y, side)
    angles, line = np.unique(s.angle_deg, return_inverse=True)
    return line * MOST_SAMPLES + strips(_along(s.x, s.y, s.angle_deg), MOST_SAMPLES // len(angles))


def _along(x: Floats, y: Floats, angle_deg: Floats) -> Floats:
    return np.asarray(x * np.cos(np.radians(angle_deg)) + y * np.sin(np.radians(angle_deg)))
