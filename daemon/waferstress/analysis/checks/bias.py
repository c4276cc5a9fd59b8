"""How far Stoney's formula is off on a film that is uneven or directed."""

import numpy as np
from numpy.polynomial import legendre

from waferstress.analysis.checks.limits import MATERIAL
from waferstress.analysis.geometry import disc
from waferstress.analysis.stress.bending import deflections, linear_response, poisson_ratio, relative_stiffness
from waferstress.analysis.stress.outline import Outline
from waferstress.analysis.stress.plate import can_fit, fit_samples, stresses, wafer_radius
from waferstress.analysis.stress.samples import Rows, Samples
from waferstress.analysis.values import Curvature, Line
from waferstress.inputs import Caution, Inputs
from waferstress.scan import Floats
from waferstress.units import MPA

DEGREE = 8
"""Enough to size the bias, at a small part of the cost of the whole model."""
SURE = 3.0
"""Standard deviations."""


def stoney_biased(curvature: Curvature, samples: Samples, inputs: Inputs, factor: float | None) -> Caution | None:
    if curvature.comparison.layout == "profiles":
        bias, doubt, stress = _along_lines(samples, curvature.change.lines, inputs)
        cure = "Scan three or more diameters, or a map, and use --model plate"
    elif can_fit(samples, inputs):
        bias, doubt, stress = _against_plate(samples, inputs)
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


def _against_plate(samples: Samples, inputs: Inputs) -> tuple[float, float, float]:
    """The bias, the part of it that noise would give, and the stress: each a root mean square, in 1/m."""
    stiffness, radius = relative_stiffness(inputs.substrate), wafer_radius(samples, inputs)
    loads = fit_samples(samples, inputs, linear_response(Outline(radius), stiffness, DEGREE))
    x, y, area = disc.quadrature(DEGREE)
    x, y = x * samples.radius / radius, y * samples.radius / radius
    weight = np.sqrt(np.outer([0.5, 0.5, 1.0], area))[:, :, None]
    true = weight * stresses(x, y, DEGREE, Outline())
    error = weight * disc.curvatures(x, y, DEGREE + 2) @ deflections(stiffness, DEGREE) - true
    bias, doubt, stress = map(np.linalg.norm, (error @ loads.value, error @ loads.spread, true @ loads.value))
    return float(bias), float(doubt), float(stress)


def _along_lines(samples: Samples, lines: tuple[Line, ...], inputs: Inputs) -> tuple[float, float, float]:
    """As `_against_plate`, but rough: lines show only that the curvature varies along them, or between them."""
    nu = poisson_ratio(inputs.substrate)
    variation = [_variation(samples, rows, position) for _, rows, position in samples.lines() if len(rows) > 10]
    uneven, uneven_doubt = np.sqrt(np.mean(np.square(variation or [(0.0, 0.0)]), axis=0))
    values = [line.value for line in lines] or [0.0]
    directed, directed_doubt = np.ptp(values) / 2, np.linalg.norm([line.uncertainty or 0.0 for line in lines]) / 2
    # On an isotropic plate the formula loses this share of a variation, and adds that share of a directed part.
    lost, added = (1 - nu) / 2, 2 * nu / (1 + nu)
    return (
        float(np.hypot(lost * uneven, added * directed)),
        float(np.hypot(lost * uneven_doubt, added * directed_doubt)),
        float(np.sqrt(np.mean(np.square(values)) + uneven**2)),
    )


def _variation(samples: Samples, rows: Rows, position: Floats) -> tuple[float, float]:
    """The standard deviation of the curvature along one line, from a quartic, and what noise would give."""
    half = np.ptp(position) / 2
    along = (position - position.min()) / half - 1
    design, change = (
        legendre.legvander(along, 4) / samples.noise[rows, None],
        samples.change[rows] / samples.noise[rows],
    )
    fit = np.linalg.pinv(design)
    scatter = max(float(np.std(change - design @ (fit @ change))), 1.0)
    bend = legendre.legvander(along, 2) @ legendre.legder(np.eye(5), 2) / half**2
    bend = (bend - bend.mean(axis=0)) / np.sqrt(len(rows))
    return float(np.linalg.norm(bend @ (fit @ change))), scatter * float(np.linalg.norm(bend @ fit))
