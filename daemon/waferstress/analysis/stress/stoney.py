"""The paper's model: each component of the stress is one factor times that of the curvature change."""

from dataclasses import asdict

from waferstress.analysis.values import Field, Line, Summary
from waferstress.inputs import Inputs


def stoney_factor(inputs: Inputs) -> float | None:
    """The stress for each unit of curvature, M h² / (6 t). None while any of the three is not known."""
    substrate, h, t = inputs.substrate, inputs.substrate_thickness, inputs.film_thickness
    if substrate is None or h is None or t is None:
        return None
    return substrate.biaxial_modulus * h**2 / (6 * t)


def stoney(change: Field, factor: float) -> Field:
    """The stress field of a change of curvature, with its uncertainties, summary and lines."""

    def scaled(value: float | None) -> float | None:
        return None if value is None else factor * value

    return Field(
        tensor=factor * change.tensor,
        tensor_uncertainty=factor * change.tensor_uncertainty,
        mean=factor * change.mean,
        mean_uncertainty=factor * change.mean_uncertainty,
        summary=Summary(**{name: scaled(value) for name, value in asdict(change.summary).items()}),
        lines=tuple(Line(line.angle_deg, factor * line.value, scaled(line.uncertainty)) for line in change.lines),
    )
