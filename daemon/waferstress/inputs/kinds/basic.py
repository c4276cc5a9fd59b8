"""What every kind of input can do, and the kinds that have no unit to read."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

from waferstress.substrates import Substrate
from waferstress.units import GPA


def in_unit(value: float | None, unit: float) -> float | None:
    """An SI value as result.json has it: twelve digits, and None for what is unknown."""
    return float(f"{value / unit:.12g}") if value is not None and math.isfinite(value) else None


class Kind:
    """A value that is taken as it is written. Each other kind overrides what differs."""

    placeholder: str | None = "NAME"
    """Stands for the value in a command's help."""
    flag_type: Any = str
    argument_type: Any = str
    unit: str | None = None
    """Of its entry in result.json."""

    @property
    def chosen_type(self) -> Any:
        """What `read` gives, for pydantic to check."""
        return str

    def read(self, written: Any) -> Any:
        """The value in what a person wrote. Raises ValueError with a message for them."""
        return written

    def check(self, value: Any) -> Any:
        """Raise ValueError if a value of the right type still makes no sense."""
        return value

    def write(self, value: Any) -> Any:
        """A value as JSON that `read` takes back, for the journal."""
        return value

    def from_argument(self, argument: Any) -> Any:
        """What a Python program passed, as a person would write it."""
        return argument

    def words(self, value: Any) -> str:
        return str(value)

    def key(self, name: str) -> str:
        return f"{name}_{self.unit}" if self.unit else name

    def entries(self, name: str, value: Any) -> dict[str, object]:
        """What result.json says of a value, which may be None."""
        return {self.key(name): value}


@dataclass
class OneOf(Kind):
    """One of a few words, in any letter case."""

    literal: Any
    synonyms: Mapping[str, str] = field(default_factory=dict)
    """For an option, the other words that mean it, with spaces between them."""

    @property
    def chosen_type(self) -> Any:
        return self.literal

    @property
    def options(self) -> tuple[str, ...]:
        return get_args(self.literal)

    def read(self, written: Any) -> Any:
        word = re.sub(r"[\s._-]", "", str(written).lower())
        for option in self.options:
            if word == option.lower() or word in self.synonyms.get(option, "").split():
                return option
        return written


class Switch(Kind):
    """On or off."""

    placeholder = None
    flag_type = argument_type = chosen_type = bool

    def from_argument(self, argument: Any) -> bool:
        return bool(argument)


class Material(Kind):
    """A substrate. It is chosen by name, and looked up once the settings are known."""

    argument_type = str | Substrate

    def from_argument(self, argument: Any) -> Any:
        return argument.name if isinstance(argument, Substrate) else argument

    def words(self, value: Substrate) -> str:
        return f"{value.name} (M = {value.biaxial_modulus / GPA:.4g} GPa)"

    def entries(self, name: str, value: Substrate | None) -> dict[str, object]:
        stiffness = value.stiffness if value else None
        return {
            name: value.name if value else None,
            "biaxial_modulus_gpa": in_unit(value.biaxial_modulus, GPA) if value else None,
            "stiffness_gpa": [in_unit(constant, GPA) for constant in stiffness] if stiffness else None,
        }


class StressLimits(Kind):
    """The lowest and the highest stress, in MPa."""

    placeholder = "LOW HIGH"
    flag_type = argument_type = chosen_type = tuple[float, float]

    def check(self, value: tuple[float, float]) -> tuple[float, float]:
        if not value[0] < value[1]:
            raise ValueError("must be [lowest, highest], such as [-300, -200]")
        if not all(map(math.isfinite, value)):
            raise ValueError("must be two finite numbers")
        return value

    def words(self, value: tuple[float, float]) -> str:
        return f"{value[0]:g} to {value[1]:g} MPa"

    def entries(self, name: str, value: tuple[float, float] | None) -> dict[str, object]:
        return {name: list(value) if value else None}
