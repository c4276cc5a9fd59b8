"""The pictures of one or two scan lines, which say nothing of the wafer between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from waferstress.reports.pictures.canvas import bridged
from waferstress.reports.pictures.plots import Curve, Plot, line_plot
from waferstress.reports.pictures.points import Points, known, untilted
from waferstress.reports.pictures.scales import Scale, field_scale, height_scales, thickness_scale
from waferstress.reports.quantities import Quantity
from waferstress.reports.wording import stated

_SAMPLES = 400
_POSITION = "Position along the line (mm)"


@dataclass(frozen=True)
class LinePlots:
    field: Plot
    shapes: Sequence[Plot]
    thickness: Plot | None


def plots_of(points: Points, quantity: Quantity) -> LinePlots:
    pre, post = np.full((2, len(points.x)), np.nan)
    fields, shapes, changes = [], [], []
    for ink, angle in enumerate(points.angles):
        position, rows = points.along(angle)
        for level, heights in ((pre, points.z_pre), (post, points.z_post)):
            level[rows] = untilted(heights[rows], np.ones(len(rows)), position)
        at = np.linspace(position[0], position[-1], _SAMPLES, dtype=float)
        value, noise, before, after = (
            bridged(at, position, column[rows])
            for column in (points.field["along"], points.field["uncertainty"], pre, post)
        )
        name = f"{stated(round(angle, 1))}°"
        fields.append(Curve(f"{name} line", at, value, ink, ink, (value - 2 * noise, value + 2 * noise)))
        shapes += [Curve(f"{name} before", at, before, ink, 1), Curve(f"{name} after", at, after, ink, 0)]
        changes.append(Curve(f"{name} line", at, after - before, ink, ink))
    scale = field_scale(points.field["along"], points.field["uncertainty"])
    shape_scale, change_scale = height_scales(points, pre, post)
    name = quantity.name.capitalize()
    return LinePlots(
        Plot(
            f"{name} along the line",
            "In the direction of the line. Shaded: ± 2σ from the scans.",
            line_plot(fields, _POSITION, f"{name} ({quantity.unit})", scale),
        ),
        [
            _heights("Before and after", "Each line's tilt is removed.", shapes, shape_scale),
            _heights(
                "Difference",
                "After minus before. A tensile film added to the scanned side makes a bowl.",
                changes,
                change_scale,
            ),
        ],
        _thickness(points) if known(points.thickness).size else None,
    )


def _thickness(points: Points) -> Plot:
    curves = []
    for ink, angle in enumerate(points.angles):
        position, rows = points.along(angle)
        at = np.linspace(position[0], position[-1], _SAMPLES, dtype=float)
        thickness, beyond = (bridged(at, position, column[rows]) for column in (points.thickness, points.extrapolated))
        curves.append(Curve(f"{stated(round(angle, 1))}° line", at, np.where(beyond > 0.5, np.nan, thickness), ink, 0))
        curves.append(Curve("", at, np.where(beyond > 0.5, thickness, np.nan), ink, 1))
    drawing = line_plot(curves, _POSITION, "Film thickness (nm)", thickness_scale(points.thickness))
    return Plot("Film thickness along the line", "Dashed where it was extrapolated.", drawing)


def _heights(title: str, note: str, curves: Sequence[Curve], scale: Scale) -> Plot:
    return Plot(title, note, line_plot(curves, _POSITION, "Height (µm)", scale))
