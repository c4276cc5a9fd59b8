"""The film's stress by the chosen model, with every warning about it."""

import math
from collections.abc import Iterator

from waferstress.analysis.checks.bias import stoney_biased
from waferstress.analysis.checks.detection import below_noise, noisy_map
from waferstress.analysis.checks.limits import large_deflection, thick_film
from waferstress.analysis.checks.mismatch import pre_scan_mismatch
from waferstress.analysis.checks.plausibility import implausible_stress, implausible_thickness
from waferstress.analysis.stress.plate import obstacle, partial_scan, plate, wafer_radius
from waferstress.analysis.stress.samples import Samples, take_samples
from waferstress.analysis.stress.stoney import stoney, stoney_factor
from waferstress.analysis.values import Curvature, Field, Stress
from waferstress.inputs import Caution, Inputs, Model


def film_stress(curvature: Curvature, inputs: Inputs) -> Stress:
    """Turn a measured change of curvature into the film's stress, and check how far that can be trusted."""
    samples = take_samples(curvature.comparison)
    model, warnings = inputs.model, []
    if model == "plate" and (reason := obstacle(curvature.comparison, samples, inputs)):
        model = "stoney"
        warnings.append(Caution("plate_not_applicable", f"The stoney model was used, not plate, because {reason}."))
    field = None
    if (factor := stoney_factor(inputs)) is not None:
        field = stoney(curvature.change, factor)
        if model == "plate":
            field = plate(curvature.comparison, samples, inputs, factor, field.lines)
    warnings.extend(filter(None, _checks(curvature, samples.centred(), inputs, model, field)))
    return Stress(field, model, _thickness_uncertainty(field, inputs), tuple(warnings))


def _checks(
    curvature: Curvature, samples: Samples, inputs: Inputs, model: Model, field: Field | None
) -> Iterator[Caution | None]:
    """Each check's warning, or None. A cause is told without its effects, which would mislead the operator."""
    mismatch = pre_scan_mismatch(samples, curvature.comparison.layout)
    mistyped = implausible_thickness(inputs)
    unchanged = None if mismatch else below_noise(samples)
    yield from (mismatch, mistyped, unchanged)
    if not mismatch and not unchanged:
        yield noisy_map(curvature)
    if field is not None and not unchanged:
        yield implausible_stress(field.summary, inputs)
    if not mistyped:
        yield large_deflection(curvature, inputs, wafer_radius(samples, inputs))
        yield thick_film(inputs)
    if model == "plate":
        yield partial_scan(samples, inputs)
    elif not mismatch and not unchanged:
        yield stoney_biased(curvature, samples, inputs, stoney_factor(inputs))


def _thickness_uncertainty(field: Field | None, inputs: Inputs) -> float | None:
    """What the thicknesses' tolerances add to the mean's uncertainty. Stress goes as h² / t; they are independent."""
    sources = (
        (2, inputs.substrate_thickness_tolerance, inputs.substrate_thickness),
        (1, inputs.film_thickness_tolerance, inputs.film_thickness),
    )
    shares = [
        power * tolerance / thickness for power, tolerance, thickness in sources if tolerance is not None and thickness
    ]
    if field is None or field.summary.mean is None or not shares:
        return None
    return abs(field.summary.mean) * math.hypot(*shares)
