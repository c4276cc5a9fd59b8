"""Pixels in colour, and the bar that explains them."""

import io
from dataclasses import dataclass

import numpy as np
from PIL import Image

from waferstress.reports.pictures.palettes import GREYS, channels
from waferstress.reports.pictures.scales import Scale
from waferstress.reports.wording import stated
from waferstress.scan import Floats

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
    values = scale.ticks(6)
    ticks = [(float(at), stated(value)) for at, value in zip(scale.share(np.array(values)), values, strict=True)]
    longest_label, spacing = max(len(label) for _, label in ticks), ticks[1][0] - ticks[0][0]
    if longest_label + 1 > _LETTERS_ON_A_BAR * spacing:
        ticks = ticks[::2]
    return Coloured(_png(scale.share(picture)[::-1], colours), _png(np.linspace(0, 1, _SHADES)[None], colours), ticks)


def hatching(where: Floats) -> bytes:
    """White stripes to lay over a picture where this one is more than a half, and nothing elsewhere."""
    row, column = np.indices(where.shape)
    return _png(np.where((where > 0.5) & ((row + column) % 9 < 3), 1.0, np.nan)[::-1], "ffffff ffffff")


def thumbnail(picture: Floats, lowest: float, highest: float) -> bytes:
    """A picture at half its size, in greys from black for `lowest` to white for `highest`.

    The index knows both from a result's row, so it can colour any wafers on one scale without opening their points.
    """
    return _png((picture[::2, ::2][::-1] - lowest) / (highest - lowest or 1), GREYS)


def _png(shares: Floats, colours: str) -> bytes:
    """Colour values from 0 to 1, leaving NaN transparent. A palette makes the file a third of the size."""
    shades = np.nan_to_num(np.rint(np.clip(shares, 0, 1) * (_SHADES - 1)), nan=_SHADES)
    steps = np.linspace(0, 1, _SHADES)
    palette = np.column_stack([np.interp(steps, np.linspace(0, 1, len(each)), each) for each in channels(colours)])
    image = Image.fromarray(shades.astype(np.uint8))
    image.putpalette(np.rint(palette).astype(np.uint8).tobytes() + b"\xff" * 3)
    file = io.BytesIO()
    image.save(file, "PNG", transparency=_SHADES)
    return file.getvalue()
