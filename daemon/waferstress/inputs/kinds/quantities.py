"""The kinds of input that are written as a number with a unit, and kept in SI units."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any, ClassVar

from waferstress.inputs.kinds.basic import Kind, in_unit
from waferstress.units import GPA, MM, NM, UM, format_length, length_unit, parse_length, parse_modulus

_RESULT_UNITS = {"mm": MM, "um": UM, "nm": NM, "gpa": GPA, "per_m": 1.0}
_EXAMPLES = {"mm": "100 mm", "um": "525 um", "nm": "500 nm"}
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"


class Quantity(Kind):
    """A Python program may pass it as a bare number of the SI unit."""

    unit: str
    si_unit: ClassVar[str]
    argument_type = float | str
    chosen_type: Any = float

    def write(self, value: Any) -> Any:
        return f"{value!r} {self.si_unit}"

    def from_argument(self, argument: Any) -> Any:
        return argument if isinstance(argument, str | None) else f"{float(argument)!r} {self.si_unit}"

    def entries(self, name: str, value: float | None) -> dict[str, object]:
        return {self.key(name): in_unit(value, _RESULT_UNITS[self.unit])}


@dataclass
class Length(Quantity):
    unit: str
    may_be_zero: bool = False

    placeholder = "LENGTH"
    si_unit = "m"

    def read(self, written: Any) -> Any:
        if re.fullmatch(_NUMBER, str(written).strip()):
            # An example in another unit would invite a number that is a thousand times off.
            raise ValueError(
                f"'{written}' has no unit, and units are never guessed; add it, as in '{_EXAMPLES[self.unit]}'"
            )
        metres = parse_length(str(written))
        if metres < 0:
            raise ValueError(f"'{written}' is negative")
        if not self.may_be_zero and not 1e-13 < metres < 1e3:
            raise ValueError("must be more than zero" if metres < 1 else "is too large")
        return metres

    def words(self, value: float) -> str:
        return format_length(value)


class Tolerance(Length):
    """A length, or a percentage of the input that it is `of`. It stays text until that input is known."""

    chosen_type = str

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


class Modulus(Quantity):
    placeholder = "MODULUS"
    unit = "gpa"
    si_unit = "Pa"

    def read(self, written: Any) -> float:
        pascals = parse_modulus(str(written))
        # From a soft rubber to well past diamond.
        if not 1e5 <= pascals <= 5000 * GPA:
            raise ValueError(f"'{written}' is not between 0.1 MPa and 5000 GPa; check its unit")
        return pascals

    def words(self, value: float) -> str:
        return f"{value / GPA:.6g} GPa"


class Curvature(Quantity):
    """Such as "6e-5 /m", "6e-5 1/m", "6e-5 m^-1" or "0.06 per km"."""

    placeholder = "CURVATURE"
    unit = "per_m"
    si_unit = "/m"

    def read(self, written: Any) -> float:
        text = unicodedata.normalize("NFKC", str(written)).replace("−", "-").strip()
        match = re.fullmatch(rf"({_NUMBER})(?:(?:\s+1)?\s*(?:/|per\s)\s*(\w+)|\s*([^\W\d]+)\^?-1)", text)
        unit = (match[2] or match[3]) if match else ""
        metres = 1e3 if unit == "km" else length_unit(unit)
        if not match or not metres:
            raise ValueError(f"'{written}' is not a curvature of zero or more with its unit, such as '6e-5 /m'")
        per_metre = float(f"{float(match[1].replace(',', '.')) / metres:.12g}")
        if per_metre > 1:
            raise ValueError(f"'{written}' is more than any wafer bends; check its unit")
        return per_metre

    def words(self, value: float) -> str:
        return f"{value:.6g} /m"


class Rectangle(Kind):
    """Two sides, along x and along y: "10 x 20 mm", "10mm x 2cm", or a list of two lengths."""

    placeholder = "SIDES"
    unit = "mm"
    argument_type = str | tuple[float | str, float | str]
    chosen_type = tuple[float, float]
    _side = Length("mm")

    def read(self, written: Any) -> tuple[float, float]:
        sides = re.split("[xX×*]", written) if isinstance(written, str) else written
        if not isinstance(sides, list | tuple) or len(sides) != 2:
            raise ValueError(f"'{written}' is not two sides with a unit, such as '10 x 20 mm'")
        width, height = (str(side).strip() for side in sides)
        if re.fullmatch(_NUMBER, width) and (with_unit := re.fullmatch(rf"{_NUMBER}(\s*[^\d.,]+)", height)):
            width += with_unit[1]
        return self._side.read(width), self._side.read(height)

    def write(self, value: tuple[float, float]) -> str:
        return " x ".join(map(self._side.write, value))

    def from_argument(self, argument: Any) -> Any:
        return [self._side.from_argument(side) for side in argument] if isinstance(argument, list | tuple) else argument

    def words(self, value: tuple[float, float]) -> str:
        return " x ".join(map(format_length, value))

    def entries(self, name: str, value: tuple[float, float] | None) -> dict[str, object]:
        return {self.key(name): [in_unit(side, MM) for side in value] if value else None}
