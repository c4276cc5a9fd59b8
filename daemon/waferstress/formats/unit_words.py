"""The units that files state beside plain lengths: slopes, an interferometer's waves, pixels and signals."""

import math
import re
import unicodedata

from waferstress.units import length_unit

DEGREES = ("°", "o", "deg", "degs", "degree", "degrees", "grad", "度")
RADIANS = ("rad", "radian", "radians")
WAVES = ("wave", "waves", "wv", "wvs", "wavelength", "wavelengths", "λ", "lambda", "wellen", "wellenlängen")
FRINGES = ("fringe", "fringes", "fr", "streifen", "franges")
PIXELS = ("px", "pix", "pixel", "pixels")
_SIGNALS = (
    "v mv μv uv volt volts count counts cts digit digits lsb adu bit bits a.u. a.u arb arb. percent % ppm mpa gpa"
)
_ANGLES = {
    1.0: " ".join(RADIANS),
    1e-3: "mrad milliradian milliradians",
    1e-6: "urad μrad microrad microradian microradians",
    1e-9: "nrad nanoradian nanoradians",
    math.pi / 180: " ".join(DEGREES),
    math.pi / 180 / 60: "arcmin",
    math.pi / 180 / 3600: "arcsec arcsecond arcseconds",
}
_SLOPES = {word: radians for radians, words in _ANGLES.items() for word in words.split()}
_NO_LENGTHS = {*_SLOPES, *WAVES, *FRINGES, *PIXELS, *_SIGNALS.split()}
_MULTIPLE = re.compile(
    r"[x×*]?\s*(?:10\^?(?P<power>[-−]\d\d?)|(?P<factor>\d*\.?\d+(?:e[-+]?\d\d?)?))\s*[x×*·]?\s*(\D+)"
)


def folded(word: str) -> str:
    """A unit as the lists here spell it."""
    return unicodedata.normalize("NFKC", word).strip().casefold()


def length_size(text: str) -> float | None:
    """Metres in a unit of length, which may be a multiple such as "0.1 um" or "10^-6 m". None for any other text."""
    if match := _MULTIPLE.fullmatch(folded(text)):
        factor = float(match["factor"] or f"1e{match['power']}".replace("−", "-"))
        return factor * (length_unit(match[3]) or 0) or None
    # The unit may stand among remarks: "um, levelled".
    words = [word for word in re.split(r"[\s,;]+", folded(text)) if word != "in"]
    units = [word for word in words if not _is_word(word)]
    return length_unit(text) or (length_unit(units[0]) if len(units) == 1 else None)


def slope_size(text: str) -> float | None:
    """The slope of one of this unit, such as urad or um/mm. None if it is no unit of slope."""
    rise, _, run = (length_unit(part) for part in text.partition("/"))
    return rise / run if rise and run else _SLOPES.get(folded(text))


def is_unit(word: str) -> bool:
    """Whether a word is a unit that we know, of whatever kind."""
    return length_unit(word) is not None or folded(word) in _NO_LENGTHS or slope_size(word) is not None


def is_typed_unit(word: str) -> bool:
    """Whether a word after a number is its unit. An o may stand for ° in a heading, but in 4O it is a mistyped 0."""
    return is_unit(word) and word.casefold() != "o"


def is_remark(text: str) -> bool:
    """Whether what stands in a heading's brackets is no unit at all, as in "Height (raw)" or "Z (channel 1)"."""
    return all(
        _is_word(word) or word in ("-", "ch") or word.isdigit()
        for word in re.findall(r"[^\W\d_]+|\d+|[%/°?]", folded(text))
    )


def _is_word(word: str) -> bool:
    return len(word) > 2 and word.isalpha() and not is_unit(word)
