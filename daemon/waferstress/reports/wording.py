"""Users' text, numbers and times, as people should read them."""

import math
import re
from datetime import datetime

Limits = tuple[float | None, float | None]

# Control characters, marks that reorder the text around them, and the lone surrogates of undecodable file names.
_UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MOST_DIGITS = 5
"""The most digits that a result is given with. No modulus or thickness is known better, however quiet the scans."""
UNKNOWN = "–"


def visible(text: str) -> str:
    """Spell out what can't be shown, so that two IDs that differ still look different."""
    return text if text.isprintable() else _UNSEEN.sub(lambda found: ascii(found[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    """Cut long text in the middle, since IDs and file names tend to differ at the last."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most // 2) :]}"


def verdict(status: str, has_limits: bool) -> tuple[str, str]:
    """A status as a CSS class and in words. Without limits nothing was checked, so nothing is said to be in spec."""
    if status == "ok":
        return ("good", "In spec") if has_limits else ("plain", "Done, no limits")
    return ("bad", "Out of spec") if status == "out_of_spec" else ("open", "Incomplete")


def fixed(value: float | None, places: int) -> str:
    """A number with so many decimal places, and a true minus sign."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return f"{value:z.{places}f}".replace("-", "−")


def stated(value: float | None) -> str:
    """A number that somebody gave, with the digits that they gave."""
    return UNKNOWN if value is None else f"{value:z.7g}".replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """A number with so many significant digits, and no exponent."""
    return fixed(value, min(_places(value, digits), 9) if value else 0)


def places_for(value: float, uncertainty: float | None, limits: Limits = (None, None)) -> int:
    """The decimals that the uncertainty supports, and more where rounding would put the value on or over a limit."""
    places = min(_places(value, _MOST_DIGITS if uncertainty is not None else 4), 9)
    if uncertainty:
        # One digit of the uncertainty, or two where the first is 1 or 2.
        places = min(places, _places(uncertainty / 3, 1))
    for limit in limits:
        while limit is not None and limit != value and (round(value, places) - limit) * (value - limit) <= 0:
            places += 1
    return places


def plus_minus(uncertainty: float | None, places: int) -> str:
    """An uncertainty to so many decimal places. One below the last digit is said to be so, and never shown as zero."""
    if uncertainty is None:
        return ""
    least = 10.0**-places
    return f"± {uncertainty:.{places}f}" if uncertainty >= least else f"± <{least:.{places}f}"


def measured(value: float | None, uncertainty: float | None, limits: Limits = (None, None)) -> tuple[str, str]:
    """A value and its uncertainty, to the same last digit."""
    if value is None:
        return UNKNOWN, ""
    places = places_for(value, uncertainty, limits)
    return fixed(value, places), plus_minus(uncertainty, places)


def moment(iso: str | None) -> str:
    """A time in ISO 8601 as people read it, in its own time zone."""
    return datetime.fromisoformat(iso).strftime("%Y-%m-%d %H:%M:%S %z").strip() if iso else UNKNOWN


def _places(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else digits - 1
