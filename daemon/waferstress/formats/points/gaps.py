"""Finds the heights that are only a tool's way to write "not measured"."""

import numpy as np
from numpy.typing import NDArray

from waferstress.scan import Floats

_LARGE_SHARE = 0.05


def without_nines(z: Floats) -> Floats:
    """The values with NaN for each -9999 or the like that lies far from all others."""
    for extreme in (np.fmin.reduce(z, initial=np.inf), np.fmax.reduce(z, initial=-np.inf)):
        digits = f"{abs(extreme):.8e}".partition("e")[0].replace(".", "").rstrip("0")
        if len(digits) < 3 or set(digits) != {"9"}:
            continue
        others = z[(z != extreme) & ~np.isnan(z)]
        if len(others) and np.abs(others - extreme).min() > 3 * np.ptp(others):
            z = np.where(z == extreme, np.nan, z)
    return z


def repeated_fill(z: Floats, only_zero: bool) -> NDArray[np.bool_]:
    """Where a tool wrote one value, such as 0, for all that it did not measure.

    The surface ends there in a cliff or, if it was levelled to about that value, its noise stops dead.
    """
    nowhere = np.zeros(len(z), dtype=bool)
    measured = z[~np.isnan(z)]
    if only_zero and np.count_nonzero(measured == 0) < _LARGE_SHARE * len(measured):
        return nowhere
    values, counts = np.unique(measured, return_counts=True)
    if len(values) < 10 or counts.max() <= max(3, np.sort(counts)[-2]):
        return nowhere
    value = values[counts.argmax()]
    same, step = measured == value, np.abs(np.diff(measured))
    cliffs, ordinary = step[same[1:] != same[:-1]], step[~same[1:] & ~same[:-1]]
    # Specks of dust on an exact plain are few and far between, while a sample's points lie side by side.
    if not len(ordinary) or (only_zero and value != 0) or (same.mean() >= 0.8 and len(ordinary) < len(cliffs)):
        return nowhere
    ends_in_a_cliff = np.median(cliffs) > 3 * np.quantile(ordinary, 0.9)
    is_wide = same.mean() >= _LARGE_SHARE and counts.max() > max(len(cliffs), 10 * np.sort(counts)[-2])
    is_fill = ends_in_a_cliff or (is_wide and _is_noisy(np.where(same, np.nan, measured), np.diff(values).min()))
    return np.asarray(z == value) if is_fill else nowhere


def _is_noisy(z: Floats, resolution: float) -> bool:
    """Whether heights jump about by more than their last digit, as a smooth shape that was only rounded does not."""
    jumps = np.diff(z, 4)
    jumps = jumps[~np.isnan(jumps)]
    if len(jumps) < 20:
        return False
    # Noise of one step of resolution has fourth differences of about 5.6 steps, and they change sign most of the time.
    return bool(np.median(np.abs(jumps)) > 6 * resolution and np.mean(jumps[1:] * jumps[:-1] < 0) > 0.6)
