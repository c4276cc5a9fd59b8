"""Pixels in colour, and the bar that explains them."""

import io
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator
from PIL import Image

from waferstress.reports.pictures.scales import Scale
from waferstress.reports.wording import stated
from waferstress.scan import Floats

# Both can be read with any kind of colour blindness.
FIELD_COLOURS = "viridis"
HEIGHT_COLOURS = "RdBu_r"
_SHADES = 127
_LETTERS_ON_A_BAR = 28


@dataclass(frozen=True)
class Coloured:
    """A picture and its colour bar."""

    png: bytes
    bar_png: bytes
    ticks: list[tuple[float, str]]
    """Each tick's place as a share of the bar's length, and its label."""


def coloured(picture: Floats, scale: Scale, colours: str) -> Coloured:
    values = np.asarray(MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(scale.low, scale.high))
    ticks = [(float(at), stated(value)) for at, value in zip(scale.share(values), values, strict=True) if 0 <= at <= 1]
    if (max(len(label) for _, label in ticks) + 1) > _LETTERS_ON_A_BAR * (ticks[1][0] - ticks[0][0]):
        ticks = ticks[::2]
    return Coloured(_png(scale.share(picture)[::-1], colours), _png(np.linspace(0, 1, _SHADES)[None], colours), ticks)


def _png(shares: Floats, colours: str) -> bytes:
    """Colour values from 0 to 1, leaving NaN transparent. A palette makes the file a third of the size."""
    shades = np.nan_to_num(np.rint(np.clip(shares, 0, 1) * (_SHADES - 1)), nan=_SHADES)
    image = Image.fromarray(shades.astype(np.uint8))
    image.putpalette(colormaps[colours](np.linspace(0, 1, _SHADES), bytes=True)[:, :3].tobytes() + b"\xff" * 3)
    file = io.BytesIO()
    image.save(file, "PNG", transparency=_SHADES)
    return file.getvalue()
