"""A user's file name pattern: a template such as `{lot}/{wafer}_{phase}*`, or a regular expression."""

import re
from collections.abc import Iterable

FIELDS = ("wafer", "wafer_id", "lot", "step", "phase", "angle", "recipe", "temperature")
ANGLE = r"\d{1,3}(?:[.,]\d+)?"
_TEMPERATURE = r"-?\d{1,4}(?:[.,]\d+)?(?:\s?(?:°|deg)?[CKF])?"


def compile_pattern(pattern: str, phase_words: Iterable[str]) -> re.Pattern[str]:
    """The regular expression for a name_pattern. Raises ValueError with a message for the user."""
    expression = pattern if "(?P<" in pattern else _from_template(pattern, phase_words)
    try:
        compiled = re.compile(expression, re.IGNORECASE)
    except re.error as error:
        raise ValueError(f"'{pattern}' is not a usable pattern: {error.msg}") from None
    if not compiled.groupindex or set(compiled.groupindex) - set(FIELDS):
        fields = "{wafer}, {lot}, {step}, {phase}, {angle}, {recipe} and {temperature}"
        raise ValueError(f"'{pattern}' must name some of {fields}, and no other field")
    return compiled


def any_of(words: Iterable[str]) -> str:
    """A regular expression for any one of the words, the longest first."""
    return "|".join(re.escape(word) for word in sorted(words, key=len, reverse=True))


def _from_template(template: str, phase_words: Iterable[str]) -> str:
    shapes = {"phase": any_of(phase_words), "angle": f"-?{ANGLE}", "temperature": _TEMPERATURE}
    parts = []
    for part in re.split(r"(\{\w+\}|[*?])", template):
        if field := re.fullmatch(r"\{(\w+)\}", part):
            parts.append(f"(?P<{field[1]}>{shapes.get(field[1], '[^/]+?')})")
        else:
            parts.append({"*": "[^/]*", "?": "[^/]"}.get(part, re.escape(part)))
    return "".join(parts)
