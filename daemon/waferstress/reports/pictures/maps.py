"""The pictures of a scan that covers an area."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from waferstress.reports.pictures.canvas import Canvas, canvas_for
from waferstress.reports.pictures.colours import Coloured, coloured, hatching
from waferstress.reports.pictures.directions import Cross, crosses, split, split_noise
from waferstress.reports.pictures.palettes import FIELD_COLOURS, HEIGHT_COLOURS
from waferstress.reports.pictures.plots import Plot
from waferstress.reports.pictures.points import Points, known, typical, untilted
from waferstress.reports.pictures.rings import ring_plots
from waferstress.reports.pictures.scales import Scale, field_scale, height_scales, thickness_scale
from waferstress.reports.pictures.sides import side_plots
from waferstress.reports.quantities import Quantity
from waferstress.reports.wording import fixed, places_for, significant
from waferstress.scan import Floats


@dataclass(frozen=True)
class Map:
    title: str
    note: str
    unit: str
    colours: Coloured
    overlay_png: bytes | None = None


@dataclass(frozen=True)
class Maps:
    canvas: Canvas
    shapes: Sequence[Map]
    """Before, after, and their difference."""
    mean: Map
    larger: Map
    smaller: Map
    crosses: Sequence[Cross]
    profiles: Sequence[Plot]
    thickness: Map | None
    mean_picture: Floats


def maps_of(points: Points, layout: str, quantity: Quantity, *, is_rectangle: bool = False) -> Maps:
    canvas, field = canvas_for(points, layout), points.field
    pictures = {name: canvas.paint(field[name]) for name in ("mean", "xx", "yy", "xy", "uncertainty")}
    noise, half, half_picture = split_noise(field), split(field), split(pictures)
    larger, smaller = field["mean"] + half, field["mean"] - half
    mean_scale = field_scale(field["mean"], field["uncertainty"])
    principal_scale = field_scale(np.concatenate([larger, smaller]), np.fmax(noise, field["uncertainty"]))
    profiles_of = side_plots if is_rectangle else ring_plots

    def field_map(title: str, values: Floats, picture: Floats, scale: Scale) -> Map:
        note = _range(values, typical(field["uncertainty"]), quantity.unit)
        return Map(title, note, quantity.unit, coloured(picture, scale, FIELD_COLOURS))

    return Maps(
        canvas,
        _shapes(points, canvas),
        field_map(f"Mean {quantity.name}", field["mean"], pictures["mean"], mean_scale),
        field_map(f"Larger principal, {quantity.symbol}₁", larger, pictures["mean"] + half_picture, principal_scale),
        field_map(f"Smaller principal, {quantity.symbol}₂", smaller, pictures["mean"] - half_picture, principal_scale),
        crosses(canvas, pictures, canvas.paint(noise)),
        profiles_of(points, canvas, pictures, quantity),
        _thickness(points, canvas) if known(points.thickness).size else None,
        pictures["mean"],
    )


def _thickness(points: Points, canvas: Canvas) -> Map:
    note = f"{significant(typical(points.thickness, 0), 4)} to {significant(typical(points.thickness, 100), 4)} nm"
    colours = coloured(canvas.paint(points.thickness), thickness_scale(points.thickness), FIELD_COLOURS)
    return Map("Film thickness", note, "nm", colours, hatching(canvas.paint(points.extrapolated)))


def _shapes(points: Points, canvas: Canvas) -> list[Map]:
    pre, post = (untilted(heights, points.area, points.x, points.y) for heights in (points.z_pre, points.z_post))
    shape_scale, change_scale = height_scales(points, pre, post)
    before, after = canvas.paint_heights(points, pre), canvas.paint_heights(points, post)
    return [
        Map(
            title,
            f"{significant(float(np.ptp(known(heights))))} µm peak to valley",
            "µm",
            coloured(picture, scale, HEIGHT_COLOURS),
        )
        for title, heights, picture, scale in (
            ("Before", pre, before, shape_scale),
            ("After", post, after, shape_scale),
            ("Difference", post - pre, after - before, change_scale),
        )
    ]


def _range(values: Floats, noise: float, unit: str) -> str:
    if not (finite := known(values)).size:
        return "The scans can't tell"
    places = places_for(float(np.abs(finite).max()), noise or None)
    return f"{fixed(finite.min(), places)} to {fixed(finite.max(), places)} {unit}"
