"""From a curvature to a stress. In the paper's model that is all: one factor times each component."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from waferstress.analysis.values import Field, Line, Summary
from waferstress.inputs import Inputs
from waferstress.scan import Floats


def force_factor(inputs: Inputs) -> float | None:
    """The stress times thickness for each unit of curvature, M h² / 6. None while M or h is not known."""
    if inputs.substrate is None or inputs.substrate_thickness is None:
        return None
    return inputs.substrate.biaxial_modulus * inputs.substrate_thickness**2 / 6


def stoney_factor(inputs: Inputs) -> float | None:
    """The stress for each unit of curvature, M h² / (6 t). None while any of the three is not known."""
    force = force_factor(inputs)
    return None if force is None or inputs.film_thickness is None else force / inputs.film_thickness


def thick_film_factor(inputs: Inputs, thickness: float | Floats) -> float | Floats:
    """The mean stress left in a bent film, over what Stoney's formula gives.

    A thick film pulls on a longer lever, and resists bending itself. The latter needs its modulus.
    """
    h = inputs.substrate_thickness
    if h is None:
        return 1.0
    stiffer = inputs.film_modulus / inputs.substrate.biaxial_modulus if inputs.film_modulus and inputs.substrate else 0
    return (1 + stiffer * (thickness / h) ** 3) / (1 + thickness / h)


def scaled(field: Field, factor: float | Floats, area: Floats, line_factor: float) -> Field:
    """The field times a factor of either sign, which may differ from point to point. Its lines have their own."""
    each = np.broadcast_to(factor, field.mean.shape)
    lines = tuple(
        Line(line.angle_deg, line_factor * line.value, _times(line.uncertainty, abs(line_factor)))
        for line in field.lines
    )
    return replace(
        field,
        tensor=each[:, None, None] * field.tensor,
        tensor_uncertainty=np.abs(each)[:, None, None] * field.tensor_uncertainty,
        mean=each * field.mean,
        mean_uncertainty=np.abs(each) * field.mean_uncertainty,
        summary=_evenly(field.summary, factor) if isinstance(factor, float) else _unevenly(field, factor, area),
        lines=lines,
    )


def _evenly(summary: Summary, factor: float) -> Summary:
    lowest, highest = (summary.min, summary.max) if factor > 0 else (summary.max, summary.min)
    return replace(
        summary,
        mean=_times(summary.mean, factor),
        xx=_times(summary.xx, factor),
        yy=_times(summary.yy, factor),
        xy=_times(summary.xy, factor),
        min=_times(lowest, factor),
        max=_times(highest, factor),
        std=_times(summary.std, abs(factor)),
        uncertainty=_times(summary.uncertainty, abs(factor)),
    )


def _unevenly(field: Field, factor: Floats, area: Floats) -> Summary:
    """The summary under the mean factor, plus what the factor's variation adds."""
    typical = float(area @ factor)
    summary, known = _evenly(field.summary, typical), np.isfinite(field.mean)
    if not known.any():
        return summary

    def corrected(value: float | None, at_points: Floats) -> float | None:
        # Profiles have a summary's xx and yy, but no tensor at their points.
        at_points = np.where(np.isfinite(at_points), at_points, field.mean)
        return None if value is None else value + float(np.nansum(area * at_points * (factor - typical)))

    mean, weight = (factor * field.mean)[known], area[known]
    return replace(
        summary,
        mean=corrected(summary.mean, field.mean),
        xx=corrected(summary.xx, field.tensor[:, 0, 0]),
        yy=corrected(summary.yy, field.tensor[:, 1, 1]),
        xy=corrected(summary.xy, field.tensor[:, 0, 1]),
        min=float(mean.min()),
        max=float(mean.max()),
        std=float(np.sqrt(np.average((mean - np.average(mean, weights=weight)) ** 2, weights=weight))),
    )


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else factor * value
