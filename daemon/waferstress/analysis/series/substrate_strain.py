"""How much the substrate grows along a ramp."""

from __future__ import annotations

import numpy as np

from waferstress.scan import Floats
from waferstress.substrates import Expansion

_BEYOND_A_TABLE_K = 10.0


def strain_of(expansion: Expansion | None, celsius: Floats) -> Floats | None:
    """How much the substrate has grown since the first temperature, in ppm."""
    if expansion is None:
        return None
    fine = np.linspace(celsius[0], celsius[-1], 200)
    coefficients = np.interp(fine, expansion.at_c or (0.0,), expansion.ppm_per_k)
    grown = np.concatenate([[0], np.cumsum(coefficients[1:] + coefficients[:-1]) * (fine[1] - fine[0]) / 2])
    return np.asarray(np.interp(np.abs(celsius - fine[0]), np.abs(fine - fine[0]), grown))


def covers(expansion: Expansion | None, celsius: Floats) -> bool:
    """Whether a table of the expansion reaches over these temperatures."""
    if expansion is None or not expansion.at_c:
        return True
    return bool(
        expansion.at_c[0] - _BEYOND_A_TABLE_K
        <= celsius.min()
        <= celsius.max()
        <= expansion.at_c[-1] + _BEYOND_A_TABLE_K
    )
