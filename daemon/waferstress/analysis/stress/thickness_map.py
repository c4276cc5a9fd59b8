"""The film's thickness at each point of a scan, from a map of a few or of thousands of measured points."""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RBFInterpolator
from scipy.spatial import ConvexHull

from waferstress.analysis.stress.outline import outline_of
from waferstress.analysis.values import Comparison, LocalThickness
from waferstress.errors import ThicknessMapError
from waferstress.inputs import Inputs, ThicknessMap
from waferstress.scan import Floats
from waferstress.units import MM

_CELLS_ACROSS = 28
"""Points within one cell are averaged. The bending shows nothing finer."""
_LEAST_SPAN = 0.4
"""Of the scan's. A map of a smaller wafer, or one in the wrong unit, spans less."""
_BEYOND_THE_EDGE = 1.03
_MARGIN = 0.02
"""A point this near to the measured area, in its radii, is not called extrapolated."""
_FAILED = 0.3
"""A reading this far off the film's trend, as a share of the thickness, and far beyond the others, is a failed fit."""


def local_thickness(measured: ThicknessMap, comparison: Comparison, inputs: Inputs) -> LocalThickness:
    """Interpolate the map to the scan. Raises ThicknessMapError for a map that can't be of this wafer."""
    readings = np.array([measured.x, measured.y, measured.thickness], dtype=float).T.reshape(-1, 3)
    _check_spread(measured.name, readings[:, :2])
    if reason := _why_not_this_wafer(readings[:, :2], comparison, inputs):
        raise ThicknessMapError(
            f"The thickness map {measured.name} can't be of this wafer: {reason}. Check the file, the unit of its x "
            "and y, and that they count from the wafer's centre."
        )
    radius = float(np.hypot(readings[:, 0], readings[:, 1]).max())
    failed = _failed(readings[:, :2] / radius, readings[:, 2])
    _check_spread(measured.name, readings[~failed, :2])
    sites, thickness = readings[~failed, :2] / radius, readings[~failed, 2]
    wanted = np.column_stack([comparison.x, comparison.y]) / radius
    at_points = _interpolated(sites, thickness, wanted)
    extrapolated = np.zeros(len(wanted), dtype=bool)
    for *outward, offset in ConvexHull(sites).equations:
        extrapolated |= wanted @ outward + offset > _MARGIN
    return LocalThickness(at_points, extrapolated, float(comparison.area @ at_points), readings[failed])


def _check_spread(name: str, sites: Floats) -> None:
    spread = np.linalg.svd(sites - sites.mean(axis=0), compute_uv=False) if len(sites) >= 3 else np.zeros(2)
    if spread[1] <= 0.05 * spread[0]:
        raise ThicknessMapError(
            f"The thickness map {name} does not cover an area: its points are fewer than three, or in line. "
            "Measure five or more, spread over the wafer, or give their mean as the film thickness."
        )


def _why_not_this_wafer(sites: Floats, comparison: Comparison, inputs: Inputs) -> str | None:
    outline = outline_of(inputs, comparison)
    size_is_known = inputs.wafer_diameter is not None or inputs.sample_size is not None
    # Without the wafer's size there is only the scan's, which may be a short line in its middle.
    allowed = _BEYOND_THE_EDGE if size_is_known else 1.45
    if (size_is_known or comparison.layout != "profiles") and outline.reach(*sites.T) > allowed:
        farthest = np.hypot(*sites.T).max()
        return f"it has points {farthest / MM:.3g} mm from the centre, which is beyond the edge"
    map_span, scan_span = np.ptp(sites, axis=0).max(), max(np.ptp(comparison.x), np.ptp(comparison.y))
    if map_span < _LEAST_SPAN * scan_span:
        return f"it spans {map_span / MM:.3g} mm, and the scan {scan_span / MM:.3g} mm"
    return None


def _trend(sites: Floats) -> Floats:
    """Films mostly vary as a slope and a bowl, which five points determine."""
    return np.column_stack([np.ones(len(sites)), sites, (sites**2).sum(axis=1)])


def _failed(sites: Floats, thickness: Floats) -> NDArray[np.bool_]:
    """Which readings an ellipsometer got wrong, as on a particle or by taking the wrong order of interference."""
    failed = ~(thickness > 0)
    if failed.all():
        return failed
    typical = np.median(thickness[~failed])
    failed |= (thickness > 3 * typical) | (thickness < typical / 3)
    if np.count_nonzero(~failed) >= 13:
        trend = _trend(sites)
        off = np.abs(thickness - trend @ np.linalg.lstsq(trend[~failed], thickness[~failed])[0])
        failed |= off > max(_FAILED * typical, 8 * np.median(off[~failed]))
    return failed


def _interpolated(sites: Floats, thickness: Floats, wanted: Floats) -> Floats:
    """The trend, plus a cubic spline through what it leaves."""
    # Sites on one ring show no bowl, but for the rounding of their positions.
    middle = _trend(sites).mean(axis=0)
    slopes = np.linalg.lstsq(_trend(sites) - middle, thickness - thickness.mean(), rcond=0.02)[0]
    rest = thickness - (_trend(sites) - middle) @ slopes
    _, cell, count = np.unique(np.round(sites * _CELLS_ACROSS / 2), axis=0, return_inverse=True, return_counts=True)
    x, y, rest = (np.bincount(cell.ravel(), values) / count for values in (*sites.T, rest))
    spline = RBFInterpolator(np.column_stack([x, y]), rest, kernel="cubic", smoothing=1e-5)
    found = (_trend(wanted) - middle) @ slopes + spline(wanted)
    # Far from the readings, the film may vary as much again as it did among them, but no more.
    lowest, highest = thickness.min(), thickness.max()
    return np.asarray(np.clip(found, max(2 * lowest - highest, lowest / 2), 2 * highest - lowest))
