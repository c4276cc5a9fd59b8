"""The films that can be simulated. A module of its own, so that the command line names them without NumPy."""

from enum import StrEnum


class Pattern(StrEnum):
    UNIFORM = "uniform"
    RADIAL = "radial"
    """Rises from the centre to the edge."""
    WEDGE = "wedge"
    """Rises along x."""
    SPOT = "spot"
    """A bump off the centre."""
    DIRECTED = "directed"
    """The same everywhere, but larger in one direction."""
