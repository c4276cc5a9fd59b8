"""A temperature in a file's name, such as the 300C of TC2_post_300C.txt."""

import re

from waferstress.units import parse_temperature

# A minus sign is one only after another gap: TC2-post-40C is at 40 degrees, and TC2_post_-40C at -40.
_TEMPERATURE = re.compile(
    r"(?:[_ ](?P<minus>-)|[-_ ]|^)(?:t|temp)?(?P<number>\d{1,4}(?:[.,]\d+)?)[_ ]?(?:°|deg)?(?P<scale>[CKF])(?![^\W_])",
    re.IGNORECASE,
)
_PROCESS = re.compile(r"anneal|bake|cure|curing|rt[ap]|sinter|dep|grow|oxid|furnace", re.IGNORECASE)
_COLDEST_C = -200
"""Less is something else, such as the 5K of a film 5 kÅ thick."""


def split_temperature(text: str) -> tuple[str, str]:
    """A part of a name without its one temperature, and that temperature, which is empty if there is none.

    In W1_post_anneal_400C it is that of the furnace and not of the scan, so it stays.
    """
    found = list(_TEMPERATURE.finditer(text))
    if len(found) != 1 or _PROCESS.search(text):
        return text, ""
    match = found[0]
    temperature = f"{match['minus'] or ''}{match['number']} {match['scale']}"
    try:
        if parse_temperature(temperature) < _COLDEST_C:
            return text, ""
    except ValueError:
        return text, ""
    return text[: match.start()] + text[match.end() :], temperature


def matched_temperature(match: re.Match[str]) -> str:
    """The temperature that a name_pattern found. A bare number is in the unit that follows it, or else in Celsius."""
    text = match.groupdict().get("temperature") or ""
    if not text[-1:].isdigit():
        return text
    unit = re.match(r"[_ ]?(?:°|deg)?([CKF])(?![^\W\d_])", match.string[match.end("temperature") :], re.IGNORECASE)
    return f"{text} {unit[1] if unit else 'C'}"
