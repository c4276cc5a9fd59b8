"""The errors of the tools that the benchmark tries. Sizes are one standard deviation in each scan."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from waferstress.units import MM, NM
from waferstress_drivers.simulator.imperfections import REAL_TOOL, ToolErrors

ALL = replace(REAL_TOOL, scan_curvature=0.0)
"""Without the error of a whole scan's shape, which no pair can show."""
ALL_BY_HAND = replace(ALL, by_hand=True)
PLACED = ToolErrors(shift=ALL.shift, turn_deg=ALL.turn_deg)
ERRORS = {
    "None": ToolErrors(),
    "Slope noise": ToolErrors(slope_noise=ALL.slope_noise),
    "Each line's curvature": ToolErrors(line_curvature=ALL.line_curvature),
    "Placed for each scan": PLACED,
    "Placed for each line": replace(PLACED, by_hand=True),
    "All": ALL,
    "All, placed for each line": ALL_BY_HAND,
    "All, a third the size": ALL.scaled(1 / 3),
    "All, three times the size": ALL.scaled(3),
}


def stylus_drift(x, y, rng):
    """10 nm that is alike over 2 mm along each line."""
    kept, run_up = np.exp(-np.hypot(x[0, 1] - x[0, 0], y[0, 1] - y[0, 0]) / (2 * MM)), 1000
    kicks = rng.normal(0, 10 * NM * np.sqrt(1 - kept**2), (len(x), run_up + x.shape[1]))
    return lfilter([1], [1, -kept], kicks)[:, run_up:]


def raster_drift(x, y, rng):
    """On a grid that is scanned row by row: 10 nm for each row, and a walk of 2 nm a point through the whole scan."""
    row = np.unique(y, return_inverse=True)[1].reshape(y.shape)
    return rng.normal(0, 10 * NM, row.max() + 1)[row] + np.cumsum(rng.normal(0, 2 * NM, x.shape), axis=1)
