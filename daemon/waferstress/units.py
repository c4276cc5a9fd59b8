"""Quantities as people write them. Inside the program every length is in metres and every modulus in pascals."""

import math
import re
import unicodedata

MM = 1e-3
UM = 1e-6
NM = 1e-9
MPA = 1e6
GPA = 1e9
ZERO_CELSIUS = 273.15

_SPELLINGS = {
    1.0: "m meter metre",
    1e-2: "cm centimeter centimetre",
    MM: "mm millimeter millimetre 毫米 мм",
    UM: "um μm micron micrometer micrometre micromètre mikrometer 微米 мкм",
    NM: "nm nanometer nanometre 纳米 нм",
    1e-10: "a å ang angstrom angstroem ångström ångstrom angström",
    1e-12: "pm picometer picometre",
    1e-7: "ka kå kiloangstrom",
    25.4e-9: "uin μin uinch μinch microinch microinches",
    25.4e-6: "mil thou",
    25.4e-3: 'in inch inches "',
}
_LENGTHS = {word: metres for metres, words in _SPELLINGS.items() for word in words.split()}
# What µm becomes when Japanese, Chinese, Korean or UTF-8 text is decoded as cp1252, and then folded as any unit is.
_LENGTHS |= dict.fromkeys(("ƒêm", "¦ìm", "¥ìm", "£gm", "âμm", "î1⁄4m"), UM)  # noqa: RUF001
_GROUPED = (
    r"[1-9]\d{0,2}(?:(?:[ '’]\d{3})+(?:[.,]\d+)?"  # 1 500 and 1'500.5
    r"|(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+"  # 1,500.5 and 1.500,5
    r"|(?:,\d{3}){2,}|(?:\.\d{3}){2,})"  # 1,500,000
)
_QUANTITY = re.compile(rf"([-+]?(?:(?P<grouped>{_GROUPED})(?![\d.,])|\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_WITH_TOLERANCE = re.compile(r"\(?([^(±]+?)\s*\(?\s*(?:±|\+\s*/?\s*[-−])\s*\d[\d.,]*\s*([^()\d]*?)\)?\s*([^()\d\s]*)")
_SCALES = {"c": "c celsius centigrade", "k": "k kelvin", "f": "f fahrenheit"}
_HOTTEST_C = 2500


def length_unit(word: str) -> float | None:
    """Metres in one of this unit, or None if the word is no unit of length."""
    word = unicodedata.normalize("NFKC", word).strip().casefold()
    if word not in _LENGTHS and len(word) > 3:
        word = word.removesuffix("s")
    return _LENGTHS.get(word)


def parse_length(text: str) -> float:
    """Metres in a length such as "525 um", "0,5µm" or "1,500.5 nm". Raises ValueError with a message for the user.

    Of "525±25 um" it is the nominal value.
    """
    number, unit = _split(without_tolerance(text), example="525 um")
    metres = length_unit(unit)
    if metres is None:
        raise ValueError(f"'{text}' has an unknown unit; use m, mm, um, nm, A, kA, mil or in")
    return _tidy(number * metres)


def without_tolerance(text: str) -> str:
    """The nominal value of a quantity such as "525±25 um", "(525 ± 25) um" or "525 um +/- 5%", with its unit."""
    match = _WITH_TOLERANCE.fullmatch(text.strip()) if len(text) < 100 else None
    if not match:
        return text
    nominal, unit = match[1], (match[2] + match[3]).replace("%", "").strip()
    return f"{nominal} {unit}".strip() if nominal[-1].isdigit() else nominal


def temperature_scale(word: str) -> str | None:
    """The letter c, k or f for a unit such as °C, degF or Kelvin. None if the word is no unit of temperature."""
    # Â° is what is left of ° when a UTF-8 file is opened as cp1252 and saved again.
    word = unicodedata.normalize("NFKC", word.replace("Â°", "°").replace("˚", "°")).casefold()
    word = re.sub(r"^(?:°|o|deg(?:rees?)?|grad)?[\s._]*", "", word.strip())
    return next((scale for scale, words in _SCALES.items() if word in words.split()), None)


def parse_temperature(text: str) -> float:
    """Degrees Celsius in a temperature such as "300 °C", "573.15 K" or "77F". Raises ValueError with a message."""
    number, unit = _split(without_tolerance(text), example="25 C")
    scale = temperature_scale(unit)
    if scale is None:
        raise ValueError(f"'{text}' has an unknown unit; use C, K or F")
    celsius = {"c": number, "k": number - ZERO_CELSIUS, "f": (number - 32) / 1.8}[scale]
    if not -ZERO_CELSIUS < celsius <= _HOTTEST_C:
        raise ValueError(f"'{text}' is no wafer's temperature")
    return round(celsius, 6) + 0.0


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
    """A quantity's number and its unit."""
    match = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if not match or not math.isfinite(number := _number(match)):
        raise ValueError(f"'{text}' is not a number with a unit, such as '{example}'")
    if not match[3]:
        raise ValueError(f"'{text}' has no unit, and units are never guessed; write it like '{example}'")
    if _THOUSANDS_OR_DECIMAL.fullmatch(match[1]):
        raise ValueError(f"the comma in '{text}' may mark thousands or decimals; write it without a comma")
    return number, match[3]


def _number(quantity: re.Match[str]) -> float:
    written = quantity[1]
    if quantity["grouped"]:
        # The first mark parts thousands, and so does every other mark like it.
        written = written.replace(quantity["grouped"].lstrip("0123456789")[0], "")
    return float(re.sub("[ '’]", "", written).replace(",", "."))


def _tidy(value: float) -> float:
    # So that 5000 A and 500 nm are one and the same float.
    return float(f"{value:.12g}")
