"""What is asked of the points of every format."""

import numpy as np
from numpy.typing import NDArray

from waferstress.errors import InputError
from waferstress.formats.limits import check_count
from waferstress.formats.readers.raw_scan import Reading
from waferstress.scan import Floats
from waferstress.units import format_length

_FEWEST_POINTS = 3
_FARTHEST = 2.0
_MOST_RELIEF = 0.05


def check_complete(reading: Reading, declared: int | None) -> None:
    total = len(reading.z)
    rows = total if reading.rows is None else reading.rows
    if declared is None or declared <= rows:
        return
    # In a table with several points to a row, the header may count rows or points.
    if rows < total and declared in (total, np.count_nonzero(~np.isnan(reading.z))):
        return
    held = rows if declared < total else max(rows, total)
    raise InputError(f"the file is incomplete: it declares {declared} points and holds {held}; export it again")


def without_markers(z: Floats) -> tuple[Floats, int]:
    """Heights such as -9999, far from all others, are a tool's way to write "not measured"."""
    count = 0
    for extreme in (np.fmin.reduce(z, initial=np.inf), np.fmax.reduce(z, initial=-np.inf)):
        digits = f"{abs(extreme):.8e}".partition("e")[0].replace(".", "").rstrip("0")
        if len(digits) < 3 or set(digits) != {"9"}:
            continue
        others = z[(z != extreme) & ~np.isnan(z)]
        if len(others) and np.abs(others - extreme).min() > 3 * np.ptp(others):
            count += int(np.count_nonzero(z == extreme))
            z = np.where(z == extreme, np.nan, z)
    fill = _fill(z)
    return np.where(fill, np.nan, z), count + int(fill.sum())


def _fill(z: Floats) -> NDArray[np.bool_]:
    """Where a tool wrote one value, such as 0, for all it did not measure. The surface ends there in a cliff."""
    measured = z[~np.isnan(z)]
    values, counts = np.unique(measured, return_counts=True)
    if len(values) < 10 or not max(3, np.sort(counts)[-2]) < counts.max() < 0.8 * len(measured):
        return np.zeros(len(z), dtype=bool)
    value = values[counts.argmax()]
    same, step = measured == value, np.abs(np.diff(measured))
    cliffs, ordinary = step[same[1:] != same[:-1]], step[~same[1:] & ~same[:-1]]
    return np.asarray((z == value) & bool(len(ordinary) and np.median(cliffs) > 3 * np.quantile(ordinary, 0.9)))


def check_points(reading: Reading) -> None:
    check_count(len(reading.z))
    heights = reading.z[~np.isnan(reading.z)]
    if len(heights) < _FEWEST_POINTS:
        raise InputError(f"the file is incomplete: it holds {len(heights)} measured points; export it again")
    farthest = max(np.abs(axis).max() for axis in (reading.x, reading.y) if axis is not None)
    if not farthest <= _FARTHEST:
        raise InputError(f"a position of {farthest:.6g} m is on no wafer; check the positions and their unit")
    if not (np.abs(heights).max() <= _FARTHEST and np.ptp(heights) <= _MOST_RELIEF):
        raise InputError(
            f"heights from {format_length(heights.min())} to {format_length(heights.max())} are no wafer's; "
            "check their unit, and leave the cells of unmeasured points empty"
        )
    if reading.angle_deg is not None and np.abs(reading.angle_deg).max() > 720:
        raise InputError(f"{np.abs(reading.angle_deg).max():g} is no line's angle; check which column holds the angles")
    if np.ptp(reading.x) == 0 and (reading.y is None or np.ptp(reading.y) == 0):
        raise InputError("all points have the same position; check which columns hold the positions")
    _check_one_pass(reading)


def _check_one_pass(reading: Reading) -> None:
    """Rounded positions repeat in neighbouring rows, and lines cross at the centre. A second scan comes back."""
    second = reading.y if reading.y is not None else reading.angle_deg
    place = reading.x if second is None else reading.x + second * np.pi * 1e3
    moves = np.concatenate([[True], place[1:] != place[:-1]])
    visits = np.sort(place[moves & (reading.x != 0)])
    repeats = np.count_nonzero(visits[1:] == visits[:-1])
    if repeats > max(2, 0.2 * len(visits)):
        raise InputError(
            f"{repeats} points are measured twice, as if the file held two scans; save each scan in a file of its own "
            "or, if these are lines at different angles, head their column 'angle'"
        )
