"""A file's keys and values, and its name, as a Header."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from waferstress.errors import InputError
from waferstress.formats.metadata.dates import has_clock, parse_moment
from waferstress.formats.metadata.file_names import phase_of, phase_words
from waferstress.formats.options import ReadOptions, header_key_advice, option_advice
from waferstress.formats.text.decoding import ENCODING_ADVICE, is_garbled
from waferstress.formats.text.dialect import MISSING
from waferstress.formats.text.headings import RADIANS, heading, is_unit
from waferstress.formats.text.key_values import KeyValue, field_of
from waferstress.formats.text.rows import quoted
from waferstress.inputs import HEADER_INPUTS, INPUTS
from waferstress.inputs.kinds import Length, OneOf
from waferstress.scan import Header, Origin
from waferstress.units import length_unit, parse_length

_TEXTS = ("wafer_id", "lot", "step", "recipe", "substrate")
_KINDS = {name: INPUTS[name].kind for name in HEADER_INPUTS}


@dataclass(frozen=True)
class StatedValues:
    """What a file says about itself: its Header, and what serves only to read its points."""

    header: Header
    points: int | None
    angle_deg: float | None
    angle_origin: Origin | None


def read_header(
    entries: Sequence[KeyValue], named: Mapping[str, str], options: ReadOptions, decimal: str, assumed_encoding: bool
) -> StatedValues:
    """Read a file's keys and values. `named` holds what its name says, which counts where the header is silent."""
    found, extra = _known_and_other_keys(entries, options)
    values: dict[str, Any] = {}
    origins: dict[str, Origin] = {}
    for field in found.keys() & _TEXTS:
        if assumed_encoding and is_garbled(found[field][1]):
            raise InputError(
                f"{found[field][0]} {quoted(found[field][1])} is in an unknown code page; {ENCODING_ADVICE}"
            )
    sources: tuple[tuple[Origin, Mapping[str, KeyValue]], ...] = (
        ("header", found),
        ("file name", {field: (field, value) for field, value in named.items()}),
    )
    for origin, stated in sources:
        for field, (key, text) in stated.items():
            try:
                if field not in values and (value := _value(field, key, text, options, decimal)) is not None:
                    values[field], origins[field] = value, origin
            except ValueError as error:
                ignore = f"; to leave this key unread, use {header_key_advice(field, '')}" if origin == "header" else ""
                raise InputError(f"{key} in the {origin}: {error}{ignore}") from None
    points, angle, angle_origin = values.pop("points", None), values.pop("angle", None), origins.pop("angle", None)
    origins.pop("points", None)
    return StatedValues(Header(**values, extra=extra, origins=origins), points, angle, angle_origin)


def _known_and_other_keys(
    entries: Sequence[KeyValue], options: ReadOptions
) -> tuple[dict[str, KeyValue], dict[str, str]]:
    """The entry that counts for each field that we know, and all other entries by their keys."""
    ranked = [(field_of(key, options), key, value) for key, value in entries]
    found: dict[str, KeyValue] = {}
    ranks: dict[str, int] = {}
    extra = {key: value for known, key, value in ranked if known is None}
    for (field, rank), key, value in sorted((known, key, value) for known, key, value in ranked if known):
        if field in ("xy_unit", "z_unit") or rank > ranks.get(field, rank) or _is_other_meaning(field, key, value):
            extra[key] = value
        elif field in found and found[field][1].casefold() != value.casefold():
            raise InputError(
                f"{key} is given as both {quoted(found[field][1])} and {quoted(value)}; "
                "if the file holds two scans, save each in a file of its own; "
                f"to leave this key unread, use {header_key_advice('measured_at' if field == 'time' else field, '')}"
            )
        else:
            found[field], ranks[field] = (key, value), rank
    if clock := found.pop("time", None):
        key, day = found.get("measured_at", (clock[0], ""))
        if has_clock(day) or not (day or re.search(r"\d[-/.]\w+[-/.]\d", clock[1])):
            extra[clock[0]] = clock[1]
        else:
            found["measured_at"] = key, f"{day} {clock[1]}".strip()
    return found, extra


def _is_other_meaning(field: str, key: str, value: str) -> bool:
    """Whether a key only looks like ours: a profiler's "Step" is its spacing, and its "Scan time" a duration."""
    if field == "algorithm":
        return len(value.split()) > 1 and not value.casefold().startswith(("algorithm", "b "))
    if field == "angle":
        return "angle" not in key.casefold() and not re.match(r"[-+]?\d", value)
    if field == "time":
        return not has_clock(value) and not re.fullmatch(r"\d{6}", value)
    spacing = re.fullmatch(r"[\d.,]+\s*(\w{2,})(?:/\w+)?", value)
    return field == "step" and length_unit(heading(key).unit or (spacing[1] if spacing else "")) is not None


def _value(field: str, key: str, text: str, options: ReadOptions, decimal: str) -> object:
    """A field's value, or None where it is left blank. Raises ValueError with a message for the user."""
    if field in _TEXTS:
        return text
    if text.casefold() in MISSING or text.casefold() in ("unknown", "tbd"):
        return None
    kind = _KINDS.get(field)
    if isinstance(kind, Length):
        own = heading(options.header_keys.get(field, "")).unit
        return _length(field, key, text, heading(key).unit or own, decimal)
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


def _length(field: str, key: str, text: str, unit: str | None, decimal: str) -> float | None:
    if re.fullmatch(r"0+(?:[.,]0*)?", text):
        return None
    if decimal == ",":
        if re.match(r"[1-9]\d{0,2}\.\d{3}(?!\d)", text):
            raise ValueError(f"the dot in {quoted(text)} may mark thousands or decimals; write it without a dot")
        text = text.replace(",", ".")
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
