"""Profiles of a rectangle's map along its two sides, where a wafer has rings."""

from collections.abc import Mapping

import numpy as np

from waferstress.reports.pictures.canvas import Canvas
from waferstress.reports.pictures.plots import Curve, Plot, line_plot
from waferstress.reports.pictures.points import Points
from waferstress.reports.pictures.scales import field_scale
from waferstress.reports.quantities import Quantity
from waferstress.scan import Floats

_STEPS = 80


def side_plots(points: Points, canvas: Canvas, pictures: Mapping[str, Floats], quantity: Quantity) -> list[Plot]:
    """The profile along x and the one along y, each averaged across the other; none where nothing was painted."""
    x, y = (np.linspace(axis.min(), axis.max(), _STEPS, dtype=float) for axis in (points.x, points.y))
    at = {name: canvas.sample(pictures[name], *np.meshgrid(x, y)) for name in ("mean", "xx", "yy")}
    if not np.isfinite(at["mean"]).any():
        return []
    scale = field_scale(np.concatenate(list(at.values())), points.field["uncertainty"])

    def profile(name: str, position: Floats, across: int) -> Plot:
        covered = np.isfinite(at["mean"]).sum(axis=across)
        counts = np.where(covered > 0, covered, np.nan)
        band = np.fmin.reduce(at["mean"], axis=across), np.fmax.reduce(at["mean"], axis=across)
        curves = [
            Curve(view, position, np.nansum(values, axis=across) / counts, order, order, None if order else band)
            for order, (view, values) in enumerate(at.items())
        ]
        drawing = line_plot(curves, f"{name} (mm)", f"{quantity.name.capitalize()} ({quantity.unit})", scale)
        return Plot(f"Along {name}", "Averaged across the sample. Shaded: the mean's lowest to highest.", drawing)

    return [profile("x", x, across=0), profile("y", y, across=1)]
