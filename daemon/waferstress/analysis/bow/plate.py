"""The plate model on a wafer of any bow."""

from dataclasses import dataclass

import numpy as np

from waferstress.analysis.bow.assessment import Bow
from waferstress.analysis.bow.inversion import settle
from waferstress.analysis.geometry.disc import degrees
from waferstress.analysis.stress.bending import PLANE_TERMS, Response, linear_response, relative_stiffness
from waferstress.analysis.stress.outline import outline_of
from waferstress.analysis.stress.plate import DEGREE, fit_loads, load_field
from waferstress.analysis.stress.smoothing import Estimate
from waferstress.analysis.values import Curvature, Field
from waferstress.inputs import Inputs
from waferstress.scan import Floats
from waferstress.units import MM

_OFF_CENTRE = 0.3 * MM
"""One standard deviation, for a wafer that is placed by hand."""
_PATTERN_DEGREE = 6


@dataclass(frozen=True, eq=False)
class Loads:
    """The film's load on the wafer, as the curvature that Stoney's formula would turn into its stress."""

    field: Field
    """In 1/m, with the sign of the measured change."""
    stiffening: float = 1.0
    """How much the mean load grows for each unit of the mean curvature."""
    settled: bool = True


def plate_loads(curvature: Curvature, inputs: Inputs, bow: Bow | None, degree: int = DEGREE) -> Loads:
    """Fit the film's loads. Without a `bow` the plate only bends, and one linear fit does."""
    if bow is None:
        outline = outline_of(inputs, curvature.comparison)
        response = linear_response(outline, relative_stiffness(inputs.substrate), degree)
        return Loads(load_field(fit_loads(curvature, inputs, response), response, curvature))
    rounds: list[tuple[Estimate, Response]] = []

    def fit(response: Response) -> Floats:
        rounds.append((fit_loads(curvature, inputs, response), response))
        return rounds[-1][0].value

    settled = settle(bow.wafer, degree, fit).balanced
    # Where the rounds run away, the first is the best: it is about the measured shape.
    estimate, response = rounds[-1] if settled else rounds[0]
    estimate = Estimate(estimate.value, np.hstack([estimate.spread, _if_off_centre(estimate.value, response, bow)]))
    return Loads(load_field(estimate, response, curvature), _stiffening(response, curvature), settled)


def _if_off_centre(loads: Floats, response: Response, bow: Bow) -> Floats:
    """The false loads that appear if the wafer lies a usual distance off the origin, along x and along y.

    Stretching draws a pattern about the wafer's true centre. No scan shows where that is, so it stays a doubt.
    """
    outline, degree = response.outline, min(response.degree, _PATTERN_DEGREE)
    only_bent = linear_response(outline, bow.wafer.stiffness, response.degree).per_load
    x, y, area = outline.quadrature(degree + 2)
    terms = outline.polynomials(x, y, degree + 2)
    count, step = terms.shape[1], _OFF_CENTRE / outline.radius
    pattern = ((response.per_load - only_bent) @ loads + response.offset)[:count]
    shifted = [outline.polynomials(x + dx, y + dy, degree + 2) - terms for dx, dy in ((step, 0), (0, step))]
    moves = (terms.T * area) @ np.column_stack([each @ pattern for each in shifted])
    coarse = response.per_load[PLANE_TERMS:count, : len(degrees(degree)) + 2]
    false = np.linalg.lstsq(coarse, moves[PLANE_TERMS:])[0]
    return np.pad(false, ((0, len(loads) - len(false)), (0, 0)))


def _stiffening(response: Response, curvature: Curvature) -> float:
    outline = response.outline
    reach = outline.reach(curvature.comparison.x, curvature.comparison.y)
    x, y, area = outline.quadrature(6)
    xx, yy, _ = area @ outline.curvatures(reach * x, reach * y, response.degree + 2)
    return 1 / abs(float((xx + yy) / 2 @ response.per_load[:, :2].sum(axis=1)))
