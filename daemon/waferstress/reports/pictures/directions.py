"""The principal directions, marked only where the scans really show them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from waferstress.reports.pictures.canvas import Canvas
from waferstress.scan import Floats

_CROSSES_ACROSS = 11
_SIGMAS = 4
"""How far the principal values must differ to have a direction. Noise alone passes this at about one place in 3,000."""
_LEAST_SHARE = 0.01
"""The least difference that is marked, as a share of the mean. No film is the worse for a smaller one."""


@dataclass(frozen=True)
class Cross:
    x: float
    y: float
    size: float
    angle_deg: float | None
    """The direction of the larger principal value; None where the two can't be told apart."""


def split(field: Mapping[str, Floats]) -> Floats:
    """Half the difference of the principal values."""
    return np.hypot((field["xx"] - field["yy"]) / 2, field["xy"])


def split_noise(field: Mapping[str, Floats]) -> Floats:
    """The noise of `split`. It errs on the high side, as the covariance of xx and yy isn't in the file."""
    difference: Floats = np.hypot(field["xx_uncertainty"], field["yy_uncertainty"]) / np.sqrt(2)
    return np.fmax(difference, field["xy_uncertainty"])


def crosses(canvas: Canvas, pictures: Mapping[str, Floats], noise_picture: Floats) -> list[Cross]:
    pitch = canvas.side / _CROSSES_ACROSS
    steps = (np.arange(_CROSSES_ACROSS) + 0.5) * pitch
    x, y = (axis.ravel() for axis in np.meshgrid(canvas.left + steps, canvas.bottom + steps))
    at = {name: canvas.sample(picture, x, y) for name, picture in pictures.items()}
    least = np.maximum(_SIGMAS * canvas.sample(noise_picture, x, y), _LEAST_SHARE * np.abs(at["mean"]))
    angle = np.degrees(np.arctan2(2 * at["xy"], at["xx"] - at["yy"])) / 2
    is_real = split(at) > least
    return [
        Cross(float(x[i]), float(y[i]), pitch, float(angle[i]) if is_real[i] else None)
        for i in np.flatnonzero(np.isfinite(angle))
    ]
