"""Reads the value of each header key."""

import re

from waferstress.formats.advice import header_key_advice, option_advice
from waferstress.formats.metadata.dates import parse_moment
from waferstress.formats.metadata.file_names import phase_of, phase_words
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import MISSING, quoted
from waferstress.formats.text.headings import heading
from waferstress.formats.unit_words import RADIANS, is_unit
from waferstress.inputs import HEADER_INPUTS, INPUTS
from waferstress.inputs.kinds import Length, OneOf
from waferstress.units import parse_length, parse_temperature, temperature_scale, without_tolerance

TEXTS = ("wafer_id", "lot", "step", "recipe", "substrate")
"""The fields that are kept as they are typed, even if that is "NA"."""
_KINDS = {name: INPUTS[name].kind for name in HEADER_INPUTS}


def read_value(field: str, key: str, text: str, options: ReadOptions, decimal: str) -> object:
    """A field's value, or None where it is left blank. Raises ValueError with a message for the user."""
    if field in TEXTS:
        return text
    if text.casefold() in MISSING or text.casefold() in ("unknown", "tbd"):
        return None
    kind = _KINDS.get(field)
    unit = heading(key).unit or heading(options.header_keys.get(field, "")).unit
    if isinstance(kind, Length):
        return _length(field, key, without_tolerance(text), unit, decimal)
    if field == "temperature":
        return _temperature(key, without_tolerance(text), unit, decimal)
    if field == "operator":
        return text
    if field == "measured_at":
        try:
            return parse_moment(text, options.date_order)
        except ValueError as error:
            raise ValueError(f"{quoted(text)} {error}") from None
    if field == "phase":
        return _phase(text, options)
    if isinstance(kind, OneOf):
        return _one_of(field, kind, text)
    return _angle(text, heading(key).unit) if field == "angle" else _count(text)


def with_decimal_point(text: str, decimal: str) -> str:
    """A quantity from a file whose decimal mark is known, written so that "1,250" can be read only one way."""
    if decimal != ",":
        return text
    if re.match(r"[1-9]\d{0,2}\.\d{3}(?![\d.,])", text):
        raise ValueError(f"the dot in {quoted(text)} may mark thousands or decimals; write it without a dot")
    return text if "." in text or text.count(",") > 1 else text.replace(",", ".")


def _temperature(key: str, text: str, unit: str | None, decimal: str) -> float:
    if text[-1].isdigit():
        if not temperature_scale(unit or ""):
            advice = header_key_advice("temperature", f"{heading(key).name} (C)")
            raise ValueError(f"{quoted(text)} has no unit, and units are never guessed; add C, K or F, or use {advice}")
        text = f"{text} {unit}"
    return parse_temperature(text.replace(",", ".") if decimal == "," else text)


def _length(field: str, key: str, text: str, unit: str | None, decimal: str) -> float | None:
    if re.fullmatch(r"0+(?:[.,]0*)?", text):
        return None
    text = with_decimal_point(text, decimal)
    if text[-1].isdigit():
        if not (unit and is_unit(unit)):
            advice = header_key_advice(field, f"{heading(key).name} ({'mm' if field == 'wafer_diameter' else 'um'})")
            raise ValueError(f"{quoted(text)} has no unit, and units are never guessed; add it, or use {advice}")
        text = f"{text} {unit}"
    metres = parse_length(text)
    if metres < 0:
        raise ValueError(f"{quoted(text)} is less than zero")
    # Tools write 0 where nobody filled the value in.
    return metres or None


def _phase(text: str, options: ReadOptions) -> str:
    if phase := phase_of(text, options):
        return phase
    known = ", ".join(phase_words(options))
    raise ValueError(
        f"{quoted(text)} is none of {known}; add it with {option_advice('pre_words', text[:40])}, or post_words"
    )


def _one_of(field: str, kind: OneOf, text: str) -> str:
    """Also takes a word with its key before it and punctuation within it, such as "Algorithm B3.2"."""
    for spelling in (text, re.sub(rf"^{field}|[\s._-]", "", text, flags=re.IGNORECASE)):
        if (word := kind.read(spelling)) in kind.options:
            return str(word)
    raise ValueError(f"{quoted(text)} is none of {', '.join(kind.options)}")


def _angle(text: str, unit: str | None) -> float:
    match = re.fullmatch(r"([-+]?\d{1,3}(?:[.,]\d+)?)\s*(?:°|º|deg\w*|grad)?", text.replace("−", "-"), re.IGNORECASE)
    if not match or (unit or "").casefold() in RADIANS:
        raise ValueError(f"{quoted(text)} is not an angle in degrees")
    return float(match[1].replace(",", "."))


def _count(text: str) -> int:
    if re.fullmatch(r"[1-9]\d{0,2}(?:[.,' \u00a0\u202f]\d{3})+", text):
        return int(re.sub(r"\D", "", text))
    if match := re.fullmatch(r"(\d{1,15})(?:[.,]0*)?(?:\s*[x×]\s*(\d{1,9}))?(?:\s*p(?:oin)?ts)?", text, re.IGNORECASE):
        return int(match[1]) * int(match[2] or 1)
    raise ValueError(f"{quoted(text)} is not a count of points")
