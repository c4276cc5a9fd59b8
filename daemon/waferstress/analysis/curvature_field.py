"""Runs an algorithm over the compared points, and gives each number its uncertainty."""

from dataclasses import replace

import numpy as np

from waferstress.analysis.algorithms import algorithm_a, algorithm_named
from waferstress.analysis.error_model.propagation import Noise
from waferstress.analysis.fit.quadrics import LocalFit, fit_locally, fit_whole
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import SAME_DIRECTION_DEG, Lines, angle_between
from waferstress.analysis.geometry.sites import Sites
from waferstress.analysis.prepare.heights import Heights
from waferstress.analysis.values import Field, Line, Summary
from waferstress.errors import InputError
from waferstress.inputs import Inputs
from waferstress.scan import Floats

_remembered_fit = LAYOUTS.remembered(fit_locally)
_remembered_whole = LAYOUTS.remembered(fit_whole)


def tensor_map(heights: Heights, area: Floats, noise: Noise, inputs: Inputs) -> tuple[Field, Floats]:
    """The field over a map or three or more lines, and the radii of its neighbourhoods."""
    fit = _fit(heights.sites, heights.lines, inputs)
    tensor = algorithm_named(inputs.algorithm)(fit.quadric, *heights.z.T)
    matrices = fit.hessian_matrices()
    xx, xy, yy = (noise.at_sites(fit, matrix) for matrix in matrices)
    trace = (matrices[0] + matrices[2]).tocsr() * 0.5
    mean = (tensor[:, 0, 0] + tensor[:, 1, 1]) / 2
    average = np.einsum("n,nij->ij", area, tensor)
    summary = replace(
        _summary(mean, area, noise.of_average(fit, trace, area)),
        xx=float(average[0, 0]),
        yy=float(average[1, 1]),
        xy=float(average[0, 1]),
    )
    deviation = np.stack([xx, xy, xy, yy], axis=1).reshape(-1, 2, 2)
    lines = _parabolas(heights, noise, inputs)[0]
    return Field(tensor, deviation, mean, noise.at_sites(fit, trace), summary, lines), fit.radius


def along_profiles(heights: Heights, area: Floats, noise: Noise, inputs: Inputs) -> tuple[Field, Floats]:
    """The one-dimensional result (Eq01 to Eq04) on one or two lines, and the half-widths of its windows."""
    tensor, deviation = np.full((2, len(heights), 2, 2), np.nan)
    along, unsure, radius = np.empty((3, len(heights)))
    fits = [(own, _fit(sites, None, inputs)) for own, sites in heights.parts()]
    lines, weights = _parabolas(heights, noise, inputs)
    on_axis: dict[int, float] = {}
    for line, (own, fit) in zip(lines, fits, strict=True):
        along[own] = algorithm_named(inputs.algorithm)(fit.quadric, *heights.z[own].T)[:, 0, 0]
        unsure[own] = Noise(noise.size, noise.mixing.tocsr()[own]).at_sites(fit, *fit.hessian_matrices())
        radius[own] = fit.radius
        for axis in (0, 1):
            if abs(angle_between(line.angle_deg, 90 * axis)) <= SAME_DIRECTION_DEG:
                tensor[own, axis, axis], deviation[own, axis, axis], on_axis[axis] = along[own], unsure[own], line.value
    summary = replace(
        _summary(along, area, noise.of_sum(weights / len(lines))),
        mean=float(np.mean([line.value for line in lines])),
        xx=on_axis.get(0),
        yy=on_axis.get(1),
    )
    return Field(tensor, deviation, along, unsure, summary, lines), radius


def _fit(sites: Sites, lines: Lines | None, inputs: Inputs) -> LocalFit:
    fit = _remembered_fit(sites, lines, inputs.radius, slopes=algorithm_named(inputs.algorithm) is algorithm_a)
    if fit is None:
        raise InputError(
            f"The {len(sites)} points that the scans have in common do not determine a curvature. A line needs 3 "
            "distinct positions, and a map 6 points that are not all on one ring or on two straight lines. "
            "Measure more points, spread over the wafer."
        )
    return fit


def _parabolas(heights: Heights, noise: Noise, inputs: Inputs) -> tuple[tuple[Line, ...], Floats]:
    """One over each whole line, and the weight that each height has in its own line's."""
    lines, weights = [], np.zeros(len(heights))
    if heights.lines is not None:
        for angle, (own, sites) in zip(heights.lines.angle_deg, heights.parts(), strict=True):
            if (fit := _remembered_whole(sites)) is not None:
                value = algorithm_named(inputs.algorithm)(fit.quadric, *heights.z[own].T)[0, 0, 0]
                alone = np.zeros(len(heights))
                alone[own] = weights[own] = fit.solve[2] / fit.radius**2
                lines.append(Line(float(angle), float(value), _known(noise.of_sum(alone))))
    return tuple(lines), weights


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
