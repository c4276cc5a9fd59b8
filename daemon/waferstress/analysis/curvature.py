"""From two scans of a wafer to the change of its curvature."""

from dataclasses import replace

import numpy as np

from waferstress.analysis.curvature_field import along_profiles, tensor_map
from waferstress.analysis.error_model.estimate import estimate_errors
from waferstress.analysis.fit.shape import shape
from waferstress.analysis.geometry.coverage import area_shares
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.sites import Sites
from waferstress.analysis.prepare.heights import Heights
from waferstress.analysis.prepare.levelling import levelling
from waferstress.analysis.prepare.overlap import alone, overlap
from waferstress.analysis.values import Comparison, Curvature, Shape
from waferstress.errors import InputError
from waferstress.inputs import Caution, Inputs
from waferstress.scan import Floats, Scan

_remembered_levelling = LAYOUTS.remembered(levelling)


def measure(pre: Scan, post: Scan, inputs: Inputs) -> Curvature:
    """Compares two scans. Raises InputError, with the cause and the cure, where nothing can be computed."""
    _check(inputs)
    common = overlap(pre, post, inputs)
    heights, lines, layout = common.heights, common.heights.lines, common.layout
    level = None
    if lines is not None and layout == "diameters" and inputs.level_lines:
        level = _remembered_levelling(heights.sites, lines)
        heights = replace(heights, z=level(heights.z))
    elif layout == "profiles" and inputs.level_lines:
        heights = _meeting_at_the_hub(heights)
    errors = estimate_errors(heights, common.mixing, inputs.level_lines)
    noise, misplacement = errors.noise, errors.misplacement
    if level is not None:
        noise, misplacement = noise.levelled(level), level(misplacement)
    aligned = replace(heights, z=heights.z + np.outer(misplacement, [0.5, -0.5]))
    area = area_shares(heights.sites, lines).copy()
    change, radii = (along_profiles if layout == "profiles" else tensor_map)(aligned, area, noise, inputs)
    x, y = heights.sites.at.copy()
    z_pre, z_post = heights.z.T.copy()
    angle_deg = None if lines is None else lines.angle_deg[lines.of_site]
    return Curvature(
        comparison=Comparison(
            layout, x, y, angle_deg, z_pre, z_post, noise.of_each_height(), area, common.scanned_radius
        ),
        change=change,
        pre=_shape(heights, z_pre, area, by_line=layout == "profiles"),
        post=_shape(heights, z_post, area, by_line=layout == "profiles"),
        fit_radius=float(radii.min()),
        warnings=(*common.warnings, *_radius_warning(inputs.radius, radii)),
        error_model=errors.model,
        placement=errors.placement,
    )


def shape_of(scan: Scan, inputs: Inputs) -> Shape:
    """One scan's radius, bow and warp. Raises InputError as `measure` does."""
    _check(inputs)
    heights = alone(scan, inputs)
    by_line = heights.layout() == "profiles"
    if heights.lines is not None and not by_line and inputs.level_lines:
        level = _remembered_levelling(heights.sites, heights.lines)
        heights = Heights(heights.sites, heights.lines, level(heights.z))
    return _shape(heights, heights.z[:, 0], area_shares(heights.sites, heights.lines), by_line=by_line)


def _check(inputs: Inputs) -> None:
    for name, length in (("radius", inputs.radius), ("wafer diameter", inputs.wafer_diameter)):
        if length is not None and not 0 < length < np.inf:
            raise InputError(f"The {name} is {length * 1e3:g} mm. Give a length above zero, or leave it out.")
    if not inputs.edge_exclusion >= 0:
        raise InputError(f"The edge exclusion is {inputs.edge_exclusion * 1e3:g} mm. Give a length of zero or more.")


def _meeting_at_the_hub(heights: Heights) -> Heights:
    """Two lines' tilts are just a plane, so only their offsets are levelled. No curvature depends on it."""
    z, parts = heights.z.copy(), heights.parts()
    at_hub = [heights.z[own][np.abs(sites.at[0]).argmin()] for own, sites in parts]
    for (own, _), height in zip(parts, at_hub, strict=True):
        z[own] -= height - np.mean(at_hub, axis=0)
    return Heights(heights.sites, heights.lines, z)


def _shape(heights: Heights, z: Floats, area: Floats, *, by_line: bool) -> Shape:
    parts = heights.parts() if by_line else [(np.arange(len(heights)), heights.sites)]
    return shape([(Sites(sites.at, area[own], sites.spread), z[own]) for own, sites in parts])


def _radius_warning(asked: float | None, radii: Floats) -> list[Caution]:
    if asked is None or not (grown := radii > asked * 1.001).any():
        return []
    message = (
        f"A radius of {asked * 1e3:.3g} mm holds too few points for a sound fit at {max(grown.mean(), 0.01):.0%} of "
        f"the wafer's points, where it grew to as much as {radii.max() * 1e3:.3g} mm. The map is smoother there. "
        "Ask for a larger radius, or measure more points."
    )
    return [Caution("radius_grown", message)]
