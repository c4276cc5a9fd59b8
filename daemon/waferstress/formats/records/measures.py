"""The quantities that a record may state: their names, their units, and how a cell is read."""

import math
import re
import unicodedata

from waferstress.formats.text.headings import comparable, heading
from waferstress.units import GPA, MPA, length_unit

SHAPES = ("curvature", "radius", "bow")
"""Each gives the curvature. Of several in one table, the earliest here counts."""

_NAMES = {
    "curvature": "curvature wafercurvature kappa krümmung kruemmung courbure",
    "radius": "radius radiusofcurvature curvatureradius roc r krümmungsradius kruemmungsradius rayon rayondecourbure",
    "bow": "bow waferbow sag sagitta durchbiegung flèche",
    "scan_length": "scanlength length linelength scanrange scandistance scanlänge messlänge",
    "tool_stress": "stress filmstress toolstress averagestress avgstress meanstress spannung schichtspannung",
}
_MEASURES = {name: measure for measure, names in _NAMES.items() for name in names.split()}
MEASURES = tuple(_NAMES)
_UNIT_AT_END = re.compile(r"(.+?)(?:\s+in\s+|[\s_,/]+)(1/\w+|per[ _]\w+|\w+(?:\^?-1|/cm\^?2)|[kmg]?pa|km)", re.I)
_RECIPROCAL = re.compile(r"(?:1\s*/|/|per[ _])\s*(\w+)|(\w+?)\s*\^?\s*-1")
_PASCALS = {"pa": 1.0, "kpa": 1e3, "mpa": MPA, "gpa": GPA, "n/mm2": MPA, "dyn/cm2": 0.1}
_NUMBER_AND_UNIT = re.compile(r"([-+−–]?[\d.,'’\s]*\d[.,]?(?:[eEdD][-+−]?\d+)?)\s*((?:1/)?[^\d\s.,].*)?")


def name_and_unit(text: str) -> tuple[str, str | None]:
    """Split a heading, which may have a unit that is no length: "Curvature 1/m", "stress_mpa"."""
    label = heading(text)
    if not re.search(r"[(\[]", text) and (match := _UNIT_AT_END.fullmatch(_plain(text))):
        return match[1], match[2]
    return label.name, label.unit


def measure_named(text: str) -> str | None:
    """The quantity that a heading names. A lone R is a radius only beside a unit."""
    name, unit = name_and_unit(text)
    return None if comparable(name) == "r" and not unit else _MEASURES.get(comparable(name))


def in_si(measure: str, unit: str) -> float | None:
    """The size of a quantity's unit, or None if it is no unit of that quantity."""
    word = _plain(unit).casefold()
    if measure == "tool_stress":
        return _PASCALS.get(re.sub(r"[\s^]", "", word).replace("dynes", "dyn").replace("dyne", "dyn"))
    if measure != "curvature":
        return _metres(word)
    match = _RECIPROCAL.fullmatch(word)
    metres = _metres(match[1] or match[2]) if match else None
    return 1 / metres if metres else None


def number_and_unit(cell: str) -> tuple[str, str | None]:
    """Take off a unit that was typed into a cell."""
    if cell.endswith("1/m") and cell[:-3][-1:].isspace():
        return cell[:-3].strip(), "1/m"
    match = _NUMBER_AND_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match else (cell, None)


def rough_value(cell: str) -> float:
    """A cell's number whatever its decimal mark, to tell rows apart. NaN if it has none."""
    try:
        return float(number_and_unit(cell)[0].replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def _metres(word: str) -> float | None:
    return 1e3 if word == "km" else length_unit(word)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()
