"""How a substrate expands with temperature. Coefficients are in ppm/K and temperatures in degrees Celsius."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

_NUMBER = r"([-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?)"
_COEFFICIENT = re.compile(rf"{_NUMBER}\s*(ppm)?\s*(?:/|per\s)\s*°?[kc]", re.IGNORECASE)
_TEMPERATURE = re.compile(rf"{_NUMBER}\s*°?\s*([kc])", re.IGNORECASE)
_ZERO_CELSIUS = 273.15
_LARGEST_PPM_PER_K = 300


@dataclass(frozen=True)
class Expansion:
    """The coefficient of linear expansion at some temperatures, with straight lines between. One value holds at all."""

    ppm_per_k: tuple[float, ...]
    at_c: tuple[float, ...] = ()
    """Rising. Empty beside a single value."""
    uncertainty_ppm_per_k: float = 0.0

    def __post_init__(self) -> None:
        if len(self.ppm_per_k) != max(len(self.at_c), 1) or any(low >= high for low, high in pairwise(self.at_c)):
            raise ValueError("an expansion is one value, or one for each of several rising temperatures")
        if not all(abs(value) <= _LARGEST_PPM_PER_K for value in self.ppm_per_k):
            raise ValueError("no solid expands that much; check the unit")


def parse_expansion(written: object) -> Expansion:
    """Read "2.6 ppm/K", or a table such as {"25 C": "2.6 ppm/K", "400 C": "4.0 ppm/K"}. Raises ValueError."""
    if not isinstance(written, Mapping):
        return Expansion((_coefficient(written),))
    if len(written) < 2:
        raise ValueError("a table needs two temperatures or more; or give one value, such as '2.6 ppm/K'")
    rows = sorted((_celsius(at), _coefficient(value)) for at, value in written.items())
    return Expansion(tuple(value for _, value in rows), tuple(at for at, _ in rows))


def _coefficient(text: object) -> float:
    if not (match := _COEFFICIENT.fullmatch(str(text).strip())):
        raise ValueError(f"'{text}' is not a coefficient with its unit, such as '2.6 ppm/K' or '2.6e-6 /K'")
    return float(match[1]) * (1 if match[2] else 1e6)


def _celsius(text: object) -> float:
    if not (match := _TEMPERATURE.fullmatch(str(text).strip())):
        raise ValueError(f"'{text}' is not a temperature with its unit, such as '25 C' or '300 K'")
    return float(match[1]) - (_ZERO_CELSIUS if match[2] in "Kk" else 0)


def _silicon() -> Expansion:
    """Okada and Tokumaru's formula, J. Appl. Phys. 56, 314 (1984), over the range for which they give it."""
    kelvin = range(120, 1501, 10)
    values = tuple(3.725 * (1 - math.exp(-0.00588 * (t - 124))) + 0.0005548 * t for t in kelvin)
    return Expansion(values, tuple(t - _ZERO_CELSIUS for t in kelvin), 0.05)


# All but silicon's are values near room temperature. The uncertainties are our own allowance for that.
BUILT_IN_EXPANSIONS = {
    "Si(100)": _silicon(),
    "Si(111)": _silicon(),
    "Ge(100)": Expansion((5.8,), (), 0.5),
    "GaAs(100)": Expansion((5.7,), (), 0.5),
    "InP(100)": Expansion((4.6,), (), 0.4),
    "sapphire": Expansion((6.0,), (), 1.0),
    "4H-SiC": Expansion((3.0,), (), 0.7),
    "fused silica": Expansion((0.55,), (), 0.05),
    "borosilicate": Expansion((3.25,), (), 0.1),
}
