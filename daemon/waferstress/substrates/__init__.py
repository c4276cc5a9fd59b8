"""What wafers are made of: how stiff each material is, and how it expands."""

from waferstress.substrates.expansion import Expansion, parse_expansion
from waferstress.substrates.materials import BUILT_IN, Substrate, find_expansion, find_substrate, isotropic

__all__ = ["BUILT_IN", "Expansion", "Substrate", "find_expansion", "find_substrate", "isotropic", "parse_expansion"]
