"""Puts the two scans on common points, where they overlap."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, diags_array, hstack

from waferstress.analysis.geometry.coverage import covered
from waferstress.analysis.geometry.layout_cache import LAYOUTS
from waferstress.analysis.geometry.lines import FEWEST_ON_A_LINE
from waferstress.analysis.geometry.nearby import interpolation
from waferstress.analysis.geometry.sites import Flags, Sites, Sparse
from waferstress.analysis.prepare.heights import Heights
from waferstress.analysis.prepare.noise import roughness
from waferstress.analysis.prepare.spikes import averaged_without_spikes
from waferstress.analysis.prepare.usable_points import distinct_points, usable_points
from waferstress.analysis.values import Layout
from waferstress.errors import InputError
from waferstress.inputs import Caution, Inputs
from waferstress.scan import Scan

_ENOUGH_IN_COMMON = 0.8
"""With this share of the pre scan's points also in the post scan, the rest are dropped and nothing is interpolated."""
_LITTLE_OVERLAP = 0.75


@dataclass(frozen=True, eq=False)
class Overlap:
    """The part of the wafer that both scans measured."""

    heights: Heights
    """With two heights at each site."""
    layout: Layout
    mixing: Sparse
    """(sites, sources): the noise in post - pre is this times independent noises, all of one size."""
    scanned_radius: float
    warnings: tuple[Caution, ...]


def overlap(pre_scan: Scan, post_scan: Scan, inputs: Inputs) -> Overlap:
    """Both scans on common points, without dust or the excluded edge, and averaged down if they are dense."""
    pre, post, both = distinct_points(*usable_points(pre_scan, post_scan, inputs))
    if len(both) >= _ENOUGH_IN_COMMON * len(pre):
        heights, spikes = _cleaned(both, inputs)
        mixing: Sparse = diags_array(heights.sites.weight**-0.5).tocsr()
        share = len(both) / len(pre)
    else:
        (pre_rows, pre_spikes), (post_rows, post_spikes) = _cleaned(pre, inputs), _cleaned(post, inputs)
        heights, mixing, share = _interpolated(pre_rows, post_rows)
        spikes = pre_spikes + post_spikes
    usable = heights.on_usable_lines()
    if usable.sum() < 3:
        raise InputError(
            "The two scans do not overlap, or at too few points. Check that they are of the same part of the wafer, "
            "with positions in the right unit and counted from the wafer's centre."
        )
    if not usable.all():
        heights, mixing = heights[usable], mixing.tocsr()[np.flatnonzero(usable)]
    layout = (pre if heights.lines is None else heights).layout()
    warnings = (*_spike_warning(spikes), *_overlap_warning(share, _lines_lost(pre, post, heights)))
    return Overlap(heights, layout, mixing, _scanned_radius(heights.sites, pre.sites, post.sites), warnings)


def alone(scan: Scan, inputs: Inputs) -> Heights:
    """One scan, prepared as `overlap` prepares two."""
    heights = _cleaned(distinct_points(*usable_points(scan, scan, inputs))[0], inputs)[0]
    usable = heights.on_usable_lines()
    if usable.sum() < 3:
        raise InputError("The scan has too few distinct points for a curvature. Measure more points.")
    return heights[usable]


def _scanned_radius(common: Sites, *scans: Sites) -> float:
    """How far out both scans go. An averaged cell reaches beyond its centre, but not beyond what was measured."""
    reach = 0 if common.spread is None else np.sqrt(3 * (common.spread[0] + common.spread[2]))
    return float(min((np.hypot(*common.at) + reach).max(), max(np.hypot(*scan.at).max() for scan in scans)))


def _cleaned(heights: Heights, inputs: Inputs) -> tuple[Heights, int]:
    """The heights without dust and averaged down if they are dense, and how many points were dust."""
    cell = heights.cells(inputs.radius) if heights.sites.extent()[1] > 0 else None
    if inputs.remove_spikes:
        return averaged_without_spikes(heights, cell)
    return heights if cell is None else heights.merged(cell), 0


def _interpolated(pre: Heights, post: Heights) -> tuple[Heights, Sparse, float]:
    """Both scans at the pre scan's sites, how that mixes their noises, and the share of the sites that it serves.

    A map is always brought to the other scan's lines, since nothing is known between those.
    """
    swapped = pre.lines is None and post.lines is not None
    fixed, moved = (post, pre) if swapped else (pre, post)
    transfer, served = _transfer(_layout(moved), _layout(fixed))
    rows = np.flatnonzero(served)
    transfer, kept = transfer.tocsr()[rows], fixed[rows]
    z = np.hstack([kept.z, np.asarray(transfer @ moved.z)])
    # Interpolation smooths one scan's noise and not the other's, so it matters how the noise is shared between them.
    rough = np.array([roughness(fixed), roughness(moved)])
    rough = np.nan_to_num(rough, nan=np.nanmax([*rough, 1e-15]))
    ours, theirs = rough / np.hypot(*rough)
    mixing = hstack([diags_array(ours * kept.sites.weight**-0.5), transfer * (theirs * moved.sites.weight**-0.5)])
    share = kept.sites.weight.sum() / fixed.sites.weight.sum()
    return Heights(kept.sites, kept.lines, z[:, ::-1] if swapped else z), mixing.tocsr(), float(share)


def _layout(heights: Heights) -> Heights:
    return Heights(heights.sites, heights.lines, np.empty((len(heights), 0)))


@LAYOUTS.remembered
def _transfer(moved: Heights, fixed: Heights) -> tuple[Sparse, Flags]:
    if moved.lines is None or fixed.lines is None:
        return _within(moved.sites, fixed.sites)
    sources = dict(zip(moved.lines.angle_deg, moved.parts(), strict=True))
    served = np.zeros(len(fixed), dtype=bool)
    transfer = coo_array((len(fixed), len(moved))).tocsr()
    for angle, (rows, targets) in zip(fixed.lines.angle_deg, fixed.parts(), strict=True):
        if angle in sources and len(sources[angle][0]) >= FEWEST_ON_A_LINE:
            columns, sites = sources[angle]
            block, served[rows] = _within(sites, targets)
            entries = block.tocoo()
            placed = coo_array((entries.data, (rows[entries.row], columns[entries.col])), shape=transfer.shape)
            transfer = (transfer + placed).tocsr()
    return transfer, served


def _within(sites: Sites, targets: Sites) -> tuple[Sparse, Flags]:
    return interpolation(sites, targets, covered(sites, targets))


def _lines_lost(pre: Heights, post: Heights, common: Heights) -> list[float]:
    if pre.lines is None or post.lines is None or common.lines is None:
        return []
    return sorted({*pre.lines.angle_deg, *post.lines.angle_deg} - {*common.lines.angle_deg})


def _spike_warning(count: int) -> list[Caution]:
    if not count:
        return []
    found = "1 point stands out like dust and was" if count == 1 else f"{count} points stand out like dust and were"
    return [Caution("spikes", f"{found} left out. If this is frequent, clean the wafers or the tool's stage.")]


def _overlap_warning(share: float, lost: list[float]) -> list[Caution]:
    if share >= _LITTLE_OVERLAP and not lost:
        return []
    causes = []
    if share < _LITTLE_OVERLAP:
        causes.append(f"Only {share:.0%} of the points lie where the other scan was measured.")
    if lost:
        causes.append(f"The two scans do not both cover the lines at {', '.join(f'{a:.4g}' for a in lost)} degrees.")
    cure = "The result holds for the common part alone. Measure both scans with the same recipe to cover the rest."
    return [Caution("partial_overlap", " ".join([*causes, cure]))]
