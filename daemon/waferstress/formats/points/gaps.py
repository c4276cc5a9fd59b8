"""Finds the heights that are only a tool's way to write "not measured"."""

import numpy as np
from numpy.typing import NDArray

from waferstress.scan import Floats


def without_fill_values(z: Floats) -> tuple[Floats, int]:
    """The heights with NaN for each fill value, such as a -9999 far from all others, and how many there were."""
    count = 0
    for extreme in (np.fmin.reduce(z, initial=np.inf), np.fmax.reduce(z, initial=-np.inf)):
        digits = f"{abs(extreme):.8e}".partition("e")[0].replace(".", "").rstrip("0")
        if len(digits) < 3 or set(digits) != {"9"}:
            continue
        others = z[(z != extreme) & ~np.isnan(z)]
        if len(others) and np.abs(others - extreme).min() > 3 * np.ptp(others):
            count += int(np.count_nonzero(z == extreme))
            z = np.where(z == extreme, np.nan, z)
    fill = _repeated_fill(z)
    return np.where(fill, np.nan, z), count + int(fill.sum())


def _repeated_fill(z: Floats) -> NDArray[np.bool_]:
    """Where a tool wrote one value, such as 0, for all it did not measure. The surface ends there in a cliff."""
    measured = z[~np.isnan(z)]
    values, counts = np.unique(measured, return_counts=True)
    if len(values) < 10 or not max(3, np.sort(counts)[-2]) < counts.max() < 0.8 * len(measured):
        return np.zeros(len(z), dtype=bool)
    value = values[counts.argmax()]
    same, step = measured == value, np.abs(np.diff(measured))
    cliffs, ordinary = step[same[1:] != same[:-1]], step[~same[1:] & ~same[:-1]]
    return np.asarray((z == value) & bool(len(ordinary) and np.median(cliffs) > 3 * np.quantile(ordinary, 0.9)))
