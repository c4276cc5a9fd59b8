"""Reads what an ellipsometer or a spreadsheet saves: a list of wafers' thicknesses, or a map of a film's.

NumPy is loaded only when a map is read.
"""

from waferstress.formats.thicknesses.files import (
    parse_thickness_map,
    parse_thicknesses,
    read_thickness_map,
    read_thicknesses,
)
from waferstress.formats.thicknesses.values import BadRow, ListedWafer, ThicknessFile

__all__ = [
    "BadRow",
    "ListedWafer",
    "ThicknessFile",
    "parse_thickness_map",
    "parse_thicknesses",
    "read_thickness_map",
    "read_thicknesses",
]
