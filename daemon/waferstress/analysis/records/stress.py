"""Stoney's formula for records, with those of the warnings that need no heights."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from waferstress.analysis.bow.assessment import Bow, bow_of
from waferstress.analysis.bow.wafer import film_sign
from waferstress.analysis.checks import limits
from waferstress.analysis.checks.plausibility import implausible_stress, implausible_thickness
from waferstress.analysis.stress.stoney import force_factor, scaled, stoney_factor
from waferstress.analysis.values import Comparison, Curvature, Field, Shape, Stress
from waferstress.inputs import Caution, Inputs

_NO_HEIGHTS = "a table of records has no heights"
_USUAL_SPAN = 0.8
"""The share of the diameter that a tool scans, for a table that does not say."""


def stress_of_records(curvature: Curvature, inputs: Inputs) -> Stress:
    """`curvature` is from `compare_records`."""
    per_curvature, force_per_curvature = stoney_factor(inputs), force_factor(inputs)
    field, force = (_times(curvature.change, factor, inputs) for factor in (per_curvature, force_per_curvature))
    from_substrate = (2, inputs.substrate_thickness_tolerance, inputs.substrate_thickness)
    from_film = (1, inputs.film_thickness_tolerance, inputs.film_thickness)
    return Stress(
        field=field,
        model="stoney",
        thickness_uncertainty=_from_tolerances(field, from_substrate, from_film),
        warnings=tuple(filter(None, _warnings(curvature, field, inputs))),
        per_curvature=per_curvature,
        force=force,
        force_uncertainty=_from_tolerances(force, from_substrate),
        force_per_curvature=force_per_curvature,
    )


def _times(change: Field, factor: float | None, inputs: Inputs) -> Field | None:
    if factor is None:
        return None
    return scaled(change, film_sign(inputs) * factor, np.empty(0), film_sign(inputs) * factor)


def _from_tolerances(field: Field | None, *sources: tuple[int, float | None, float | None]) -> float | None:
    """Each source is the power that a thickness has in the formula, its tolerance, and the thickness."""
    shares = [power * tolerance / whole for power, tolerance, whole in sources if tolerance is not None and whole]
    return abs(field.summary.mean or 0.0) * math.hypot(*shares) if field and shares else None


def _warnings(curvature: Curvature, field: Field | None, inputs: Inputs) -> Iterator[Caution | None]:
    if inputs.model == "plate":
        yield Caution("plate_not_applicable", f"The stoney model was used, not plate, because {_NO_HEIGHTS}.")
    mistyped, unchanged = implausible_thickness(inputs), _below_noise(curvature.change, inputs)
    yield from (mistyped, unchanged)
    if field and not unchanged:
        yield implausible_stress(field.summary, inputs)
    if not mistyped:
        yield limits.thick_film(inputs, limits.use_plate(_NO_HEIGHTS))
    if not mistyped and (bow := _bow(curvature, inputs)):
        yield limits.large_deflection(bow, limits.use_plate(_NO_HEIGHTS))
        yield limits.near_buckling(bow.share_of_buckling_load())


def _below_noise(change: Field, inputs: Inputs) -> Caution | None:
    noise = (inputs.repeatability or 0.0) * (1 if inputs.assume_flat else math.sqrt(2))
    if math.hypot(*(line.value for line in change.lines)) > 2 * noise * math.sqrt(len(change.lines)):
        return None
    return Caution(
        "below_noise",
        "The change of curvature is within the tool's repeatability, so the stress may be zero. Check that the post "
        "scan was taken after the deposition; if it was, use a thicker film or a thinner wafer.",
    )


def _bow(curvature: Curvature, inputs: Inputs) -> Bow | None:
    """Judge the stretching on the bowls that the records describe. None if nothing tells the sample's size."""
    radius = curvature.comparison.scanned_radius
    if math.isnan(radius):
        radius = _USUAL_SPAN * (inputs.wafer_diameter or min(inputs.sample_size or [0.0])) / 2
    if not radius:
        return None
    angles = [line.angle_deg for line in curvature.change.lines]
    position, angle_deg = (axis.ravel() for axis in np.meshgrid(np.linspace(-radius, radius, 21), angles))
    x, y = position * np.cos(np.radians(angle_deg)), position * np.sin(np.radians(angle_deg))
    z_pre, z_post = (position**2 / (2 * (shape.radius or math.inf)) for shape in (curvature.pre, curvature.post))
    even = np.full(len(x), 1 / len(x))
    bowls = replace(
        curvature,
        comparison=Comparison("profiles", x, y, angle_deg, z_pre, z_post, np.zeros(len(x)), even, radius),
        pre=Shape(None, None, float(np.ptp(z_pre))),
        post=Shape(None, None, float(np.ptp(z_post))),
    )
    return bow_of(bowls, inputs)
