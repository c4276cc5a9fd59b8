"""From values at the measured points to values at pixels. Where nothing was measured nearby, a pixel is NaN."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, map_coordinates
from scipy.spatial import Delaunay, QhullError

from waferstress.reports.pictures.points import Points, fitted, typical
from waferstress.scan import Floats

PIXELS = 360
Painter = Callable[[Floats], Floats]

_MOST_CORNERS = 6000
"""More points than this are averaged in cells first, since triangulating is the slow step."""
_CELLS = 80
_WIDEST_SECTOR_DEG = 61
"""Three evenly spread lines leave this much between them. A wider sector is painted only if most are as wide."""


@dataclass(frozen=True, eq=False)
class Canvas:
    """A square of pixels around the points, the lowest y first."""

    left: float
    bottom: float
    side: float
    paint: Painter

    def sample(self, picture: Floats, x: Floats, y: Floats) -> Floats:
        """Read a painted picture at the given places, in mm."""
        where = np.array([y - self.bottom, x - self.left]) * PIXELS / self.side - 0.5
        return np.asarray(map_coordinates(picture, where, order=1, cval=np.nan), float)

    def paint_heights(self, points: Points, heights: Floats) -> Floats:
        """Paint a surface. Only what a quadric leaves over is interpolated, or few lines would give a faceted bowl."""

        def terms(x: Floats, y: Floats) -> Floats:
            u, v = (x - self.left) / self.side, (y - self.bottom) / self.side
            return np.stack([np.ones_like(u), u, v, u * u, u * v, v * v], axis=-1)

        at_points = terms(points.x, points.y)
        quadric = fitted(at_points, heights, points.area)
        at_pixels = terms(*_pixel_centres(self.left, self.bottom, self.side))
        return self.paint(heights - at_points @ quadric) + at_pixels @ quadric


def canvas_for(points: Points, layout: str) -> Canvas:
    """The canvas that holds the points, with the way of interpolating that suits their layout."""
    side = 1.01 * max(float(np.ptp(points.x)), float(np.ptp(points.y)), 1e-6)
    left, bottom = (float(axis.min() + axis.max() - side) / 2 for axis in (points.x, points.y))
    if layout == "diameters":
        return Canvas(left, bottom, side, _between_lines(points, *_pixel_centres(left, bottom, side)))
    places = np.column_stack([points.x - left, points.y - bottom]) * PIXELS / side
    return Canvas(left, bottom, side, _between_points(places, regular=layout == "grid"))


def bridged(at: Floats, position: Floats, values: Floats) -> Floats:
    """Interpolate along a line, over a lost point or two but not over a gap or past the ends."""
    steps = np.diff(position, prepend=position[0])
    is_gap = steps > max(3.5 * typical(steps[1:], 75), (position[-1] - position[0]) / 100)
    in_gap = is_gap[np.minimum(np.searchsorted(position, at), len(position) - 1)]
    return np.where(in_gap, np.nan, np.interp(at, position, values, left=np.nan, right=np.nan))


def _pixel_centres(left: float, bottom: float, side: float) -> tuple[Floats, Floats]:
    steps = (np.arange(PIXELS) + 0.5) * side / PIXELS
    x, y = np.meshgrid(left + steps, bottom + steps)
    return x, y


def _between_lines(points: Points, x: Floats, y: Floats) -> Painter:
    """Interpolate along each half of each line, and then around the circle from one half-line to the next."""
    # The lines cross where each point's distance across its line puts them: not always at the origin.
    across = np.column_stack([-np.sin(np.radians(points.line_angle)), np.cos(np.radians(points.line_angle))])
    hub_x, hub_y = fitted(across, across[:, 0] * points.x + across[:, 1] * points.y, np.ones(len(across)))
    centred, x, y = replace(points, x=points.x - hub_x, y=points.y - hub_y), x - hub_x, y - hub_y
    lines = {angle: centred.along(angle) for angle in points.angles}
    radii = np.linspace(0, np.hypot(centred.x, centred.y).max() * (1 - 1e-5), PIXELS)
    # A tool that scans radii leaves one half of a line empty.
    halves = sorted(
        ((angle + turn) % 360, sign, angle)
        for angle, (position, _) in lines.items()
        for turn, sign in ((0, 1), (180, -1))
        if (sign * position).max() > np.ptp(position) / 10
    )
    bearings = np.array([*(bearing for bearing, _, _ in halves), halves[0][0] + 360])
    bearing = (np.degrees(np.arctan2(y, x)) - bearings[0]) % 360 + bearings[0]
    spoke = np.interp(bearing, bearings, np.arange(len(bearings)))
    sectors = np.diff(bearings)
    too_wide = np.append(sectors > max(_WIDEST_SECTOR_DEG, 1.5 * typical(sectors)), False)[spoke.astype(int)]
    where = np.array([spoke, np.hypot(x, y) / radii[1]])

    def paint(values: Floats) -> Floats:
        spokes = [bridged(sign * radii, lines[angle][0], values[lines[angle][1]]) for _, sign, angle in halves]
        return np.where(too_wide, np.nan, map_coordinates(np.array([*spokes, spokes[0]]), where, order=1, cval=np.nan))

    return paint


def _between_points(places: Floats, *, regular: bool) -> Painter:
    """Interpolate within triangles, leaving out those so long that they span a hole. `places` are in pixels."""
    dense = len(places) > _MOST_CORNERS
    cell = np.arange(len(places))
    if dense:
        cell = np.unique((places * _CELLS / PIXELS).astype(int) @ [1, _CELLS], return_inverse=True)[1]
    count = np.bincount(cell)

    def averaged(values: Floats) -> Floats:
        return np.bincount(cell, values) / count

    corners = np.column_stack([averaged(axis) for axis in places.T])
    try:
        triangles = Delaunay(corners)
    except QhullError:
        return lambda _: np.full((PIXELS, PIXELS), np.nan)
    # Points that fall by chance leave wider gaps than a grid does without any being missing.
    is_short = _stretch(triangles) <= (1.3 if regular and not dense else 2.1)
    pixels = np.stack(_pixel_centres(0, 0, PIXELS), axis=-1)
    triangle = triangles.find_simplex(pixels)
    covered = (triangle >= 0) & is_short[triangle]
    if dense:
        covered &= _near_a_point(places, covered)
    inside = triangle[covered]
    transform = triangles.transform[inside]
    first_two = np.einsum("nij,nj->ni", transform[:, :2], pixels[covered] - transform[:, 2])
    weights, sources = np.column_stack([first_two, 1 - first_two.sum(axis=1)]), triangles.simplices[inside]

    def paint(values: Floats) -> Floats:
        picture = np.full((PIXELS, PIXELS), np.nan)
        picture[covered] = np.einsum("ni,ni->n", averaged(values)[sources], weights)
        return picture

    return paint


def _stretch(triangles: Delaunay) -> Floats:
    """Each triangle's longest side over the usual one, which is longer where a part was scanned more coarsely."""
    vertices = triangles.points[triangles.simplices]
    longest = np.linalg.norm(vertices - np.roll(vertices, 1, axis=1), axis=2).max(axis=1)
    finest = np.full(len(triangles.points), np.inf)
    np.minimum.at(finest, triangles.simplices, longest[:, None])
    nearby = np.median(finest[triangles.simplices], axis=1)
    return np.asarray(longest / np.maximum(nearby, np.percentile(longest, 80)), float)


def _near_a_point(places: Floats, covered: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which pixels lie close to a point. This finds the holes that are smaller than a cell."""
    empty = np.ones((PIXELS, PIXELS), bool)
    empty[places[:, 1].astype(int), places[:, 0].astype(int)] = False
    distance = np.asarray(distance_transform_edt(empty), float)
    return distance <= max(2.2 * typical(distance[covered], 90), 1.5)
