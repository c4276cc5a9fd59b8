"""The errors of a real tool, beyond independent noise in each height. Values are SI, and angles are in degrees."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from waferstress_drivers.simulator.plate import Floats

_SIZES = ("slope_noise", "line_curvature", "scan_curvature", "shift", "turn_deg", "map_drift")
_WAVES = 60


@dataclass(frozen=True)
class ToolErrors:
    """One standard deviation of each error in each scan. With no arguments there are none.

    The methods take positions as (lines, points along each); a map is one line.
    """

    slope_noise: float = 0.0
    """Of each slope that a laser lever reads. Summed along a line, it makes the heights a random walk."""
    line_curvature: float = 0.0
    """Each line's own error of curvature."""
    scan_curvature: float = 0.0
    """An error of the whole scan's curvature, which only repeated scans can show."""
    shift: float = 0.0
    """Of the wafer from the tool's centre, along each axis."""
    turn_deg: float = 0.0
    by_hand: bool = False
    """The wafer is put down anew for each line, not once for the scan."""
    map_drift: float = 0.0
    """An error in a map's heights that neighbouring points share."""
    drift_length: float = 3e-3
    """The distance over which they share it."""

    def scaled(self, factor: float) -> ToolErrors:
        """Every error, this many times as large."""
        return replace(self, **{name: factor * getattr(self, name) for name in _SIZES})

    def on_the_wafer(self, x: Floats, y: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Where the tool's points really fall on a wafer that lies shifted and turned."""
        placings = (len(x) if self.by_hand else 1, 1)
        shift_x, shift_y = random.normal(0, self.shift, (2, *placings))
        turn = np.radians(random.normal(0, self.turn_deg, placings))
        x, y = x - shift_x, y - shift_y
        return x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)

    def along_lines(self, position: Floats, random: np.random.Generator) -> Floats:
        """The error of each height of a diameter scan."""
        step = np.diff(position, axis=1, prepend=position[:, :1])
        walk = np.cumsum(step * random.normal(0, self.slope_noise, position.shape), axis=1)
        curvature = random.normal(0, self.scan_curvature) + random.normal(0, self.line_curvature, (len(position), 1))
        return np.asarray(walk + curvature * position**2 / 2)

    def over_a_map(self, x: Floats, y: Floats, random: np.random.Generator) -> Floats:
        """The error of each height of a map."""
        error = random.normal(0, self.scan_curvature) * (x**2 + y**2) / 2
        if self.map_drift:
            for by_x, by_y in random.normal(0, 1 / self.drift_length, (_WAVES, 2)):
                wave = np.cos(by_x * x + by_y * y + random.uniform(0, 2 * np.pi))
                error += self.map_drift * np.sqrt(2 / _WAVES) * wave
        return np.asarray(error)


REAL_TOOL = ToolErrors(
    slope_noise=3e-6, line_curvature=1e-4, scan_curvature=3e-5, shift=0.3e-3, turn_deg=1.0, map_drift=5e-9
)
"""Estimates for a laser lever or an interferometer whose wafers are placed by hand."""
