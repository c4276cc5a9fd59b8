"""How far Stoney's formula is off on a film that is uneven or directed."""

import numpy as np
from numpy.polynomial import legendre

from waferstress.analysis.checks.limits import MATERIAL
from waferstress.analysis.checks.turn import OFF_CENTRE
from waferstress.analysis.error_model.weighting import whitened, with_repeatability
from waferstress.analysis.geometry.modes import Modes
from waferstress.analysis.stress.bending import linear_response, poisson_ratio, relative_stiffness
from waferstress.analysis.stress.outline import Outline, outline_of
from waferstress.analysis.stress.plate import can_fit, fit_about, stresses
from waferstress.analysis.values import Comparison, Curvature, ErrorModel, Line
from waferstress.inputs import Caution, Inputs
from waferstress.scan import Floats
from waferstress.units import MPA

DEGREE = 8
"""Enough to size the bias, at a small part of the cost of the whole model."""
SURE = 3.0
"""Standard deviations."""
FEWEST_FOR_VARIATION = 10


def stoney_biased(curvature: Curvature, inputs: Inputs, factor: float | None) -> Caution | None:
    """Warns where the formula is materially off, beyond what the errors explain. `factor` is its Pa for each 1/m."""
    errors = with_repeatability(curvature.errors, inputs)
    if curvature.comparison.layout == "profiles":
        bias, doubt, stress = _along_lines(errors, curvature.change.lines, inputs)
        cure = "Scan three or more diameters, or a map, and use --model plate"
    elif can_fit(errors.modes):
        bias, doubt, stress = _against_plate(errors, curvature.comparison, inputs)
        cure = "Reprocess with --model plate, or set it in the recipe"
    else:
        return None
    if bias <= SURE * doubt or bias - doubt <= MATERIAL * stress:
        return None
    share = f"{bias / stress:.0%} of the stress"
    amount = share if factor is None else f"{float(f'{factor * bias / MPA:.2g}'):g} MPa ({share})"
    return Caution(
        "stoney_biased",
        f"The film is uneven or directed, so Stoney's formula is off by about {amount} at a typical point. {cure}.",
    )


def _against_plate(errors: ErrorModel, comparison: Comparison, inputs: Inputs) -> tuple[float, float, float]:
    """The bias, the part of it that errors would give, and the stress: each a root mean square, in 1/m."""
    at = np.array([comparison.x, comparison.y])
    centre, outline = (at.min(axis=1) + at.max(axis=1)) / 2, outline_of(inputs, comparison)
    if np.hypot(*centre) < OFF_CENTRE * comparison.scanned_radius:
        centre = np.zeros(2)
    else:
        outline = Outline(max((inputs.wafer_diameter or 0.0) / 2, float(np.hypot(*(at.T - centre).T).max())))
    response = linear_response(outline, relative_stiffness(inputs.substrate), DEGREE)
    loads = fit_about(centre, errors, response)
    reach = outline.reach(*(at.T - centre).T)
    x, y, area = outline.quadrature(DEGREE)
    columns = np.column_stack([loads.value, loads.spread])
    weight = np.sqrt(np.outer([0.5, 0.5, 1.0], area))[:, :, None]
    true = weight * stresses(columns, outline.polynomials(reach * x, reach * y, DEGREE))
    error = weight * outline.curvatures(reach * x, reach * y, DEGREE + 2) @ (response.per_load @ columns) - true
    bias, doubt, stress = map(np.linalg.norm, (error[..., 0], error[..., 1:], true[..., 0]))
    return float(bias), float(doubt), float(stress)


def _along_lines(errors: ErrorModel, lines: tuple[Line, ...], inputs: Inputs) -> tuple[float, float, float]:
    """As `_against_plate`, but rough: lines show only that the curvature varies along them, or between them."""
    nu, modes = poisson_ratio(inputs.substrate), errors.modes
    shapes, bends = _quartics(modes)
    columns = whitened(errors.covariance, np.column_stack([shapes, errors.change]))
    fit = np.linalg.pinv(columns[:, :-1])
    curves = bends @ np.column_stack([fit @ columns[:, -1], fit]).reshape(len(bends), 3, -1)
    assert modes.lines is not None
    counted = np.bincount(modes.lines.of_site) > FEWEST_FOR_VARIATION
    uneven, uneven_doubt = _size_and_doubt((curves - curves.mean(axis=1, keepdims=True)) * counted[:, None, None])
    values = [line.value for line in lines] or [0.0]
    directed = np.ptp(values) / 2
    directed_doubt = np.linalg.norm([line.uncertainty or 0.0 for line in lines]) / 2
    directed_doubt = np.hypot(directed_doubt, inputs.repeatability or 0.0)
    # On an isotropic plate the formula loses this share of a variation, and adds that share of a directed part.
    lost, added = (1 - nu) / 2, 2 * nu / (1 + nu)
    return (
        float(np.hypot(lost * uneven, added * directed)),
        float(np.hypot(lost * uneven_doubt, added * directed_doubt)),
        float(np.sqrt(np.mean(np.square(values)) + uneven**2)),
    )


def _quartics(modes: Modes) -> tuple[Floats, Floats]:
    """Each line's polynomials of degree 2 to 4 in the modes, and (lines, places, 3) their curvatures along it."""
    assert modes.lines is not None
    position, places = modes.lines.position(modes.samples), np.linspace(-1, 1, 21)
    shapes, bends = np.zeros((len(position), len(modes.lines), 3)), []
    for line in range(len(modes.lines)):
        own = modes.lines.of_site == line
        half = np.ptp(position[own]) / 2
        shapes[own, line] = legendre.legvander((position[own] - position[own].min()) / half - 1, 4)[:, 2:]
        bends.append(legendre.legvander(places, 2) @ legendre.legder(np.eye(5), 2)[:, 2:] / half**2)
    return modes.of_samples(shapes.reshape(len(position), -1)), np.array(bends)


def _size_and_doubt(curves: Floats) -> tuple[float, float]:
    """Root mean squares, from (lines, places, any): the values, and then how each unit noise moves them."""
    squares = np.mean(curves**2, axis=(0, 1))
    return float(np.sqrt(squares[0])), float(np.sqrt(squares[1:].sum()))
