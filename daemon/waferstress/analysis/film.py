"""The film's stress by the chosen model, with every warning about it."""

import math
from dataclasses import replace

import numpy as np

from waferstress.analysis.bow.plate import Loads, plate_loads
from waferstress.analysis.bow.wafer import film_sign
from waferstress.analysis.checks.thickness_map import thickness_extrapolated, thickness_left_out
from waferstress.analysis.model_choice import ModelChoice
from waferstress.analysis.stress.stoney import force_factor, scaled, thick_film_factor
from waferstress.analysis.stress.thickness_map import local_thickness
from waferstress.analysis.values import Curvature, Field, Stress
from waferstress.inputs import Inputs
from waferstress.scan import Floats


def film_stress(curvature: Curvature, inputs: Inputs) -> Stress:
    """Turn a measured change of curvature into the film's stress, and check how far that can be trusted.

    Raises ThicknessMapError for a thickness map that can't be of this wafer.
    """
    thickness = None
    if inputs.film_thickness_map is not None:
        thickness = local_thickness(inputs.film_thickness_map, curvature.comparison, inputs)
        inputs = replace(inputs, film_thickness=thickness.mean)
    choice = ModelChoice(curvature, inputs, thickness)
    stress = Stress(None, choice.model, None, (), thickness=thickness)
    loads = None
    if (per_load := force_factor(inputs)) is not None:
        loads = plate_loads(curvature, inputs, choice.bow_to_allow_for) if choice.model == "plate" else None
        stress = _in_pascals(stress, loads or Loads(curvature.change), film_sign(inputs) * per_load, choice)
    warnings = [*choice.warnings(stress.field, loads)]
    if thickness is not None:
        warnings += [thickness_left_out(thickness), thickness_extrapolated(thickness, curvature.comparison)]
    return replace(stress, warnings=tuple(filter(None, warnings)))


def _in_pascals(stress: Stress, loads: Loads, per_load: float, choice: ModelChoice) -> Stress:
    """Bending gives stress times thickness, so the film's thickness comes last. Lines stay the classic result."""
    inputs, area = choice.inputs, choice.curvature.comparison.area
    thickness = inputs.film_thickness if stress.thickness is None else stress.thickness.at_points
    to_force: float | Floats = per_load
    if thickness is not None and choice.allows_for_thickness:
        to_force = per_load * thick_film_factor(inputs, thickness)
    force = scaled(loads.field, to_force, area, per_load)

    # The force that bends a plate goes as h², and the force that stretches it does not depend on h.
    bow = choice.bow_to_allow_for
    power_of_h = 2.0 if bow is None else 2 / max(1 + bow.even_film.stretching, 1)
    from_substrate = _share(inputs.substrate_thickness_tolerance, inputs.substrate_thickness, power_of_h)
    stress = replace(
        stress,
        force=force,
        force_uncertainty=_uncertainty(force, from_substrate),
        force_per_curvature=loads.stiffening * abs(float(np.sum(area * to_force))),
    )
    if thickness is None or inputs.film_thickness is None:
        return stress
    field = scaled(loads.field, to_force / thickness, area, per_load / inputs.film_thickness)
    from_film = _share(inputs.film_thickness_tolerance, inputs.film_thickness, 1)
    return replace(
        stress,
        field=field,
        thickness_uncertainty=_uncertainty(field, from_substrate, from_film),
        per_curvature=loads.stiffening * abs(float(np.sum(area * to_force / thickness))),
    )


def _share(tolerance: float | None, thickness: float | None, power: float) -> float | None:
    return None if tolerance is None or not thickness else power * tolerance / thickness


def _uncertainty(field: Field, *shares: float | None) -> float | None:
    """What independent shares of doubt add to the field's mean. None if none is known."""
    known = [share for share in shares if share is not None]
    return None if field.summary.mean is None or not known else abs(field.summary.mean) * math.hypot(*known)
