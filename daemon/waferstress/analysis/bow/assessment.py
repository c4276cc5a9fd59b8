"""Whether a wafer's bow matters, and by how much."""

from dataclasses import dataclass, replace

import numpy as np

from waferstress.analysis.bow.even_film import EvenFilm, even_film, share_of_buckling_load
from waferstress.analysis.bow.wafer import BowedWafer, bowed_wafer
from waferstress.analysis.stress.bending import NEGLIGIBLE
from waferstress.analysis.stress.outline import outline_of
from waferstress.analysis.values import Comparison, Curvature, Field
from waferstress.inputs import Inputs

NEAR_BUCKLING = 0.85
"""The share of the buckling load from which a result is not trusted."""
_PIECE = 0.4
"""A scan that spans less than this share of the wafer's diameter may be of a piece of it."""


@dataclass(frozen=True)
class Bow:
    """The bow of a sample that stretches."""

    wafer: BowedWafer
    change: Field
    """Of the curvature, as it was measured."""
    even_film: EvenFilm

    def share_of_buckling_load(self, mean_load: float | None = None) -> float | None:
        """None unless it is near. `mean_load` is the plate model's; without it the film is taken to be even."""
        load = self.even_film.mean_load if mean_load is None else mean_load
        return share_of_buckling_load(self.wafer, load, least=NEAR_BUCKLING)


def bow_of(curvature: Curvature, inputs: Inputs) -> Bow | None:
    """The bow of the sample that the inputs describe. None where stretching is negligible, which costs nothing."""
    h, comparison = inputs.substrate_thickness, curvature.comparison
    if h is None or curvature.pre.warp is None or curvature.post.warp is None:
        return None
    outline = outline_of(inputs, comparison)
    # A bowl whose edge stands 2 k h above its centre hides about 1.5 k² of the stress.
    spanned = max(spans(comparison)) / (2 * outline.radius)
    low, high = sorted(warp / (2 * h * spanned**2) for warp in (curvature.pre.warp, curvature.post.warp))
    if 1.5 * high * (high + low) < NEGLIGIBLE:
        return None
    wafer = bowed_wafer(comparison, outline, h, inputs)
    return Bow(wafer, curvature.change, even_film(wafer, curvature))


def as_a_piece(curvature: Curvature, inputs: Inputs) -> tuple[Curvature, Inputs] | None:
    """The scan as that of a piece which lies round it. None where it is of the whole sample, about the origin.

    A recipe's wafer diameter is often left as it is for a coupon, and a coupon need not lie at the stage's centre.
    """
    comparison = curvature.comparison
    (middle_x, middle_y), extent = _middle(comparison), spans(comparison)
    if inputs.sample_size is not None:
        if 2 * outline_of(inputs, comparison).radius <= 1.05 * np.hypot(*inputs.sample_size):
            return None
    elif min(extent) >= _PIECE * (inputs.wafer_diameter or max(extent)):
        return None
    else:
        sides = _not_too_narrow(extent) if comparison.angle_deg is None else None
        inputs = replace(inputs, wafer_diameter=None, sample_size=sides)
    centred = replace(comparison, x=comparison.x - middle_x, y=comparison.y - middle_y)
    return replace(curvature, comparison=centred), inputs


def spans(comparison: Comparison) -> tuple[float, float]:
    """How far the points spread along x and y. For lines, whose directions say nothing of the sample, their length."""
    if comparison.angle_deg is None:
        return float(np.ptp(comparison.x)), float(np.ptp(comparison.y))
    middle_x, middle_y = _middle(comparison)
    length = 2 * float(np.hypot(comparison.x - middle_x, comparison.y - middle_y).max())
    return length, length


def _middle(comparison: Comparison) -> tuple[float, float]:
    return float(comparison.x.max() + comparison.x.min()) / 2, float(comparison.y.max() + comparison.y.min()) / 2


def _not_too_narrow(sides: tuple[float, float]) -> tuple[float, float]:
    least = max(sides) / 50
    return max(sides[0], least), max(sides[1], least)
