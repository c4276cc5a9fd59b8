"""How a stretching plate may be wrong about a wafer, as errors of its deflection.

They are a thousandth of the bow, which is still far above a tool's noise. A fit that did not know of them would
explain them by a film, and on a few short lines that takes a very uneven one.
"""

import numpy as np

from waferstress.analysis.bow.wafer import DEGREE, BowedWafer
from waferstress.analysis.geometry.disc import degrees
from waferstress.analysis.stress.bending import PLANE_TERMS
from waferstress.scan import Floats
from waferstress.units import MM

_OFF_CENTRE = 0.3 * MM
"""One standard deviation, for a wafer that is placed by hand."""


def unseen_shapes(wafer: BowedWafer) -> Floats:
    """Errors of the shape before the film, which is only guessed beyond the scan and between its lines."""
    degree = degrees(DEGREE + 2)[PLANE_TERMS:]
    return np.diag(wafer.waviness / (degree - 1))


def off_centre(wafer: BowedWafer, deflection: Floats) -> Floats:
    """What moves of the wafer along x and y do to its deflection. Stretching draws a pattern about its true centre."""
    outline, step = wafer.outline, _OFF_CENTRE / wafer.outline.radius
    x, y, area = outline.quadrature(DEGREE + 2)
    here, *moved = (
        outline.polynomials(x + dx, y + dy, DEGREE + 2)[:, PLANE_TERMS:] for dx, dy in ((0, 0), (step, 0), (0, step))
    )
    count = here.shape[1]
    moves = (here.T * area) @ np.column_stack([(there - here) @ deflection[:count] for there in moved])
    return np.pad(moves, ((0, len(deflection) - count), (0, 0)))
