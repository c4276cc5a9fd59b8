"""Where the wafer's centre is, in files that count from an edge or a corner.

Each function returns how far the coordinates must move, and refuses where the points don't tell.
"""

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.scan import Floats

_ADVICE = f"use {option_advice('origin', 'edge')} if the middle of the scan is the wafer's centre, or 'centre' if 0 is"


def line_centre(position: Floats, angle: Floats, z: Floats, diameter: float | None, origin: str | None) -> float:
    """The position along the lines at which the wafer's centre lies."""
    if origin == "sample":
        return _middle_of_the_measured(position, z)
    if origin == "centre" or (origin is None and not _one_sided(position)):
        return 0.0
    directions = np.unique(angle % 360)
    past_the_rim = diameter is not None and np.abs(position).max() > 0.55 * diameter
    if origin == "edge" or len(directions) == 1 or past_the_rim:
        return _middle(position)
    all_round = np.diff(directions, append=directions[0] + 360).max() < 180
    if all_round and not _bends_about_its_middle(position, z):
        return 0.0
    raise InputError(f"the lines all lie on one side of position 0, so they may be radii or whole diameters; {_ADVICE}")


def map_centre(x: Floats, y: Floats, z: Floats, origin: str | None) -> tuple[float, float]:
    """The x and y at which the wafer's centre lies."""
    if origin == "sample":
        return _middle_of_the_measured(x, z), _middle_of_the_measured(y, z)
    sided = [np.ptp(axis) > 0 and _one_sided(axis) for axis in (x, y)]
    if origin == "centre" or (origin is None and not any(sided)):
        return 0.0, 0.0
    middle = _middle(x), _middle(y)
    size = max(np.ptp(x), np.ptp(y))
    measured = ~np.isnan(z)
    is_round = np.hypot(x - middle[0], y - middle[1])[measured].max() <= 0.55 * size
    if origin == "edge" or is_round:
        return middle
    if not all(sided) and np.ptp(x if sided[0] else y) <= 0.6 * size:
        # Half a wafer, about its true centre.
        return 0.0, 0.0
    # A quarter of a wafer starts at 0 as well, but lacks the far corner.
    starts_at_zero = all(sided) and max(np.abs(x).min(), np.abs(y).min()) <= 0.1 * size
    if starts_at_zero and np.hypot(x, y)[measured].max() >= 0.85 * np.hypot(np.abs(x).max(), np.abs(y).max()):
        return middle
    raise InputError(f"the points all lie to one side of x = 0 or y = 0, so the wafer's centre is unknown; {_ADVICE}")


def _middle(values: Floats) -> float:
    return float(values.min() + values.max()) / 2


def _middle_of_the_measured(axis: Floats, z: Floats) -> float:
    """The middle of the points that have a height.

    On a grid it is a whole number of steps from the grid's own middle, so that two scans still have points in common.
    """
    middle, own = _middle(axis[~np.isnan(z)]), _middle(axis)
    steps = np.diff(np.unique(axis))
    if not len(steps) or np.ptp(steps) > 0.1 * steps.mean():
        return middle
    # Half a step either way, which a single pixel at the rim can make, moves nothing.
    moves = np.trunc((middle - own) / steps.mean() * (1 + 1e-9) + 0.25 * np.sign(middle - own))
    return float(np.round(own + moves * steps.mean(), 12))


def _one_sided(values: Floats) -> bool:
    # A stage that starts at 0 may report a hair less.
    slack = 0.002 * np.ptp(values)
    return bool(values.min() >= -slack or values.max() <= slack)


def _bends_about_its_middle(position: Floats, z: Floats) -> bool:
    """Whether the lines are whole diameters, rather than radii.

    Tilt cancels over lines that point all round, so their mean parabola has its vertex at the wafer's centre.
    """
    measured = ~np.isnan(z)
    along = (position[measured] - _middle(position)) / (np.ptp(position) or 1)
    (bend, slope, _), *_ = np.linalg.lstsq(np.vander(along, 3), z[measured])
    return bool(abs(slope) < abs(bend) / 2)
