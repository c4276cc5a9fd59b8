"""What a column's heading says: its role and its unit."""

import re
import unicodedata
from dataclasses import dataclass

from waferstress.formats.options import Role
from waferstress.units import length_unit

DEGREES = ("°", "o", "deg", "degs", "degree", "degrees", "grad", "度")
RADIANS = ("rad", "radian", "radians")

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
}
_ROLES = {word: (role, rank) for role, ranks in _WORDS.items() for rank in (0, 1) for word in ranks[rank].split()}
_FILLERS = {"axis", "coord", "coordinate", "value", "values", "data", "scan", "stage", "wafer", "total", "measured"}
_FILLERS |= {"line", "of", "at"}
_BRACKETED = re.compile(r"[(\[{<]\s*(?:in\s+)?([^()\[\]{}<>]*?)\s*[)\]}>]", re.IGNORECASE)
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
    match = _TRAILING.fullmatch(plain)
    # "Profile A" is a name, not a profile in ångström.
    if match and is_unit(match[3]) and not (match[3] in "Aa" and match[2].isspace()):
        return Heading(text, match[1], match[3])
    return Heading(text, plain, None)


def is_unit(word: str) -> bool:
    return length_unit(word) is not None or word.casefold() in DEGREES + RADIANS


def comparable(text: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())
