"""A stress tool: measures a simulated wafer, imperfectly, and writes the scan file. Values are SI."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from waferstress_drivers.simulator.plate import Floats
from waferstress_drivers.simulator.wafer import SUBSTRATE, Wafer


@dataclass(frozen=True)
class Tool:
    """Where a tool measures, and how well."""

    layout: Literal["lines", "grid"] = "lines"
    lines: int = 12
    points: int = 50
    """Along a diameter."""
    reach: float = 0.9
    """The scanned share of the wafer's radius."""
    noise: float = 2e-9
    line_offset: float = 0.5e-6
    """Each diameter scan has its own error of height of about this size, and a tilt that adds as much at the edge."""

    def scan(self, wafer: Wafer, phase: Literal["pre", "post"], measured_at: datetime, **header: str) -> bytes:
        """Measure the wafer and return its file. The same arguments give the same bytes.

        `header` adds keys or replaces them, and "" leaves one out.
        """
        radius = self.reach * wafer.diameter / 2
        along = np.linspace(-radius, radius, self.points)
        random = wafer.random(f"{phase} {measured_at.isoformat()}")
        if self.layout == "lines":
            angle = np.repeat(np.arange(self.lines) * 180 / self.lines, self.points)
            position = np.tile(along, self.lines)
            x, y = position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle))
            offset, tilt = np.repeat(random.normal(0, self.line_offset, (2, self.lines)), self.points, axis=1)
            z = offset + tilt * position / radius
            titles, columns = "angle (deg),position (mm)", (angle, position * 1e3)
        else:
            x, y = _round_grid(along)
            z = np.zeros_like(x)
            titles, columns = "x (mm),y (mm)", (x * 1e3, y * 1e3)
        z += wafer.bare_height(x, y) + random.normal(0, self.noise, len(z))
        if phase == "post":
            z += wafer.bending(x, y)
        keys = {
            "wafer_id": wafer.wafer_id,
            "lot": wafer.lot,
            "phase": phase,
            "measured_at": measured_at.isoformat(),
            "substrate": SUBSTRATE,
            "substrate_thickness": f"{wafer.thickness * 1e6:g} um",
            "wafer_diameter": f"{wafer.diameter * 1e3:g} mm",
            "film_thickness": f"{wafer.film.thickness * 1e9:g} nm" if phase == "post" else None,
            "points": str(len(z)),
        } | header
        head = "".join(f"# {key}: {value}\n" for key, value in keys.items() if value)
        rows = "%.8g,%.8g,%.5f\n" * len(z) % tuple(np.column_stack([*columns, z * 1e6]).ravel().tolist())
        return f"{head}{titles},z (um)\n{rows}".encode()


def _round_grid(along: Floats) -> tuple[Floats, Floats]:
    x, y = np.meshgrid(along, along)
    inside = np.hypot(x, y) <= along[-1] * (1 + 1e-9)
    return x[inside], y[inside]
