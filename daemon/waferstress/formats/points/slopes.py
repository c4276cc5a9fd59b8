"""Heights from the slopes that a laser lever measures along its lines."""

from __future__ import annotations

import numpy as np

from waferstress.scan import Floats


def integrated(position: Floats, slope: Floats, angle_deg: Floats | None) -> Floats:
    """Each line's heights, which are 0 at position 0 or at the end nearest to it. A gap stays a gap.

    The trapezoid rule is exact where the curvature is even, across gaps too.
    """
    heights = np.full(len(slope), np.nan)
    angles = np.zeros(len(slope)) if angle_deg is None else angle_deg
    measured = np.flatnonzero(~np.isnan(slope))
    in_order = measured[np.lexsort((position[measured], angles[measured]))]
    for line in np.split(in_order, np.flatnonzero(np.diff(angles[in_order])) + 1):
        if len(line):
            along, rise = position[line], slope[line]
            z = np.concatenate([[0], np.cumsum(np.diff(along) * (rise[1:] + rise[:-1]) / 2)])
            heights[line] = z - np.interp(0, along, z)
    return heights
