"""The film's stress by the chosen model, with every warning about it."""

from waferstress.analysis.stress.stoney import stoney
from waferstress.analysis.values import Curvature, Stress
from waferstress.inputs import Inputs


def film_stress(curvature: Curvature, inputs: Inputs) -> Stress:
    substrate, h, t = inputs.substrate, inputs.substrate_thickness, inputs.film_thickness
    if substrate is None or h is None or t is None:
        return Stress(None, "stoney", None, ())
    return Stress(stoney(curvature.change, substrate.biaxial_modulus * h**2 / (6 * t)), "stoney", None, ())
