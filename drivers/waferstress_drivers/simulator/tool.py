"""A stress tool: measures a simulated wafer, imperfectly, and writes the scan file. Values are SI."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np

from waferstress_drivers.simulator.imperfections import ToolErrors
from waferstress_drivers.simulator.plate import Floats
from waferstress_drivers.simulator.wafer import Wafer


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
    errors: ToolErrors = field(default_factory=ToolErrors)
    """None unless given; `imperfections.REAL_TOOL` has them all."""

    def scan(self, wafer: Wafer, phase: Literal["pre", "post"], measured_at: datetime, **header: str) -> bytes:
        """Measure the wafer and return its file. The same arguments give the same bytes.

        `header` adds keys or replaces them, and "" leaves one out.
        """
        random = wafer.random(f"{phase} {measured_at.isoformat()}")
        # The real errors are drawn apart, so that a scan has the same noise with them as without.
        mishaps = wafer.random(f"errors {phase} {measured_at.isoformat()}")
        if self.layout == "lines":
            angle, position = self._diameters(wafer)
            x, y = position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle))
            offset, tilt = random.normal(0, self.line_offset, (2, self.lines, 1))
            error = offset + tilt * position / position[:, -1:] + self.errors.along_lines(position, mishaps)
            titles, columns = "angle (deg),position (mm)", (angle.ravel(), position.ravel() * 1e3)
        else:
            x, y = self._grid(wafer)
            error = self.errors.over_a_map(x, y, mishaps)
            titles, columns = "x (mm),y (mm)", (x.ravel() * 1e3, y.ravel() * 1e3)
        x, y = (axis.ravel() for axis in self.errors.on_the_wafer(x, y, mishaps))
        z = wafer.bare_height(x, y) + error.ravel() + random.normal(0, self.noise, len(x))
        if phase == "post":
            z += wafer.bending(x, y)
        keys = {
            "wafer_id": wafer.wafer_id,
            "lot": wafer.lot,
            "phase": phase,
            "measured_at": measured_at.isoformat(),
            "substrate": wafer.substrate.name,
            "substrate_thickness": f"{wafer.thickness * 1e6:g} um",
            "wafer_diameter": f"{wafer.diameter * 1e3:g} mm",
            "film_thickness": f"{wafer.film.thickness * 1e9:g} nm" if phase == "post" else None,
            "points": str(len(z)),
        } | header
        head = "".join(f"# {key}: {value}\n" for key, value in keys.items() if value)
        rows = "%.8g,%.8g,%.5f\n" * len(z) % tuple(np.column_stack([*columns, z * 1e6]).ravel().tolist())
        return f"{head}{titles},z (um)\n{rows}".encode()

    def _diameters(self, wafer: Wafer) -> tuple[Floats, Floats]:
        """Each point's angle in degrees and its position, with one line to a row."""
        angle, share = np.meshgrid(np.arange(self.lines) * 180 / self.lines, self._along(), indexing="ij")
        return angle, share * wafer.to_the_edge(np.radians(angle))

    def _grid(self, wafer: Wafer) -> tuple[Floats, Floats]:
        """x and y, each as one row."""
        width, height = wafer.sides or (wafer.diameter, wafer.diameter)
        x, y = np.meshgrid(self._along() * width / 2, self._along() * height / 2)
        inside = np.hypot(x, y) <= self.reach * wafer.to_the_edge(np.arctan2(y, x)) * (1 + 1e-9)
        return x[inside][None], y[inside][None]

    def _along(self) -> Floats:
        return np.linspace(-self.reach, self.reach, self.points)
