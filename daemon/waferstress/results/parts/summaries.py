"""The three summaries of result.json, each with the parts of its uncertainty and their total."""

import math
from dataclasses import asdict
from typing import cast

from waferstress.analysis.values import Curvature, Field, Stress, Summary
from waferstress.inputs import Inputs
from waferstress.inputs.kinds import in_unit
from waferstress.results.document import StressSummary, SummaryEntry
from waferstress.units import MPA


def curvature_change_per_m(curvature: Curvature, inputs: Inputs) -> SummaryEntry:
    return cast(SummaryEntry, _summary(curvature.change, 1.0, repeatability=_repeatability(inputs, 1.0)))


def stress_mpa(stress: Stress, inputs: Inputs) -> StressSummary:
    repeatability = _repeatability(inputs, stress.per_curvature)
    summary = _summary(stress.field, MPA, thickness=stress.thickness_uncertainty, repeatability=repeatability)
    return cast(StressSummary, summary)


def stress_thickness_n_per_m(stress: Stress, inputs: Inputs) -> StressSummary:
    repeatability = _repeatability(inputs, stress.force_per_curvature)
    summary = _summary(stress.force, 1.0, thickness=stress.force_uncertainty, repeatability=repeatability)
    return cast(StressSummary, summary)


def _repeatability(inputs: Inputs, per_curvature: float | None) -> float | None:
    """What the tool's repeatability adds to a mean. Each scan errs on its own, and an assumed plane does not."""
    if inputs.repeatability is None or per_curvature is None:
        return None
    scans = 1 if inputs.assume_flat else 2
    return math.sqrt(scans) * inputs.repeatability * abs(per_curvature)


def _summary(field: Field | None, unit: float, **other_parts: float | None) -> dict[str, float | None]:
    """The parts of the uncertainty are independent, and the total is of those that are known."""
    summary = field.summary if field else Summary()
    parts = [part for part in (summary.uncertainty, *other_parts.values()) if part is not None and math.isfinite(part)]
    values = asdict(summary) | {f"{name}_uncertainty": part for name, part in other_parts.items()}
    values["total_uncertainty"] = math.hypot(*parts) if parts and summary.mean is not None else None
    return {key: in_unit(value, unit) for key, value in values.items()}
