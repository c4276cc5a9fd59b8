"""map.png: a result's mean stress, small and in greys.

Black is the result's lowest stress and white its highest. The index knows both from the result's row, so it can colour
any selection of wafers on one scale without opening their points.
"""

from waferstress.reports.pictures.colours import png
from waferstress.reports.pictures.palettes import GREYS
from waferstress.scan import Floats

_EVERY_NTH_PIXEL = 3


def thumbnail(picture: Floats, lowest: float, highest: float) -> bytes:
    small = picture[1::_EVERY_NTH_PIXEL, 1::_EVERY_NTH_PIXEL][::-1]
    return png((small - lowest) / (highest - lowest or 1), GREYS)
