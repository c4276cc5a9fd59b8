"""Profiles of a map along the radius and around the wafer."""

from collections.abc import Mapping

import numpy as np

from waferstress.reports.pictures.canvas import Canvas
from waferstress.reports.pictures.plots import Curve, Plot, line_plot
from waferstress.reports.pictures.points import Points
from waferstress.reports.pictures.scales import field_scale
from waferstress.reports.quantities import Quantity
from waferstress.reports.wording import significant
from waferstress.scan import Floats

_RINGS = 60
_CHOSEN_RING = 0.7
"""Where the profile around the wafer is taken, as a share of the way out. About half of a disc lies inside it."""


def ring_plots(points: Points, canvas: Canvas, pictures: Mapping[str, Floats], quantity: Quantity) -> list[Plot]:
    """The profile along the radius and the one around a ring; none where nothing was painted."""
    distance = np.hypot(points.x, points.y)
    radii = np.linspace(distance.min(), distance.max(), _RINGS)
    degrees = _bearings(points)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    at = {
        name: canvas.sample(picture, np.outer(radii, cos), np.outer(radii, sin)) for name, picture in pictures.items()
    }
    mean, noise = at["mean"], at["uncertainty"]
    radial = at["xx"] * cos**2 + at["yy"] * sin**2 + 2 * at["xy"] * sin * cos
    views = {"mean": mean, "radial": radial, "tangential": 2 * mean - radial}
    covered = np.isfinite(mean).sum(axis=1)
    if not covered.any():
        return []
    # The outermost rings clip only a few corners of the scan, and their average would jump.
    arc = covered * radii
    enough = (covered > 0) & ((arc >= arc.max() / 4) | (radii < radii[arc.argmax()]))
    preference = np.interp(np.linspace(0, 1, _RINGS), [0, _CHOSEN_RING, 1], [0.001, 1, 0.001])
    ring = int(np.argmax(covered * preference))

    def around(values: Floats) -> Floats:
        return np.where(enough, np.nansum(values, axis=1) / np.maximum(covered, 1), np.nan)

    lowest, highest = (np.where(enough, extreme.reduce(mean, axis=1), np.nan) for extreme in (np.fmin, np.fmax))
    interval = mean[ring] - 2 * noise[ring], mean[ring] + 2 * noise[ring]
    outward = _curves(radii, {name: around(values) for name, values in views.items()}, (lowest, highest))
    circling = _curves(degrees, {name: values[ring] for name, values in views.items()}, interval)
    shown = np.concatenate([lowest, highest, *(curve.y for curve in outward + circling)])
    scale = field_scale(shown, points.field["uncertainty"])
    y_label = f"{quantity.name.capitalize()} ({quantity.unit})"
    ticks = range(0, 361, 90) if np.ptp(degrees) == 360 else ()
    return [
        Plot(
            "Along the radius",
            "Averaged around each ring. Shaded: the mean's lowest to highest on that ring.",
            line_plot(outward, "Distance from the centre (mm)", y_label, scale),
        ),
        Plot(
            f"Around a ring, {significant(radii[ring], 2)} mm from the centre",
            "Counter-clockwise from +x, so 270° is at the bottom of the maps. Shaded: ± 2σ from the scans.",
            line_plot(circling, "Angle (degrees)", y_label, scale, ticks),
        ),
    ]


def _bearings(points: Points) -> Floats:
    """The whole circle, or the sector of a patch that lies off to one side."""
    place = points.x + 1j * points.y
    heading = np.angle(place.mean(), deg=True) % 360
    aside = (np.angle(place, deg=True) - heading + 180) % 360 - 180
    first, last = (heading + aside.min(), heading + aside.max()) if np.ptp(aside) < 170 else (0.0, 360.0)
    return np.linspace(first, last, 181, dtype=float)


def _curves(x: Floats, views: Mapping[str, Floats], band: tuple[Floats, Floats]) -> list[Curve]:
    return [
        Curve(name, x, y, order, order, band if name == "mean" else None)
        for order, (name, y) in enumerate(views.items())
    ]
