"""Runs an algorithm over the compared points, and gives each number its uncertainty."""

from dataclasses import replace
from functools import partial

import numpy as np

from waferstress.analysis.algorithms import algorithm_a, algorithm_named
from waferstress.analysis.error_model.propagation import Noise, unit_variances
from waferstress.analysis.fit.quadrics import LocalFit, WholeFit, fit_locally, fit_whole
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import SAME_DIRECTION_DEG, Lines, angle_between
from waferstress.analysis.geometry.sites import Ints, Sites, Sparse
from waferstress.analysis.prepare.heights import Heights
from waferstress.analysis.values import Field, Line, Summary
from waferstress.errors import InputError
from waferstress.inputs import Inputs
from waferstress.scan import Floats

MOST_LINES_BLENDED = 7
"""On so few lines the discs are large, and all of them grow at the same distances from the hub, which draws rings."""
BLENDED_FITS = 6


def tensor_map(heights: Heights, area: Floats, noise: Noise, inputs: Inputs) -> tuple[Field, Floats]:
    """The field over a map or three or more lines, and the radii of its neighbourhoods."""
    fit = _fit(*_layout(heights.sites, heights.lines, inputs))
    tensor = algorithm_named(inputs.algorithm)(fit.quadric, *heights.z.T)
    xx, xy, yy, of_mean = noise.at_sites(
        fit, None, partial(_unit_variances, *_layout(heights.sites, heights.lines, inputs))
    )
    mean = (tensor[:, 0, 0] + tensor[:, 1, 1]) / 2
    average = np.einsum("n,nij->ij", area, tensor)
    summary = replace(
        _summary(mean, area, noise.of_sums(fit.weights_of_mean(area)[:, None])[0]),
        xx=float(average[0, 0]),
        yy=float(average[1, 1]),
        xy=float(average[0, 1]),
    )
    deviation = np.stack([xx, xy, xy, yy], axis=1).reshape(-1, 2, 2)
    lines = _parabolas(heights, noise, inputs)[0]
    return Field(tensor, deviation, mean, of_mean, summary, lines), fit.radius


def along_profiles(heights: Heights, area: Floats, noise: Noise, inputs: Inputs) -> tuple[Field, Floats]:
    """The one-dimensional result (Eq01 to Eq04) on one or two lines, and the half-widths of its windows."""
    tensor, deviation = np.full((2, len(heights), 2, 2), np.nan)
    along, unsure, radius = np.empty((3, len(heights)))
    fits = [(own, sites, _fit(*_layout(sites, None, inputs))) for own, sites in heights.parts()]
    lines, weights = _parabolas(heights, noise, inputs)
    on_axis: dict[int, float] = {}
    for line, (own, sites, fit) in zip(lines, fits, strict=True):
        along[own] = algorithm_named(inputs.algorithm)(fit.quadric, *heights.z[own].T)[:, 0, 0]
        unsure[own] = noise.at_sites(fit, own, partial(_unit_variances, *_layout(sites, None, inputs)))[0]
        radius[own] = fit.radius
        for axis in (0, 1):
            if abs(angle_between(line.angle_deg, 90 * axis)) <= SAME_DIRECTION_DEG:
                tensor[own, axis, axis], deviation[own, axis, axis], on_axis[axis] = along[own], unsure[own], line.value
    summary = replace(
        _summary(along, area, noise.of_sums(weights.mean(axis=1, keepdims=True))[0]),
        mean=float(np.mean([line.value for line in lines])),
        xx=on_axis.get(0),
        yy=on_axis.get(1),
    )
    return Field(tensor, deviation, along, unsure, summary, lines), radius


def _layout(sites: Sites, lines: Lines | None, inputs: Inputs) -> tuple[Sites, Lines | None, float | None, bool]:
    """All that a local fit depends on."""
    return sites, lines, inputs.radius, algorithm_named(inputs.algorithm) is algorithm_a


@LAYOUTS.remembered
def _unit_variances(sites: Sites, lines: Lines | None, radius: float | None, slopes: bool, root: Sparse) -> Floats:
    return unit_variances(_fit(sites, lines, radius, slopes), root)


@LAYOUTS.remembered
def _fit(sites: Sites, lines: Lines | None, radius: float | None, slopes: bool) -> LocalFit:
    few_lines = lines is not None and len(lines) <= MOST_LINES_BLENDED
    fit = fit_locally(sites, lines, radius, slopes=slopes, blend=BLENDED_FITS if few_lines else 1)
    if fit is None:
        raise InputError(
            f"The {len(sites)} points that the scans have in common do not determine a curvature. A line needs 3 "
            "distinct positions, and a map 6 points that are not all on one ring or on two straight lines. "
            "Measure more points, spread over the wafer."
        )
    return fit


def _parabolas(heights: Heights, noise: Noise, inputs: Inputs) -> tuple[tuple[Line, ...], Floats]:
    """One parabola over each whole line, and (sites, lines) the weight that each height has in each."""
    if heights.lines is None:
        return (), np.empty((len(heights), 0))
    fitted, weights = _whole_lines(heights.sites, heights.lines)
    steps, lines = algorithm_named(inputs.algorithm), []
    for (angle, own, fit), doubt in zip(fitted, noise.of_sums(weights), strict=True):
        lines.append(Line(angle, float(steps(fit.quadric, *heights.z[own].T)[0, 0, 0]), _known(doubt)))
    return tuple(lines), weights


@LAYOUTS.remembered
def _whole_lines(sites: Sites, lines: Lines) -> tuple[tuple[tuple[float, Ints, WholeFit], ...], Floats]:
    """The angle, sites and fit of each line that determines a parabola, and the weights of `_parabolas`."""
    parts = zip(lines.angle_deg, Heights(sites, lines, np.empty((len(sites), 0))).parts(), strict=True)
    fitted = [(float(angle), own, fit) for angle, (own, along) in parts if (fit := fit_whole(along)) is not None]
    weights = np.zeros((len(sites), len(fitted)))
    for column, (_, own, fit) in enumerate(fitted):
        weights[own, column] = fit.solve[2] / fit.radius**2
    return tuple(fitted), weights


def _summary(values: Floats, area: Floats, uncertainty: float) -> Summary:
    mean = float(area @ values)
    return Summary(
        mean=mean,
        min=float(values.min()),
        max=float(values.max()),
        std=float(np.sqrt(area @ (values - mean) ** 2)),
        uncertainty=_known(uncertainty),
    )


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
