"""The kinds of value that an input can have: how each is read from people, and shown to them."""

import math
from dataclasses import dataclass
from typing import Any, get_args

from waferstress.substrates import Substrate
from waferstress.units import GPA, MM, NM, UM, format_length, parse_length

_LENGTH_UNITS = {"mm": MM, "um": UM, "nm": NM}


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

    @property
    def chosen_type(self) -> Any:
        return self.literal

    @property
    def options(self) -> tuple[str, ...]:
        return get_args(self.literal)

    def read(self, written: Any) -> Any:
        by_lower_case = {option.lower(): option for option in self.options}
        return by_lower_case.get(str(written).strip().lower(), written)


class Switch(Kind):
    """On or off."""

    placeholder = None
    flag_type = argument_type = chosen_type = bool

    def from_argument(self, argument: Any) -> bool:
        return bool(argument)


@dataclass
class Length(Kind):
    """Written with a unit, and kept in metres."""

    unit: str
    may_be_zero: bool = False

    placeholder = "LENGTH"
    argument_type = float | str
    chosen_type = float

    def read(self, written: Any) -> Any:
        metres = parse_length(str(written))
        if metres < 0:
            raise ValueError(f"'{written}' is negative")
        if not self.may_be_zero and not 1e-13 < metres < 1e3:
            raise ValueError("must be more than zero" if metres < 1 else "is too large")
        return metres

    def write(self, value: Any) -> Any:
        return f"{value!r} m"

    def from_argument(self, argument: Any) -> Any:
        return argument if isinstance(argument, str | None) else f"{float(argument)!r} m"

    def words(self, value: float) -> str:
        return format_length(value)

    def entries(self, name: str, value: float | None) -> dict[str, object]:
        return {self.key(name): in_unit(value, _LENGTH_UNITS[self.unit])}


class Tolerance(Length):
    """A length, or a percentage of the input that it is `of`. It stays text until that input is known."""

    chosen_type: Any = str

    def __init__(self, unit: str, of: str) -> None:
        super().__init__(unit, may_be_zero=True)
        self.of = of

    def read(self, written: Any) -> str:
        self.metres(str(written), 1.0)
        return str(written)

    def write(self, value: str) -> str:
        return value

    def metres(self, tolerance: str, whole: float) -> float:
        if not tolerance.strip().endswith("%"):
            return float(super().read(tolerance))
        percent = float(tolerance.strip()[:-1].replace(",", "."))
        if not 0 <= percent < 100:
            raise ValueError(f"'{tolerance}' is not between 0% and 100%")
        return whole * percent / 100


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

    placeholder = "LOWEST HIGHEST"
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
