"""From two scans to their usable points: measured, on the wafer, clear of its edge, and sorted onto lines."""

import numpy as np

from waferstress.analysis.geometry.lines import (
    AT_HUB,
    SAME_DIRECTION_DEG,
    Lines,
    angle_between,
    recognised_lines,
    stated_lines,
)
from waferstress.analysis.geometry.sites import Ints, Sites
from waferstress.analysis.prepare.heights import Heights
from waferstress.errors import InputError
from waferstress.inputs import Inputs
from waferstress.scan import Floats, Scan

_BEYOND_THE_EDGE = 1.05
_LARGEST_LENGTH = 100.0
_SAME_POINT = 1e-8 * np.pi
"""As a share of the scanned radius."""


def usable_points(pre: Scan, post: Scan, inputs: Inputs) -> tuple[Heights, Heights]:
    """The points of each scan that can be used. Lines of one direction get the same angle in both scans."""
    both_scans = [_measured(pre, "pre"), _measured(post, "post")]
    distances = [np.hypot(*heights.sites.at) for heights in both_scans]
    edge = max(distance.max() for distance in distances)
    if inputs.wafer_diameter is not None:
        if edge > _BEYOND_THE_EDGE * inputs.wafer_diameter / 2:
            raise InputError(
                f"The scans reach {edge * 1e3:.4g} mm from the centre, which is off a wafer of "
                f"{inputs.wafer_diameter * 1e3:.4g} mm diameter. Check the wafer diameter, the unit of the positions, "
                "and that position 0 is the wafer's centre. If the wafer lies off the middle of its frame, use "
                "--origin sample."
            )
        edge = inputs.wafer_diameter / 2
    if inputs.edge_exclusion > 0:
        if inputs.sample_size is None:
            margins = [edge - distance for distance in distances]
        else:
            edge, margins = min(inputs.sample_size) / 2, _from_the_sides(both_scans, inputs.sample_size)
        least = inputs.edge_exclusion - 1e-9 * edge
        both_scans = [heights[margin >= least] for heights, margin in zip(both_scans, margins, strict=True)]
        if min(map(len, both_scans)) < 3:
            raise InputError(
                f"An edge exclusion of {inputs.edge_exclusion * 1e3:.4g} mm, from an edge {edge * 1e3:.4g} mm from "
                "the centre, leaves too few points. Make it smaller, or check its unit and the wafer diameter."
            )
    return both_scans[0], _on_lines_of(both_scans[0], both_scans[1])


def distinct_points(pre: Heights, post: Heights) -> tuple[Heights, Heights, Heights]:
    """Each scan with a repeated point's heights averaged, and the points that both scans have, with both heights."""
    step = _SAME_POINT * max(np.abs(heights.sites.at).max() for heights in (pre, post)) + 1e-30
    (pre, pre_key), (post, post_key) = _distinct(pre, step), _distinct(post, step)
    if (pre.lines is None) != (post.lines is None):
        ours = theirs = np.arange(0)
    elif np.array_equal(pre_key, post_key):
        ours = theirs = np.arange(len(pre))
    else:
        ours, theirs = np.intersect1d(pre_key, post_key, assume_unique=True, return_indices=True)[1:]
        ours, theirs = np.sort(ours), theirs[np.argsort(ours)]
    both = pre[ours]
    return pre, post, Heights(both.sites, both.lines, np.hstack([both.z, post.z[theirs]]))


def _from_the_sides(scans: list[Heights], sides: tuple[float, float]) -> list[Floats]:
    """How far inside a rectangular sample each point lies. Its sides may be given in either order.

    The sample is taken to lie about the origin or, where the points would not fit on it there, about their middle.
    """
    at = np.hstack([scan.sites.at for scan in scans])
    middle, spans, size = (at.min(axis=1) + at.max(axis=1)) / 2, np.ptp(at, axis=1), np.array(sides)
    if (spans > _BEYOND_THE_EDGE * size).any():
        size = size[::-1]
    if (2 * np.abs(at).max(axis=1) <= _BEYOND_THE_EDGE * size).all():
        middle = np.zeros(2)
    return [(size[:, None] / 2 - np.abs(scan.sites.at - middle[:, None])).min(axis=0) for scan in scans]


