"""What an even film does to a bowed wafer. A coarse plate answers this in a few milliseconds, on any layout."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from waferstress.analysis.bow.inversion import settle
from waferstress.analysis.bow.stretching import stretching_plate
from waferstress.analysis.bow.wafer import DEGREE, BowedWafer, some_rows
from waferstress.analysis.stress.bending import Response, linear_response
from waferstress.analysis.values import Comparison, Curvature
from waferstress.scan import Floats

_TO_SIZE = np.sqrt([0.5, 0.5, 1.0])
"""Weighs xx, yy and xy so that their norm is the root mean square of the principal values."""
_STEP = 0.2
"""Of the mean curvature on the way to buckling, which a flat wafer reaches at about 3.5."""
_MOST_STEPS = 200


@dataclass(frozen=True)
class EvenFilm:
    """The even film that would give the measured mean curvature."""

    mean_load: float
    """Its (xx + yy) / 2, in 1/m, with the sign of the measured change."""
    stretching: float
    """By what share it is stronger than on a plate that only bends."""


def even_film(wafer: BowedWafer, curvature: Curvature) -> EvenFilm:
    summary = curvature.change.summary
    xx, yy = (summary.mean if value is None else value for value in (summary.xx, summary.yy))
    measured = np.array([xx or 0.0, yy or 0.0, summary.xy or 0.0])
    seen = _as_measured(wafer, curvature.comparison)

    def fit(response: Response) -> Floats:
        loads = np.zeros(response.per_load.shape[1])
        loads[:3] = np.linalg.lstsq(seen @ response.per_load[:, :3], measured - seen @ response.offset)[0]
        return loads

    loads = settle(wafer, DEGREE, fit).loads[:3]
    unstretched = fit(linear_response(wafer.outline, wafer.stiffness, DEGREE))[:3]
    size, unstretched_size = (float(np.linalg.norm(_TO_SIZE * each)) for each in (loads, unstretched))
    return EvenFilm(float(loads[:2].mean()), size / unstretched_size - 1 if unstretched_size else 0.0)


def share_of_buckling_load(wafer: BowedWafer, mean_load: float, *, least: float) -> float | None:
    """How near a mean load, in 1/m and with the sign of the measured change, is to buckling. None under `least`.

    The load is that at which a perfect bowl, as deep as the bare wafer, first loses its stability under an even film.
    A real wafer is warped, so it turns towards a cylinder gradually about that load.
    """
    outline, target = wafer.outline.unit(), wafer.sign * mean_load / wafer.unit
    plate = stretching_plate(outline, wafer.stiffness, DEGREE)
    even = np.pad([1.0, 1.0], (0, plate.work.shape[1] - 2))
    mean_of = plate.work @ even / 2
    holding = plate.tangent(wafer.bare, wafer.earlier, 0 * even).imbalance
    earlier_load = float(mean_of @ np.linalg.solve(plate.energy, holding))
    target = max(earlier_load, earlier_load + target, key=abs)
    bare = np.linalg.solve(plate.energy, plate.work @ even) * (mean_of @ wafer.bare)
    deflection, load = np.zeros_like(bare), 0.0
    last_load, last_stability = 0.0, 1.0
    tangent = plate.tangent(bare, deflection, load * even)
    # Steps of curvature, not of load, pass smoothly through the point where a dome snaps inside out.
    for mean in np.sign(target) * _STEP * np.arange(1, _MOST_STEPS):
        for _ in range(2):
            per_load, correction = np.linalg.solve(
                tangent.stiffness, np.column_stack([tangent.work @ even, tangent.imbalance])
            ).T
            more = (mean - mean_of @ (deflection - correction)) / (mean_of @ per_load)
            deflection, load = deflection - correction + more * per_load, load + more
            tangent = plate.tangent(bare, deflection, load * even)
        stability = float(eigh(tangent.stiffness, plate.energy, eigvals_only=True, subset_by_index=(0, 0))[0])
        if stability <= 0:
            buckling = last_load + (load - last_load) * last_stability / (last_stability - stability)
            share = abs(target / buckling)
            return share if share >= least else None
        if abs(target) <= least * abs(load):
            break
        last_load, last_stability = load, stability
    return None


def _as_measured(wafer: BowedWafer, comparison: Comparison) -> Floats:
    """From a deflection to the xx, yy and xy of its curvature's summary."""
    outline = wafer.outline
    x, y = comparison.x / outline.radius, comparison.y / outline.radius
    if comparison.layout != "profiles" or comparison.angle_deg is None:
        rows = some_rows(comparison)
        area = comparison.area[rows] / comparison.area[rows].sum()
        return np.asarray(area @ outline.curvatures(x[rows], y[rows], DEGREE + 2))
    # The mean of profiles is that of their parabolas. A directed part is taken to be the whole wafer's.
    parabolas, share = [], np.linspace(0, 1, 25)
    for angle in np.unique(comparison.angle_deg):
        points = np.array([x, y])[:, comparison.angle_deg == angle]
        position = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))]) @ points
        start, end = points[:, position.argmin()], points[:, position.argmax()]
        along_x, along_y = start[:, None] + np.outer(end - start, share)
        if (length := np.ptp(position)) > 0:
            parabolas.append(2 * np.polyfit(share, outline.polynomials(along_x, along_y, DEGREE + 2), 2)[0] / length**2)
    x, y, area = outline.quadrature(DEGREE)
    whole = np.asarray(area @ outline.curvatures(x, y, DEGREE + 2))
    whole[:2] += np.mean(parabolas, axis=0) - whole[:2].mean(axis=0)
    return whole
