"""What an analysis needs beside the scans. Each input is declared once, in `declared.py`.

Nothing here loads NumPy or pydantic, so that the query commands start quickly.
"""

from waferstress.cautions import Caution
from waferstress.inputs.declaration import About, Input
from waferstress.inputs.declared import (
    HEADER_INPUTS,
    INPUTS,
    Algorithm,
    Inputs,
    Model,
    describe_input,
    inputs_about,
)
from waferstress.inputs.kinds import ThicknessMap
from waferstress.inputs.revision import Confirmation, Revision

__all__ = [
    "HEADER_INPUTS",
    "INPUTS",
    "About",
    "Algorithm",
    "Caution",
    "Confirmation",
    "Input",
    "Inputs",
    "Model",
    "Revision",
    "ThicknessMap",
    "describe_input",
    "inputs_about",
]
