"""From two scans' records to the change of the wafer's curvature."""

from collections.abc import Sequence

import numpy as np

from waferstress.analysis.geometry.lines import SAME_DIRECTION_DEG, angle_between
from waferstress.analysis.values import Comparison, Curvature, Field, Line, Shape, Summary
from waferstress.errors import InputError
from waferstress.inputs import Caution
from waferstress.scan import Record, Scan

_MOST_GAIN = 3.0
"""Lines that lie close together would multiply their errors by more than this, and give no tensor."""


def compare_records(pre: Scan, post: Scan) -> Curvature:
    """A change with lines and a summary, but no points. Raises InputError where the scans can't be compared."""
    pairs = matched_records(pre, post)
    lines = tuple(Line(before.angle_deg, after.curvature - before.curvature, None) for before, after in pairs)
    lengths = [record.length for pair in pairs for record in pair if record.length]
    none, no_tensors = np.empty(0), np.empty((0, 2, 2))
    return Curvature(
        comparison=Comparison("profiles", none, none, none, none, none, none, none, min(lengths, default=np.nan) / 2),
        change=Field(no_tensors, no_tensors, none, none, summary_of_lines(lines), lines),
        pre=shape_of_records([before for before, _ in pairs]),
        post=shape_of_records([after for _, after in pairs]),
        fit_radius=np.nan,
        warnings=_lines_lost({*pre.records, *post.records} - {record for pair in pairs for record in pair}),
    )


def matched_records(pre: Scan, post: Scan) -> list[tuple[Record, Record]]:
    """The records of each direction that both scans have."""
    if not (pre.records and post.records):
        raise InputError(
            "One scan has heights and the other only a curvature from a table of records. The tool may fit its own "
            "over another length, so they can't be compared. Export both in the same way."
        )
    pairs = [
        (before, after)
        for before in pre.records
        for after in post.records
        if abs(angle_between(before.angle_deg, after.angle_deg)) <= SAME_DIRECTION_DEG
    ]
    if not pairs:
        raise InputError(
            f"The scans have no line in common: the pre scan's lie at {_angles(pre.records)} degrees, and the post "
            f"scan's at {_angles(post.records)}. Measure both at the same angles, or check that they belong together."
        )
    return pairs


def summary_of_lines(lines: Sequence[Line]) -> Summary:
    """Three or more directions give the tensor of the wafer as a whole. Fewer give their own mean."""
    angle, values = np.radians([line.angle_deg for line in lines]), np.array([line.value for line in lines])
    design = np.column_stack([np.cos(angle) ** 2, np.sin(angle) ** 2, np.sin(2 * angle)])
    if len(lines) >= 3 and np.linalg.svd(design, compute_uv=False)[-1] > 1 / _MOST_GAIN:
        xx, yy, xy = map(float, np.linalg.lstsq(design, values)[0])
        return Summary(mean=(xx + yy) / 2, xx=xx, yy=yy, xy=xy)
    return Summary(mean=float(values.mean()), xx=_along(0, lines), yy=_along(90, lines))


def shape_of_records(records: Sequence[Record]) -> Shape:
    """The bow needs the length of the lines, and the warp would need heights."""
    mean = summary_of_lines([Line(record.angle_deg, record.curvature, None) for record in records]).mean or 0.0
    lengths = [record.length for record in records if record.length]
    return Shape(1 / mean if mean else None, -mean * min(lengths) ** 2 / 8 if lengths else None, None)


def _along(axis_deg: float, lines: Sequence[Line]) -> float | None:
    on_axis = (line for line in lines if abs(angle_between(line.angle_deg, axis_deg)) <= SAME_DIRECTION_DEG)
    return next((line.value for line in on_axis), None)


def _lines_lost(unmatched: set[Record]) -> tuple[Caution, ...]:
    if not unmatched:
        return ()
    message = f"Only one of the scans has the lines at {_angles([*unmatched])} degrees, so those were left out."
    return (Caution("partial_overlap", message),)


def _angles(records: Sequence[Record]) -> str:
    return ", ".join(f"{angle:.4g}" for angle in sorted(record.angle_deg for record in records))
