"""The stress map that bends a free plate as the wafer was bent.

One height map can't fix three stress fields. The film is taken to be an equibiaxial field that varies, plus a directed
part that is uniform.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import RectBivariateSpline

from waferstress.analysis.geometry import disc
from waferstress.analysis.stress.bending import Response, linear_response, relative_stiffness
from waferstress.analysis.stress.outline import Outline, outline_of
from waferstress.analysis.stress.samples import MOST_SAMPLES, Samples, orthonormal, take_samples
from waferstress.analysis.stress.smoothing import Estimate, smooth_fit
from waferstress.analysis.values import Comparison, Curvature, Field, Line, Summary
from waferstress.inputs import Caution, Inputs
from waferstress.scan import Floats

DEGREE = 24
LEAST_FREEDOM = 12
"""Heights beyond those that the wafer's seating takes up."""
LEAST_REACH = 0.6
"""Of the scan, in wafer radii, for the film outside it to be of little weight."""


def obstacle(*arguments: Any) -> str | None:
    if len(arguments) == 3:
        return _obstacle(*arguments)
    return _obstacle(arguments[0].comparison, take_samples(arguments[0].comparison), arguments[1])


def _obstacle(comparison: Comparison, samples: Samples, inputs: Inputs) -> str | None:
    """Why the model can't apply and what to do about it, or None if it can."""
    if comparison.layout == "profiles":
        return "one or two lines do not show how the whole wafer bends. Scan three or more diameters, or a map"
    if inputs.wafer_diameter is None and inputs.sample_size is None:
        return "it needs the wafer's diameter. Give --wafer-diameter, or wafer_diameter in the recipe"
    if inputs.substrate is not None and inputs.substrate.stiffness is None:
        return f"'{inputs.substrate.name}' has only a biaxial modulus. Define it by Young's modulus and Poisson's ratio"
    if not can_fit(samples, inputs):
        return "the points are too few, or too nearly in line. Scan more points, spread over the wafer"
    return None


def partial_scan(curvature: Any, inputs: Inputs) -> Caution | None:
    comparison = getattr(curvature, "comparison", curvature)
    reach = outline_of(inputs, comparison).reach(comparison.x, comparison.y)
    if reach >= LEAST_REACH:
        return None
    return Caution(
        "plate_partial_scan",
        f"The scan spans only {reach:.0%} of the wafer's diameter. The film outside it bends the wafer too, so the "
        "stress is right only if the film goes on there as it does inside. Scan closer to the edge.",
    )


def can_fit(samples: Samples, inputs: Inputs) -> bool:
    quadrics = disc.polynomials(samples.x / samples.radius, samples.y / samples.radius, 2)[:, 3:]
    levelled, freedom = samples.levelled(quadrics, each_line=inputs.level_lines)
    return freedom >= LEAST_FREEDOM and orthonormal(levelled, float(np.sum(levelled**2))).shape[1] == 3


def wafer_radius(samples: Samples, inputs: Inputs) -> float:
    return max((inputs.wafer_diameter or 0.0) / 2, samples.radius)


def fit_loads(curvature: Curvature, inputs: Inputs, response: Response) -> Estimate:
    """How much there is of each of the response's loads, in 1/m."""
    return fit_samples(take_samples(curvature.comparison), inputs, response)


def fit_samples(samples: Samples, inputs: Inputs, response: Response) -> Estimate:
    design, offset = response.heights(samples.x, samples.y)
    columns = np.column_stack([design, samples.change - offset])
    levelled, freedom = samples.levelled(columns, each_line=inputs.level_lines)
    return smooth_fit(levelled[:, :-1], levelled[:, -1], freedom, response.degree, response.outline.unit())


def stresses(x: Floats, y: Floats, degree: int, outline: Outline) -> Floats:
    """(3, points, loads): the xx, yy and xy stress of each load, at points given in wafer radii."""
    uneven = outline.polynomials(x, y, degree)[:, 1:]
    each = np.zeros((3, len(x), 3 + uneven.shape[1]))
    each[:, :, :3] = np.eye(3)[:, None, :]
    each[:2, :, 3:] = uneven
    return each


def plate(comparison: Comparison, samples: Samples, inputs: Inputs, factor: float, lines: tuple[Line, ...]) -> Field:
    response = linear_response(outline_of(inputs, comparison), relative_stiffness(inputs.substrate), DEGREE)
    return _field(fit_samples(samples, inputs, response), response, comparison, factor, lines)


def load_field(loads: Estimate, response: Response, curvature: Curvature) -> Field:
    """The loads at the compared points, in 1/m."""
    return _field(loads, response, curvature.comparison, 1.0, curvature.change.lines)


def _field(
    loads: Estimate, response: Response, comparison: Comparison, factor: float, lines: tuple[Line, ...]
) -> Field:
    radius, samples = response.outline.radius, take_samples(comparison)

    def evaluate(x: Floats, y: Floats) -> Floats:
        each = stresses(x / radius, y / radius, response.degree, response.outline)
        xx, yy, xy = each @ loads.spread
        spread = np.linalg.norm([xx, yy, xy, (xx + yy) / 2], axis=2)
        return np.asarray(factor * np.vstack([each @ loads.value, spread]))

    xx, yy, xy, u_xx, u_yy, u_xy, u_mean = _at_points(evaluate, comparison.x, comparison.y)
    mean, area = (xx + yy) / 2, comparison.area
    mean_of_each = samples.area @ stresses(samples.x / radius, samples.y / radius, response.degree, response.outline)[
        :2
    ].mean(axis=0)
    summary = Summary(
        mean=float(area @ mean),
        xx=float(area @ xx),
        yy=float(area @ yy),
        xy=float(area @ xy),
        min=float(mean.min()),
        max=float(mean.max()),
        std=float(np.sqrt(area @ (mean - area @ mean) ** 2)),
        uncertainty=factor * float(np.linalg.norm(mean_of_each @ loads.spread)),
    )
    return Field(_tensor(xx, yy, xy), _tensor(u_xx, u_yy, u_xy), mean, u_mean, summary, lines)


def _at_points(evaluate: Callable[[Floats, Floats], Floats], x: Floats, y: Floats) -> Floats:
    """Smooth maps at many points are read from a polar grid, which costs far less than their polynomials."""
    if len(x) <= MOST_SAMPLES:
        return evaluate(x, y)
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    # Polynomials change fastest at the rim.
    rings, spokes = radius.max() * np.sin(np.linspace(0, np.pi / 2, 40)), np.linspace(-np.pi, np.pi, 121)
    maps = evaluate(np.outer(rings, np.cos(spokes)).ravel(), np.outer(rings, np.sin(spokes)).ravel())
    return np.array([RectBivariateSpline(rings, spokes, m.reshape(len(rings), -1)).ev(radius, angle) for m in maps])


def _tensor(xx: Floats, yy: Floats, xy: Floats) -> Floats:
    return np.stack([xx, xy, xy, yy], axis=1).reshape(-1, 2, 2)
