"""What is asked of the points of every format."""

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import check_count
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.units import format_length

_FEWEST_POINTS = 3
_FARTHEST = 2.0
_MOST_RELIEF = 0.05


def check_complete(raw: RawScan, declared: int | None) -> None:
    """Refuse a file that holds fewer points than its header declares."""
    total = len(raw.z)
    rows = total if raw.rows is None else raw.rows
    if declared is None or declared <= rows:
        return
    # In a table with several points to a row, the header may count rows or points.
    if rows < total and declared in (total, np.count_nonzero(~np.isnan(raw.z))):
        return
    held = rows if declared < total else max(rows, total)
    raise InputError(f"the file is incomplete: it declares {declared} points and holds {held}; export it again")


def check_points(raw: RawScan) -> None:
    """Refuse points that can't be one scan of a wafer."""
    check_count(len(raw.z))
    heights = raw.z[~np.isnan(raw.z)]
    if len(heights) < _FEWEST_POINTS:
        raise InputError(f"the file is incomplete: it holds {len(heights)} measured points; export it again")
    farthest = max(np.abs(axis).max() for axis in (raw.x, raw.y) if axis is not None)
    if not farthest <= _FARTHEST:
        raise InputError(f"a position of {farthest:.6g} m is on no wafer; check the positions and their unit")
    if not (np.abs(heights).max() <= _FARTHEST and np.ptp(heights) <= _MOST_RELIEF):
        raise InputError(
            f"heights from {format_length(heights.min())} to {format_length(heights.max())} are no wafer's; "
            "check their unit, and leave the cells of unmeasured points empty"
        )
    if raw.angle_deg is not None and np.abs(raw.angle_deg).max() > 720:
        raise InputError(f"{np.abs(raw.angle_deg).max():g} is no line's angle; check which column holds the angles")
    if np.ptp(raw.x) == 0 and (raw.y is None or np.ptp(raw.y) == 0):
        raise InputError("all points have the same position; check which columns hold the positions")
    _check_one_pass(raw)


def _check_one_pass(raw: RawScan) -> None:
    """Refuse a table of two scans, which shows as points that are visited again.

    Rounded positions repeat in neighbouring rows, and lines cross at the centre, so neither of those counts.
    """
    second = raw.y if raw.y is not None else raw.angle_deg
    place = raw.x if second is None else raw.x + second * np.pi * 1e3
    moves = np.concatenate([[True], place[1:] != place[:-1]])
    visits = np.sort(place[moves & (raw.x != 0)])
    repeats = np.count_nonzero(visits[1:] == visits[:-1])
    if repeats > max(2, 0.2 * len(visits)):
        raise InputError(
            f"{repeats} points are measured twice, as if the file held two scans; save each scan in a file of its own "
            "or, if these are lines at different angles, head their column 'angle'"
        )