def _measured(scan: Scan, phase: str) -> Heights:
    columns = [scan.x, scan.y, scan.z] + ([] if scan.angle_deg is None else [scan.angle_deg])
    if len({np.shape(column) for column in columns}) > 1:
        raise InputError(f"The {phase} scan's positions and heights differ in number. Give one height for each point.")
    table = np.array([np.ravel(column) for column in columns], dtype=float)
    table = table.compress(np.isfinite(table).all(axis=0), axis=1)
    if table.shape[1] < 3:
        raise InputError(
            f"The {phase} scan has only {table.shape[1]} measured points. A curvature needs at least 3 on a line, "
            "or 6 on a map: check how the file is read, or measure more points."
        )
    if np.abs(table[:3]).max() > _LARGEST_LENGTH:
        raise InputError(
            f"The {phase} scan holds a length of {np.abs(table[:3]).max():.3g} m. Check its units, and leave the "
            "height of a point that was not measured empty."
        )
    sites, z = Sites.of_points(table[0], table[1]), table[2]
    lines = recognised_lines(sites) if scan.angle_deg is None else stated_lines(table[3])
    if lines is not None and (lines.of_site == AT_HUB).any():
        return _with_hub_shared_out(sites, lines, z)
    return Heights(sites, lines, z[:, None])


def _with_hub_shared_out(sites: Sites, lines: Lines, z: Floats) -> Heights:
    """Give the hub's points to the lines by height, since each line has its own offset and rows have no order."""
    at_hub = np.flatnonzero(lines.of_site == AT_HUB)
    at_hub = at_hub[np.argsort(z[at_hub])]
    position, owners = lines.position(sites), np.arange(len(lines))
    if len(at_hub) == len(lines):
        owners = np.argsort([_height_at_hub(position[own], z[own]) for own in lines.of_site == owners[:, None]])
    elif len(lines) == 2:
        at_hub = at_hub[[0, -1]]  # a cross of sites has one centre, which both lines need
    else:
        owners = np.zeros(len(at_hub), dtype=np.intp)
    others = np.flatnonzero(lines.of_site != AT_HUB)
    rows = np.concatenate([others, at_hub])
    order = np.argsort(rows, kind="stable")
    of_site = np.concatenate([lines.of_site[others], owners])[order]
    return Heights(sites[rows[order]], Lines(lines.angle_deg, of_site, lines.hub), z[rows[order], None])


def _height_at_hub(position: Floats, z: Floats) -> float:
    nearest = np.argsort(np.abs(position))[:4]
    design = np.vander(position[nearest] / np.abs(position[nearest]).max(), min(len(nearest), 3))
    return float(np.linalg.lstsq(design, z[nearest])[0][-1])


def _on_lines_of(pre: Heights, post: Heights) -> Heights:
    if pre.lines is None or post.lines is None:
        return post
    apart = np.abs(angle_between(post.lines.angle_deg[:, None], pre.lines.angle_deg))
    matched = apart.min(axis=1) <= SAME_DIRECTION_DEG
    if not matched.any():
        raise InputError(
            f"The scans have no line in common: the pre scan's lie at {_listed(pre.lines)} degrees, and the post "
            f"scan's at {_listed(post.lines)}. Measure both at the same angles, or check that they belong together."
        )
    across = pre.lines.angle_deg[0] + 90
    aside = abs(pre.sites.along(across).at.mean() - post.sites.along(across).at.mean()) if apart.size == 1 else 0
    if aside > 0.05 * pre.sites.extent()[1]:
        raise InputError(
            f"The two scans do not overlap: their lines run side by side, {aside * 1e3:.3g} mm apart. "
            "Measure both along the same line, or check that they belong together."
        )
    angle = np.where(matched, pre.lines.angle_deg[apart.argmin(axis=1)], post.lines.angle_deg)
    angle, line = np.unique(angle, return_inverse=True)
    return Heights(post.sites, Lines(angle, line[post.lines.of_site], post.lines.hub), post.z)


def _listed(lines: Lines) -> str:
    return ", ".join(f"{angle:.4g}" for angle in lines.angle_deg[:6]) + (", ..." if len(lines) > 6 else "")


def _distinct(heights: Heights, step: float) -> tuple[Heights, Ints]:
    """The heights with each repeated point averaged, and a number that tells each point from any other in any scan."""
    if heights.lines is None:
        first, second = np.rint(heights.sites.at / step).astype(np.int64)
    else:
        from_origin = Lines(heights.lines.angle_deg, heights.lines.of_site, np.zeros(2))
        first = np.rint(heights.lines.angle_deg * 1e4).astype(np.int64)[heights.lines.of_site]
        second = np.rint(from_origin.position(heights.sites) / step).astype(np.int64)
    key = first * 2**32 + second
    if np.diff(np.sort(key)).all():
        return heights, key
    _, first_row, point = np.unique(key, return_index=True, return_inverse=True)
    order = np.argsort(first_row)
    z = np.bincount(point, heights.z[:, 0]) / np.bincount(point)
    kept = heights[first_row[order]]
    return Heights(kept.sites, kept.lines, z[order, None]), key[first_row[order]]
