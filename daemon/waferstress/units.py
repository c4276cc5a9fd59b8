"""Quantities as people write them. Inside the program every length is in metres and every modulus in pascals."""

import math
import re
import unicodedata

MM = 1e-3
UM = 1e-6
NM = 1e-9
MPA = 1e6
GPA = 1e9

_SPELLINGS = {
    1.0: "m meter metre",
    1e-2: "cm centimeter centimetre",
    MM: "mm millimeter millimetre",
    UM: "um μm micron micrometer micrometre mikrometer",
    NM: "nm nanometer nanometre",
    1e-10: "a å ang angstrom angstroem ångström ångstrom angström",
    1e-7: "ka kå kiloangstrom",
    25.4e-6: "mil thou",
    25.4e-3: 'in inch inches "',
}
_LENGTHS = {word: metres for metres, words in _SPELLINGS.items() for word in words.split()}
_QUANTITY = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def length_unit(word: str) -> float | None:
    """Metres in one of this unit, or None if the word is no unit of length."""
    word = unicodedata.normalize("NFKC", word).strip().casefold()
    if word not in _LENGTHS and len(word) > 3:
        word = word.removesuffix("s")
    return _LENGTHS.get(word)


def parse_length(text: str) -> float:
    """Metres in a length such as "525 um" or "0,5µm". Raises ValueError with a message for the user."""
    number, unit = _split(text, example="525 um")
    metres = length_unit(unit)
    if metres is None:
        raise ValueError(f"'{text}' has an unknown unit; use m, mm, um, nm, A, kA, mil or in")
    return _tidy(number * metres)


def parse_modulus(text: str) -> float:
    """Pascals in a modulus such as "180.4 GPa". Raises ValueError with a message for the user."""
    number, unit = _split(text, example="180 GPa")
    pascals = {"pa": 1.0, "mpa": MPA, "gpa": GPA}.get(unit.casefold())
    if pascals is None:
        raise ValueError(f"'{text}' has an unknown unit; use GPa, MPa or Pa")
    return _tidy(number * pascals)


def format_length(metres: float) -> str:
    """A length in the unit that an engineer would say it in."""
    unit, name = (MM, "mm") if abs(metres) >= MM else (UM, "um") if abs(metres) >= UM else (NM, "nm")
    return f"{metres / unit:.6g} {name}"


def _split(text: str, example: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if not match or not math.isfinite(number := float(match[1].replace(",", "."))):
        raise ValueError(f"'{text}' is not a number with a unit, such as '{example}'")
    if not match[2]:
        raise ValueError(f"'{text}' has no unit, and units are never guessed; write it like '{example}'")
    if _THOUSANDS_OR_DECIMAL.fullmatch(match[1]):
        raise ValueError(f"the comma in '{text}' may mark thousands or decimals; write it without a comma")
    return number, match[2]


def _tidy(value: float) -> float:
    # So that 5000 A and 500 nm are one and the same float.
    return float(f"{value:.12g}")
