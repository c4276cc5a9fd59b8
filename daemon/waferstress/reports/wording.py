"""Users' text, numbers and times, as people should read them."""

import math
import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from waferstress.results.row import Row

Limits = tuple[float | None, float | None]

# Control characters, marks that reorder the text around them, and the lone surrogates of undecodable file names.
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MOST_DIGITS = 4
"""The most digits that a result is given with. No modulus or thickness is known better, however quiet the scans."""
UNKNOWN = "–"
_UNKNOWN_PARTS = {"scans": "the scans' own error", "repeatability": "the tool's repeatability"}


def visible(text: str) -> str:
    """Spell out what can't be shown, so that two IDs that differ still look different."""
    return text if text.isprintable() else _UNSEEN.sub(lambda found: ascii(found[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    """Cut long text in the middle, since IDs and file names tend to differ at the last."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most // 2) :]}"


def listed(words: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


class Verdict(NamedTuple):
    style: str
    """A CSS class of templates/base.css."""
    words: str


CHECK_FIRST = Verdict("doubted", "Check first")


def verdict(status: str, has_limits: bool, trusted: bool = True, quantity: str = "stress") -> Verdict:
    """What a result amounts to. Nothing is said to be in spec unless it is trusted, and was held against limits."""
    if not trusted:
        return CHECK_FIRST
    if status == "incomplete":
        return Verdict("open", "Incomplete")
    if status == "out_of_spec":
        return Verdict("bad", "Out of spec")
    if quantity == "stress_change":
        return Verdict("change", "Stress change")
    return Verdict("good", "In spec") if has_limits else Verdict("plain", "Done, no limits")


def verdict_of(row: Row) -> Verdict:
    return verdict(row.status, row.lower_limit_mpa is not None, row.trusted, row.quantity)


def lacking_words(parts: Sequence[str]) -> str:
    """A sentence on what an uncertainty leaves out, for the names that `row.unknown_parts` gives."""
    names = [_UNKNOWN_PARTS[part] for part in parts if part in _UNKNOWN_PARTS]
    if thicknesses := [part.removesuffix("_thickness") for part in parts if part.endswith("_thickness")]:
        names.append(f"the {listed(thicknesses)} thickness tolerance{'s' if len(thicknesses) > 1 else ''}")
    return f"Not known, so left out: {'; '.join(names)}." if names else ""


def shape_words(radius_m: float | None, bow_um: float | None) -> str:
    """One scan's radius of curvature and bow, as far as they are known."""
    known = [("radius", radius_m, "m"), ("bow", bow_um, "µm")]
    return ", ".join(f"{name} {significant(value)} {unit}" for name, value, unit in known if value is not None)


def fixed(value: float | None, places: int) -> str:
    """A number with so many decimal places, and a true minus sign. With -1 places it is rounded to tens."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return f"{round(value, places):z.{max(places, 0)}f}".replace("-", "−")


def stated(value: float | None) -> str:
    """A number that somebody gave, with the digits that they gave."""
    return UNKNOWN if value is None else f"{value:z.7g}".replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """A number with so many significant digits, and no exponent."""
    return fixed(value, min(_places(value, digits), 9) if value else 0)


def places_for(value: float, uncertainty: float | None, limits: Limits = (None, None)) -> int:
    """The decimals that the uncertainty supports, and more where rounding would put the value on or over a limit."""
    places = min(_places(value, _MOST_DIGITS), 9)
    if uncertainty:
        # One digit of the uncertainty, or two where the first is 1 or 2.
        places = min(places, _places(uncertainty / 3, 1))
        if uncertainty >= 100:
            places = 1 - math.floor(math.log10(uncertainty))
    return _clear_of(limits, value, places)


def _clear_of(limits: Limits, value: float, places: int) -> int:
    for limit in limits:
        while limit is not None and limit != value and (round(value, places) - limit) * (value - limit) <= 0:
            places += 1
    return places


def plus_minus(uncertainty: float | None, places: int) -> str:
    """An uncertainty to so many decimal places. It is never shown as zero, but rounded up to the last digit."""
    if uncertainty is None:
        return ""
    return f"± {fixed(max(uncertainty, 10.0**-places), places)}"


def measured(value: float | None, uncertainty: float | None, limits: Limits = (None, None)) -> tuple[str, str]:
    """A value and its uncertainty, to the same last digit unless the value needs more to stand clear of a limit."""
    if value is None:
        return UNKNOWN, ""
    places = places_for(value, uncertainty)
    return fixed(value, _clear_of(limits, value, places)), plus_minus(uncertainty, places)


def moment(iso: str | None) -> str:
    """A time in ISO 8601 as people read it, in its own time zone."""
    return datetime.fromisoformat(iso).strftime("%Y-%m-%d %H:%M:%S %z").strip() if iso else UNKNOWN


def _places(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else digits - 1
