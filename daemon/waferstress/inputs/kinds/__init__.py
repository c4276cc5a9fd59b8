"""The kinds of value that an input can have: how each is read from people, and shown to them."""

from waferstress.inputs.kinds.basic import Kind, Material, OneOf, StressLimits, Switch, in_unit
from waferstress.inputs.kinds.quantities import Curvature, Length, Modulus, Rectangle, Tolerance
from waferstress.inputs.kinds.thickness_map import MapOfThickness, ThicknessMap

__all__ = [
    "Curvature",
    "Kind",
    "Length",
    "MapOfThickness",
    "Material",
    "Modulus",
    "OneOf",
    "Rectangle",
    "StressLimits",
    "Switch",
    "ThicknessMap",
    "Tolerance",
    "in_unit",
]
