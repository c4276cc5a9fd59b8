"""The limits of thin-film, small-deflection theory, which both models share."""

import math

from waferstress.analysis.stress.bending import poisson_ratio
from waferstress.analysis.values import Curvature, Summary
from waferstress.inputs import Caution, Inputs
from waferstress.units import format_length

MATERIAL = 0.03
"""The share of the stress from which an error is worth a warning."""


def typical_size(summary: Summary) -> float:
    """The root mean square of the principal values, or of what is known of them. A directed film's is not zero."""
    if summary.xx is None or summary.yy is None:
        return abs(summary.mean or 0.0)
    return math.sqrt((summary.xx**2 + summary.yy**2) / 2 + (summary.xy or 0.0) ** 2)


def large_deflection(curvature: Curvature, inputs: Inputs, wafer_radius: float) -> Caution | None:
    """Warn where the wafer bows so far that it stretches, which a linear plate leaves out."""
    if inputs.substrate_thickness is None:
        return None
    summary, scale = curvature.change.summary, wafer_radius**2 / (4 * inputs.substrate_thickness)
    before = scale / curvature.pre.radius if curvature.pre.radius else 0.0
    after = before + scale * math.copysign(typical_size(summary), summary.mean or 1.0)
    # A bowl resists by stretching as well as bending. For a wafer that was flat this is (1 - nu) k².
    error = (1 - poisson_ratio(inputs.substrate)) * after * (after + before)
    if abs(error) < MATERIAL:
        return None
    direction = "larger" if error > 0 else "smaller"
    amount = f"about {abs(error):.0%} {direction}" if error < 1 else "over twice as large"
    return Caution(
        "large_deflection",
        f"The wafer bows too far for its thickness, so it stretches as well as bends: the true stress is {amount}. "
        "Use a thinner film, or a thicker or smaller wafer.",
    )


def thick_film(inputs: Inputs) -> Caution | None:
    """Warn where the film is not thin beside the substrate."""
    h, t = inputs.substrate_thickness, inputs.film_thickness
    if h is None or t is None or t / h < MATERIAL:
        return None
    return Caution(
        "thick_film",
        f"A film of {format_length(t)} is not thin beside a substrate of {format_length(h)}, so the stress may be off "
        f"by about {t / h:.0%}, and by more if the film is the stiffer. Use a thinner film or a thicker wafer.",
    )
