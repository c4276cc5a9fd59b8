"""What an even film does to a bowed wafer. A coarse plate answers this in a few milliseconds, on any layout."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from waferstress.analysis.bow.inversion import settle
from waferstress.analysis.bow.stretching import stretching_plate
from waferstress.analysis.bow.wafer import DEGREE, BowedWafer, some_rows
from waferstress.analysis.stress.bending import Response
from waferstress.analysis.values import Comparison, Curvature
from waferstress.scan import Floats

_TO_SIZE = np.sqrt([0.5, 0.5, 1.0])
"""Weighs xx, yy and xy so that their norm is the root mean square of the principal values."""
_STEP = 0.2
"""Of the mean curvature on the way to buckling, which a flat wafer reaches at about 3.5."""
_MOST_STEPS = 200


@dataclass(frozen=True)
class Understatement:
    """By what share the true stress is larger than Stoney's."""

    of_mean: float
    of_lines: float | None
    """Of the stress from one parabola over each line. None for a map."""
    mean_load: float
    """The true (xx + yy) / 2, in 1/m, with the sign of the measured change."""


def understatement(wafer: BowedWafer, curvature: Curvature) -> Understatement:
    """Find the even film that gives the measured mean curvature, and compare the two."""
    summary, comparison = curvature.change.summary, curvature.comparison
    mean = summary.mean or 0.0
    measured = np.array(
        [mean if summary.xx is None else summary.xx, mean if summary.yy is None else summary.yy, summary.xy or 0.0]
    )
    parabola = _mean_parabola(wafer, comparison)
    seen = _mean_curvature(wafer, comparison)
    if comparison.layout == "profiles" and parabola is not None:
        seen[:2] += parabola - seen[:2].mean(axis=0)

    def fit(response: Response) -> Floats:
        loads = np.zeros(response.per_load.shape[1])
        loads[:3] = np.linalg.lstsq(seen @ response.per_load[:, :3], measured - seen @ response.offset)[0]
        return loads

    found = settle(wafer, DEGREE, fit)
    true_size, measured_size = (float(np.linalg.norm(_TO_SIZE * each)) for each in (found.loads[:3], measured))
    mean_load, of_lines = float(found.loads[:2].mean()), None
    if parabola is not None and abs(mean) > measured_size / 2:
        of_lines = mean_load / float(parabola @ found.deflection) - 1
    return Understatement(true_size / measured_size - 1 if measured_size else 0.0, of_lines, mean_load)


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


def _mean_curvature(wafer: BowedWafer, comparison: Comparison) -> Floats:
    """From a deflection to its xx, yy and xy curvature, averaged over the scanned area."""
    rows, radius = some_rows(comparison), wafer.outline.radius
    curvatures = wafer.outline.curvatures(comparison.x[rows] / radius, comparison.y[rows] / radius, DEGREE + 2)
    return np.asarray(comparison.area[rows] @ curvatures / comparison.area[rows].sum())


def _mean_parabola(wafer: BowedWafer, comparison: Comparison) -> Floats | None:
    """From a deflection to the mean curvature of its lines' parabolas. None for a map."""
    if comparison.angle_deg is None:
        return None
    each, radius, share = [], wafer.outline.radius, np.linspace(0, 1, 25)
    angles = np.unique(comparison.angle_deg)
    for angle in angles[:: len(angles) // 12 + 1]:
        points = np.array([comparison.x, comparison.y])[:, comparison.angle_deg == angle] / radius
        position = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))]) @ points
        if np.ptp(position) > 0:
            start, end = points[:, position.argmin()], points[:, position.argmax()]
            x, y = start[:, None] + np.outer(end - start, share)
            heights = wafer.outline.polynomials(x, y, DEGREE + 2)
            each.append(2 * np.polyfit(share * np.ptp(position), heights, 2)[0])
    return np.mean(each, axis=0) if each else None
