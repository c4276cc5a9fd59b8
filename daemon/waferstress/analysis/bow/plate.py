"""The plate model on a wafer of any bow."""

from dataclasses import dataclass

from waferstress.analysis.bow.assessment import Bow
from waferstress.analysis.bow.inversion import settle
from waferstress.analysis.stress.bending import Response, linear_response, relative_stiffness
from waferstress.analysis.stress.outline import outline_of
from waferstress.analysis.stress.plate import DEGREE, fit_loads, load_field
from waferstress.analysis.stress.smoothing import Estimate
from waferstress.analysis.values import Curvature, Field
from waferstress.inputs import Inputs
from waferstress.scan import Floats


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
    estimate, response, settled = _stretched_fit(curvature, inputs, bow, degree)
    return Loads(load_field(estimate, response, curvature), _stiffening(response, curvature), settled)


def _stretched_fit(curvature: Curvature, inputs: Inputs, bow: Bow, degree: int) -> tuple[Estimate, Response, bool]:
    """The loads, the plate that they were fitted on, and whether the two are in balance."""
    rounds: list[tuple[Estimate, Response]] = []

    def fit(response: Response) -> Floats:
        rounds.append((fit_loads(curvature, inputs, response), response))
        return rounds[-1][0].value

    settled = settle(bow.wafer, degree, fit).balanced
    # Where the rounds run away, the first is the best: it is about the measured shape.
    return *(rounds[-1] if settled else rounds[0]), settled


def _stiffening(response: Response, curvature: Curvature) -> float:
    outline = response.outline
    reach = outline.reach(curvature.comparison.x, curvature.comparison.y)
    x, y, area = outline.quadrature(6)
    xx, yy, _ = area @ outline.curvatures(reach * x, reach * y, response.degree + 2)
    return 1 / abs(float((xx + yy) / 2 @ response.per_load[:, :2].sum(axis=1)))
