"""Say what a result had to do without."""

import math
from collections.abc import Iterator

from waferstress.analysis.values import Curvature
from waferstress.inputs import INPUTS, Caution, Inputs
from waferstress.units import MM, MPA, UM

_A_BOW = 10 * UM
_A_DIAMETER = 100 * MM
"""For records that tell no size."""
_SAG_PER_AREA = 2030.0
"""A silicon wafer that lies on its rim sags as if under a film of this many N/m, times its diameter squared."""


def missing_input(inputs: Inputs) -> Iterator[Caution]:
    missing = [each for each in reversed(INPUTS.values()) if each.needed and getattr(inputs, each.name) is None]
    if missing:
        words = ", ".join(each.label for each in missing)
        flags = ", ".join(each.flag for each in missing)
        message = f"Missing: {words}. The curvature is complete; for the stress, reprocess with {flags}."
        yield Caution("missing_input", message)


def no_pre_scan(inputs: Inputs, curvature: Curvature) -> Caution:
    """How much the bare wafer's unknown shape, and its sag, may add. It is told in the best unit that is known."""
    diameter = inputs.wafer_diameter or max(inputs.sample_size or [2 * curvature.comparison.scanned_radius])
    if math.isnan(diameter):
        diameter = _A_DIAMETER
    error, sag = 8 * _A_BOW / diameter**2, ""
    if inputs.substrate is None or inputs.substrate_thickness is None:
        shift = f"the curvature by {_roughly(error)} /m"
    else:
        force = error * inputs.substrate.biaxial_modulus * inputs.substrate_thickness**2 / 6
        scale, unit = (1 / inputs.film_thickness / MPA, "MPa") if inputs.film_thickness else (1.0, "N/m")
        shift = f"the result by {_roughly(force * scale)} {unit}"
        sag = f" (up to {_roughly(_SAG_PER_AREA * diameter**2 * scale)} {unit} for silicon on a rim)"
    return Caution(
        "no_pre_scan",
        f"There is no pre scan, so the wafer was taken to have been flat. Each {_A_BOW / UM:.0f} um of bow that it had "
        f"over {diameter / MM:.3g} mm shifts {shift}, and new wafers may have several times that. Its sag under "
        f"gravity counts as film too{sag}. For a true value, strip the film and scan the wafer again.",
    )


def _roughly(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"
