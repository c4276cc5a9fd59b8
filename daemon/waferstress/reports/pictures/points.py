"""What a report draws, read from points.csv: lengths in mm, heights in µm."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from waferstress.reports.quantities import Quantity
from waferstress.scan import Floats

_VIEWS = ("mean", "along", "xx", "yy", "xy", "uncertainty", "xx_uncertainty", "yy_uncertainty", "xy_uncertainty")
_COLUMNS = {
    "x": "x_mm",
    "y": "y_mm",
    "line_angle": "line_angle_deg",
    "z_pre": "z_pre_um",
    "z_post": "z_post_um",
    "area": "area_share",
    "curvature_noise": "dk_uncertainty_per_m",
    "thickness": "film_thickness_nm",
    "extrapolated": "film_thickness_extrapolated",
}


@dataclass(frozen=True, eq=False)
class Points:
    x: Floats
    y: Floats
    line_angle: Floats
    z_pre: Floats
    z_post: Floats
    area: Floats
    curvature_noise: Floats
    thickness: Floats
    """The film's, in nm. NaN without a thickness map."""
    extrapolated: Floats
    """1 where the point lies beyond the thickness map's own points."""
    field: Mapping[str, Floats]
    """The quantity's columns, by the middle of their names. An empty cell is NaN."""

    def along(self, angle: float) -> tuple[Floats, NDArray[np.intp]]:
        """The positions on one scan line in rising order, and the rows that they are in."""
        rows = np.flatnonzero(self.line_angle == angle)
        position = self.x[rows] * np.cos(np.radians(angle)) + self.y[rows] * np.sin(np.radians(angle))
        order = np.argsort(position)
        return position[order], rows[order]

    @property
    def angles(self) -> list[float]:
        return [float(angle) for angle in np.unique(known(self.line_angle))]


def read_points(table: bytes | Mapping[str, Floats], quantity: Quantity) -> Points:
    """Take what a report needs from the bytes of points.csv, or from its columns."""
    views = {view: quantity.column.format(view) for view in _VIEWS}
    columns = _parsed(table, {*_COLUMNS.values(), *views.values()}) if isinstance(table, bytes) else table
    # A result that an earlier release saved has no columns for the film's thickness.
    absent = np.full(len(columns["x_mm"]), np.nan)
    return Points(
        **{name: columns.get(column, absent) for name, column in _COLUMNS.items()},
        field={view: columns[column] for view, column in views.items()},
    )


def _parsed(points_csv: bytes, wanted: set[str]) -> dict[str, Floats]:
    names = points_csv[: points_csv.index(b"\n")].decode().strip().split(",")
    places = {name: place for place, name in enumerate(names) if name in wanted}
    table = np.loadtxt(_lines_with_nan(points_csv), delimiter=",", skiprows=1, usecols=list(places.values()), ndmin=2)
    return dict(zip(places, np.ascontiguousarray(table.T), strict=True))


def _lines_with_nan(points_csv: bytes) -> Iterator[str]:
    """Fill the empty cells, a block at a time so that a large file is not held several times over."""
    file = io.BytesIO(points_csv)
    while block := file.read(1 << 18) + file.readline():
        filled = block.replace(b",,", b",nan,").replace(b",,", b",nan,").replace(b",\n", b",nan\n")
        yield from filled.decode().splitlines()


def known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def typical(values: Floats, percentile: float = 50) -> float:
    """The median, or another percentile, of the values that are known. Zero where none is."""
    return float(np.percentile(finite, percentile)) if (finite := known(values)).size else 0.0


def fitted(terms: Floats, heights: Floats, weights: Floats) -> Floats:
    """The weighted least-squares coefficients of the columns of `terms`."""
    usable = np.isfinite(heights)
    root = np.sqrt(weights[usable])
    return np.asarray(np.linalg.lstsq(terms[usable] * root[:, None], heights[usable] * root, rcond=1e-9)[0], float)


def untilted(heights: Floats, weights: Floats, *axes: Floats) -> Floats:
    """Heights above their best plane, or with one axis above their best line."""
    terms = np.column_stack([np.ones_like(heights), *axes])
    return np.asarray(heights - terms @ fitted(terms, heights, weights), float)
