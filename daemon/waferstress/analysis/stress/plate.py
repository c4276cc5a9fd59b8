"""The stress map that bends a free plate as the wafer was bent.

One height map can't fix three stress fields. The film is taken to be an equibiaxial field that varies, plus a directed
part that is uniform.
"""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import RectBivariateSpline

from waferstress.analysis.error_model.weighting import whitened
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.modes import Modes, polynomials_at
from waferstress.analysis.geometry.sites import Sites
from waferstress.analysis.stress.bending import Response
from waferstress.analysis.stress.outline import Outline, outline_of
from waferstress.analysis.stress.priors import priors
from waferstress.analysis.stress.smoothing import Estimate, smooth_fit
from waferstress.analysis.values import Curvature, ErrorModel, Field, Summary
from waferstress.inputs import Caution, Inputs
from waferstress.scan import Floats

DEGREE = 24
LEAST_FREEDOM = 12
"""Heights beyond those that the wafer's seating takes up."""
LEAST_REACH = 0.6
"""Of the scan, in wafer radii, for the film outside it to be of little weight."""

_MOST_POINTS_EVALUATED = 4000


def obstacle(curvature: Curvature, inputs: Inputs) -> str | None:
    """Why the model can't apply and what to do about it, or None if it can."""
    if curvature.comparison.layout == "profiles":
        return "one or two lines do not show how the whole wafer bends. Scan three or more diameters, or a map"
    if inputs.wafer_diameter is None and inputs.sample_size is None:
        return "it needs the wafer's diameter. Give --wafer-diameter, or wafer_diameter in the recipe"
    if inputs.substrate is not None and inputs.substrate.stiffness is None:
        return f"'{inputs.substrate.name}' has only a biaxial modulus. Define it by Young's modulus and Poisson's ratio"
    if not can_fit(curvature.errors.modes):
        return "the points are too few, or too nearly in line. Scan more points, spread over the wafer"
    return None


def partial_scan(curvature: Curvature, inputs: Inputs) -> Caution | None:
    """Warns where so much of the film lies outside the scan that it matters."""
    comparison = curvature.comparison
    reach = outline_of(inputs, comparison).reach(comparison.x, comparison.y)
    if reach >= LEAST_REACH:
        return None
    return Caution(
        "plate_partial_scan",
        f"The scan spans only {reach:.0%} of the wafer's diameter. The film outside it bends the wafer too, so the "
        "stress is right only if the film goes on there as it does inside. Scan closer to the edge.",
    )


def can_fit(modes: Modes) -> bool:
    """Whether a layout sees all three quadrics, with heights to spare."""
    count = len(modes.basis.T)
    return count - modes.free == 3 and count + modes.beyond >= LEAST_FREEDOM


def fit_loads(curvature: Curvature, inputs: Inputs, response: Response) -> Estimate:
    """How much there is of each of the response's loads, in 1/m."""
    return fit_about(np.zeros(2), curvature.errors, response)


def fit_about(centre: Floats, errors: ErrorModel, response: Response) -> Estimate:
    """As `fit_loads`, for a plate whose middle lies at `centre`."""
    modes, outline = errors.modes, response.outline
    shapes = modes.basis.T @ _shapes(modes.samples, centre, outline, response.degree + 2)
    doubt = shapes @ response.doubt
    columns = np.column_stack([shapes @ response.per_load, errors.change - shapes @ response.offset])
    columns = whitened(errors.covariance + doubt @ doubt.T, columns)
    return smooth_fit(columns[:, :-1], columns[:, -1], priors(response.degree, outline.unit()))


@LAYOUTS.remembered
def _shapes(samples: Sites, centre: Floats, outline: Outline, degree: int) -> Floats:
    terms = polynomials_at(samples, outline, centre, outline.radius, degree)
    return np.asarray(outline.radius**2 * np.sqrt(samples.weight)[:, None] * terms)


def stresses(loads: Floats, uneven: Floats) -> Floats:
    """(3, points, k): xx, yy and xy under k columns of loads, from the polynomials at the points."""
    return np.asarray(loads[:3, None] + np.multiply.outer([1, 1, 0], uneven[:, 1:] @ loads[3:]))


def load_field(loads: Estimate, response: Response, curvature: Curvature) -> Field:
    """The loads at the compared points, in 1/m. The lines stay the classic result."""
    comparison, outline = curvature.comparison, response.outline

    def at(x: Floats, y: Floats) -> Floats:
        terms = outline.polynomials(x / outline.radius, y / outline.radius, response.degree)
        each = stresses(np.column_stack([loads.value, loads.spread]), terms)
        xx, yy, xy = each[:, :, 1:]
        return np.vstack([each[:, :, 0], np.linalg.norm([xx, yy, xy, (xx + yy) / 2], axis=2)])

    xx, yy, xy, u_xx, u_yy, u_xy, u_mean = _at_points(at, comparison.x, comparison.y, outline)
    mean, area, modes = (xx + yy) / 2, comparison.area, curvature.errors.modes
    sample_area = (modes.average > 0) @ area / np.sqrt(modes.samples.weight)
    average = sample_area @ _shapes(modes.samples, np.zeros(2), outline, response.degree + 2) / outline.radius**2
    of_mean = stresses(loads.spread, average[None, : len(loads.value) - 2])[:2].mean(axis=0)
    summary = Summary(
        mean=float(area @ mean),
        xx=float(area @ xx),
        yy=float(area @ yy),
        xy=float(area @ xy),
        min=float(mean.min()),
        max=float(mean.max()),
        std=float(np.sqrt(area @ (mean - area @ mean) ** 2)),
        uncertainty=float(np.linalg.norm(of_mean)),
    )
    return Field(_tensor(xx, yy, xy), _tensor(u_xx, u_yy, u_xy), mean, u_mean, summary, curvature.change.lines)


def _at_points(evaluate: Callable[[Floats, Floats], Floats], x: Floats, y: Floats, outline: Outline) -> Floats:
    """Smooth maps at many points. They are read from a grid, which costs far less than their polynomials."""
    if len(x) <= _MOST_POINTS_EVALUATED:
        return evaluate(x, y)
    # Polynomials change fastest at the rim, and grow wildly beyond it.
    if outline.half_sides is None:
        u, v = np.hypot(x, y), np.arctan2(y, x)
        rows, columns = u.max() * np.sin(np.linspace(0, np.pi / 2, 40)), np.linspace(-np.pi, np.pi, 121)
        grid = np.outer(rows, np.cos(columns)), np.outer(rows, np.sin(columns))
    else:
        u, v = x, y
        rows, columns = (at.min() + np.ptp(at) * np.sin(np.linspace(0, np.pi / 2, 70)) ** 2 for at in (x, y))
        grid = np.outer(rows, np.ones(len(columns))), np.outer(np.ones(len(rows)), columns)
    maps = evaluate(grid[0].ravel(), grid[1].ravel())
    return np.array([RectBivariateSpline(rows, columns, m.reshape(len(rows), -1)).ev(u, v) for m in maps])


def _tensor(xx: Floats, yy: Floats, xy: Floats) -> Floats:
    return np.stack([xx, xy, xy, yy], axis=1).reshape(-1, 2, 2)
