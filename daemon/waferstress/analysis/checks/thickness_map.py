"""Warnings of where a film's thickness map says nothing, or nothing true."""

import numpy as np

from waferstress.analysis.values import Comparison, LocalThickness
from waferstress.inputs import Caution
from waferstress.units import MM, format_length

_WORTH_TELLING = 0.02
"""Of the scanned area."""


def thickness_extrapolated(thickness: LocalThickness, comparison: Comparison) -> Caution | None:
    """Say where the scan goes beyond the map."""
    share = float(comparison.area @ thickness.extrapolated)
    if share < _WORTH_TELLING:
        return None
    distance = np.hypot(comparison.x, comparison.y)[thickness.extrapolated] / MM
    return Caution(
        "thickness_extrapolated",
        f"The film's thickness was extrapolated over {share:.0%} of the scanned area, from {distance.min():.0f} to "
        f"{distance.max():.0f} mm off the centre. A pattern of stress there may be one of thickness.",
    )


def thickness_left_out(thickness: LocalThickness) -> Caution | None:
    """Say which of the map's readings were not used."""
    if not len(thickness.left_out):
        return None
    x, y, value = thickness.left_out[0]
    return Caution(
        "thickness_left_out",
        f"Readings far off the rest of the thickness map were left out: {len(thickness.left_out)}, such as "
        f"{format_length(value)} at x = {x / MM:.3g} mm, y = {y / MM:.3g} mm. If the film really is so, the stress "
        "near them is wrong.",
    )
