"""The steps from a reader's points to a Scan, in their order."""

from dataclasses import replace

import numpy as np

from waferstress.cautions import Caution
from waferstress.formats.metadata.header import StatedValues
from waferstress.formats.options import ReadOptions
from waferstress.formats.points.checks import check_complete, check_points
from waferstress.formats.points.gaps import repeated_fill, without_nines
from waferstress.formats.points.placing import in_wafer_axes
from waferstress.formats.points.sample import find_sample
from waferstress.formats.points.slopes import integrated
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.scan import Scan


def finished_scan(raw: RawScan, stated: StatedValues, options: ReadOptions) -> Scan:
    """The Scan of a reader's points, or a refusal if they can't be a wafer's."""
    check_complete(raw, stated.points)
    raw = _without_fill(raw)
    if raw.holds_slopes:
        heights = integrated(raw.x, raw.z, raw.angle_deg)
        raw = replace(raw, z=heights, notes={**raw.notes, "heights": "integrated from the slopes along each line"})
    check_points(raw)
    # Where heights grow into the wafer, the upper level is the one with the smaller numbers.
    sample = find_sample(replace(raw, z=-raw.z) if options.flip_z else raw, options.sample)
    if sample.outside.any():
        notes = {**raw.notes, "outside the sample": f"{sample.outside.sum()} points, which count as not measured"}
        raw = replace(raw, z=np.where(sample.outside, np.nan, raw.z), notes=notes)
    if sample.is_enclosed and options.origin != "centre":
        options = options.model_copy(update={"origin": "sample"})
    scan = in_wafer_axes(raw, stated, options)
    return replace(
        scan, notes={**raw.notes, **scan.notes}, warnings=(*stated.warnings, *raw.warnings, *sample.warnings)
    )


def _without_fill(raw: RawScan) -> RawScan:
    z = raw.z if raw.marks_gaps else without_nines(raw.z)
    # A format with a mark of its own for gaps still has zeros where a program has padded or masked the map.
    fill = repeated_fill(z, only_zero=raw.marks_gaps)
    count, total = int(np.count_nonzero((fill | np.isnan(z)) & ~np.isnan(raw.z))), np.count_nonzero(~np.isnan(raw.z))
    if not count:
        return raw
    notes = {**raw.notes, "unmeasured": f"{count} heights that hold a fill value, such as -9999 or 0"}
    message = f"{count} of {total} points were left out. They hold one and the same value, as unmeasured points do."
    warnings = (*raw.warnings, Caution("left_out", message)) if count > total / 2 else raw.warnings
    return replace(raw, z=np.where(fill, np.nan, z), notes=notes, warnings=warnings)
