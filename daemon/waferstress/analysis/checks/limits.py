"""Warnings of a wafer or a film that is beyond what the chosen model allows for."""

import math
from statistics import fmean

from waferstress.analysis.bow.assessment import Bow, spans
from waferstress.analysis.stress.stoney import thick_film_factor
from waferstress.analysis.values import Comparison
from waferstress.inputs import Caution, Inputs
from waferstress.units import GPA, MM, format_length

MATERIAL = 0.03
"""The share of the stress from which an error at a typical point is worth a warning."""
MATERIAL_TO_THE_MEAN = 0.02
_LARGEST_COUPON = 51 * MM
_STIFF_FILM = 400 * GPA
"""The biaxial modulus of a nitride or a hard metal."""


def use_plate(obstacle: str | None) -> str:
    """The advice for an error that the plate model does not make."""
    if obstacle is None:
        return "The plate model allows for this: reprocess with --model plate, or set it in the recipe."
    return f"The plate model allows for this, but can't be used here because {obstacle}."


def stretches(bow: Bow | None) -> bool:
    """Whether a plate that only bends is materially wrong."""
    return bow is not None and not abs(bow.even_film.stretching) < MATERIAL_TO_THE_MEAN


def large_deflection(bow: Bow | None, advice: str, mean_load: float | None = None) -> Caution | None:
    """Warn where the wafer bows so far that it stretches, which Stoney's formula leaves out.

    `mean_load` is the plate model's, in 1/m. Without it the film is taken to be even.
    """
    if bow is None or not stretches(bow):
        return None
    change, true_mean = bow.change, bow.even_film.mean_load if mean_load is None else mean_load
    mean, xx, yy = change.summary.mean or 0.0, change.summary.xx, change.summary.yy
    directed = 0.0 if xx is None or yy is None else math.hypot((xx - yy) / 2, change.summary.xy or 0.0)
    if abs(mean) <= directed / 2:
        error = f"the true stress is {_difference(bow.even_film.stretching)}."
    else:
        error = f"the true mean stress is {_difference(true_mean / mean - 1)}."
        if parabola := fmean([line.value for line in change.lines] or [0.0]):
            error += f" Against a line's parabola it is {_difference(true_mean / parabola - 1)}."
    if 0 < len(change.lines) <= 2 and bow.wafer.outline.half_sides is None:
        advice += " A strip stretches far less than a round wafer: if this is one, give --sample-size."
    return Caution(
        "large_deflection",
        f"The wafer bows so far for its thickness that it stretches as well as bends: {error} {advice}",
    )


def sample_size_unclear(as_a_whole_wafer: Bow | None, comparison: Comparison, inputs: Inputs) -> Caution | None:
    """Warn where a small scan was taken to be of a piece, and a whole wafer would have stretched.

    A scan that is long for a coupon may well be of a large wafer's middle, so it gets the code that is not trusted.
    """
    if not stretches(as_a_whole_wafer):
        return None
    scan, wafer = min(spans(comparison)), inputs.wafer_diameter or 0.0
    return Caution(
        "sample_size_unclear" if scan <= _LARGEST_COUPON else "large_deflection",
        f"The scan spans {scan / MM:.3g} mm and the wafer {wafer / MM:.3g} mm, "
        "so it was taken to be of a piece. If it is, give --sample-size. A whole wafer with this curvature would "
        "stretch, and its true stress be larger: scan it nearly to the edge and use --model plate.",
    )


def near_buckling(share: float | None) -> Caution | None:
    """Warn where the bowl is about to turn into a cylinder, or has."""
    if share is None:
        return None
    load = f"about {share:.0%} of" if share < 1 else "past"
    return Caution(
        "near_buckling",
        f"The film's load is {load} that at which this wafer buckles. Its shape then hangs on small flaws and on its "
        "support, so the stress can't be trusted. Use a thinner film, or a thicker or smaller wafer.",
    )


def plate_unsettled() -> Caution:
    return Caution(
        "plate_unsettled",
        "The plate model found no stress that bends the wafer as it was measured, so the number can't be trusted. "
        "Check the substrate's thickness and the wafer's diameter, and that both scans are of this wafer.",
    )


def thick_film(inputs: Inputs, advice: str) -> Caution | None:
    """Warn where the film is not thin beside the substrate, as Stoney's formula takes it to be."""
    if inputs.film_thickness is None:
        return None
    error = float(thick_film_factor(inputs, inputs.film_thickness)) - 1
    if abs(error) < MATERIAL_TO_THE_MEAN:
        return None
    return Caution("thick_film", f"{_not_thin(inputs)}: the true stress is {_difference(error)}. {advice}")


def stiff_film(inputs: Inputs) -> Caution | None:
    """Warn where the plate model lacks the modulus of a film so thick that it resists bending itself."""
    h, t, substrate = inputs.substrate_thickness, inputs.film_thickness, inputs.substrate
    if h is None or t is None or substrate is None or inputs.film_modulus is not None:
        return None
    error = _STIFF_FILM / substrate.biaxial_modulus * (t / h) ** 3
    if error < MATERIAL_TO_THE_MEAN:
        return None
    return Caution(
        "thick_film",
        f"{_not_thin(inputs)}, so its own stiffness counts, and was taken as nil. With a biaxial modulus of "
        f"{_STIFF_FILM / GPA:.0f} GPa the true stress is {_difference(error)}. Reprocess with --film-modulus.",
    )


def _not_thin(inputs: Inputs) -> str:
    film, substrate = (format_length(each or 0.0) for each in (inputs.film_thickness, inputs.substrate_thickness))
    return f"A film of {film} is not thin beside a substrate of {substrate}"


def _difference(share: float) -> str:
    if share < -1:
        return "of the other sign"
    if not share < 1:
        return "over twice as large"
    return f"about {abs(share):.0%} {'larger' if share > 0 else 'smaller'}"
