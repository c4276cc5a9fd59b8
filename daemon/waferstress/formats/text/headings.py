"""What a column's heading says: its role and its unit."""

import re
import unicodedata
from dataclasses import dataclass

from waferstress.formats.options import Role
from waferstress.formats.unit_words import is_typed_unit, is_unit, slope_size
from waferstress.units import length_unit, temperature_scale

# A column with a word of the first kind is taken before one with a word of the second.
_WORDS: dict[Role, tuple[str, str]] = {
    "x": ("x xpos xcoord", ""),
    "y": ("y ypos ycoord", ""),
    "z": (
        "z zpos height heights höhe hoehe hohe hauteur altura 高度 高さ",
        "h deflection displacement bow profile raw surface elevation topography shape auslenkung",
    ),
    "angle": ("angle winkel ángulo angulo 角度", "theta θ phi φ azimuth rotation orientation direction"),
    "position": ("position pos lateral posición posicion 位置", "distance dist r radius radial location abstand weg"),
    "slope": ("slope slopes steigung neigung pente 傾き 斜率", "gradient tilt"),
    "valid": ("valid validity gültig gueltig valide 有効 有效", ""),
    "invalid": ("invalid ungültig ungueltig masked excluded 無効 无效", ""),
}
_ROLES = {word: (role, rank) for role, ranks in _WORDS.items() for rank in (0, 1) for word in ranks[rank].split()}
_FILLERS = {"axis", "coord", "coordinate", "value", "values", "data", "scan", "stage", "wafer", "total", "measured"}
_FILLERS |= {"line", "of", "at", "is"}
_TEMPERATURE = ("temperature", "temperatur", "temp", "temp.")
_BRACKETED = re.compile(r"[(\[{<]\s*(?:in\s+)?([^()\[\]{}<>]*?)\s*[)\]}>]", re.IGNORECASE)
_QUANTITY = re.compile(r"([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s?([^\d\s.,]{1,12})")
_TRAILING_RATIO = re.compile(r"(.*?\S)(?:\s+in\s+|[\s_]+)([^\W_]+/[^\W_]+)")
_TRAILING = re.compile(r"(.*?\S)(\s+in\s+|_in_|\s*[/_,:-]\s*|\s+)([^\s/_,:-]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """A column's heading, or a header's key."""

    text: str
    name: str
    """The text without its unit."""
    unit: str | None

    @property
    def words(self) -> list[str]:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name)
        return [word for word in re.findall(r"[^\W\d_]+|\d+", spaced.casefold()) if word not in _FILLERS]

    @property
    def role(self) -> tuple[Role, int] | None:
        """The role and its rank, if every word agrees on it."""
        found = [_ROLES[word] for word in self.words if word in _ROLES]
        if len(found) < len(self.words):
            return None
        # "Position" only describes the other word in "X position" and "Angle position".
        roles = [entry for entry in found if entry[0] != "position"] or found
        return min(roles) if len({role for role, _ in roles}) == 1 else None


def heading(text: str) -> Heading:
    """Split a column's heading, or a header's key, into its name and its unit."""
    # Âµ and Â° are what is left of µ and ° when a UTF-8 file is opened as cp1252 and saved again.
    plain = text[:200].replace("Âµ", "µ").replace("Â°", "°").replace("Ã…", "Å").replace("º", "°").replace("˚", "°")
    plain = unicodedata.normalize("NFKC", plain).strip(" \t#%'\"")
    if brackets := list(_BRACKETED.finditer(plain)):
        chosen = max(reversed(brackets), key=lambda match: (length_unit(match[1]) is not None, is_unit(match[1])))
        return Heading(text, f"{plain[: chosen.start()]} {plain[chosen.end() :]}".strip(), chosen[1] or None)
    if (ratio := _TRAILING_RATIO.fullmatch(plain)) and slope_size(ratio[2]):
        return Heading(text, ratio[1], ratio[2])
    match = _TRAILING.fullmatch(plain)
    if match and match[1].casefold().endswith(_TEMPERATURE) and temperature_scale(match[3]):
        return Heading(text, match[1], match[3])
    # "Profile A" is a name, not a profile in ångström.
    if match and is_unit(match[3]) and not (match[3] in "AaVv" and match[2].isspace()):
        return Heading(text, match[1], match[3])
    return Heading(text, plain, None)


def split_quantity(cell: str) -> tuple[str, str | None]:
    """A cell such as "12.3 um" as its number and its unit. Any other cell stays whole, with None."""
    match = _QUANTITY.fullmatch(cell)
    return (match[1], match[2]) if match and is_typed_unit(match[2]) else (cell, None)


def is_quantity(cell: str) -> bool:
    return split_quantity(cell)[1] is not None


def comparable(text: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())
