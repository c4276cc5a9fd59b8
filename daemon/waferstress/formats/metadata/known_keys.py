"""Which of a file's keys counts for each field that we know."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from waferstress.errors import InputError
from waferstress.formats.advice import header_key_advice
from waferstress.formats.metadata.dates import has_clock
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import quoted
from waferstress.formats.text.headings import heading
from waferstress.formats.text.key_values import KeyValue, field_of
from waferstress.units import length_unit, without_tolerance

OPTIONAL = ("film_change", "film_side", "temperature", "operator")
"""A file is read even if one of these can't be, and each also stays among the other keys."""


@dataclass
class SortedKeys:
    """A file's keys, sorted by whether they mean something to us."""

    known: dict[str, KeyValue] = field(default_factory=dict)
    """The key and value that count for each field."""
    other: dict[str, str] = field(default_factory=dict)
    contradictions: dict[str, str] = field(default_factory=dict)
    """What is wrong with each optional field that is given two values. It is not among the known."""


def sort_keys(entries: Sequence[KeyValue], options: ReadOptions) -> SortedKeys:
    """Find the entry for each field. Refuses a file that gives two values for a field that isn't optional."""
    ranked = [(field_of(key, options), key, value) for key, value in entries]
    keys = SortedKeys(other={key: value for known, key, value in ranked if not known or known[0] in OPTIONAL})
    ranks: dict[str, int] = {}
    for (name, rank), key, value in sorted((known, key, value) for known, key, value in ranked if known):
        if name in ("xy_unit", "z_unit") or rank > ranks.get(name, rank) or _is_other_meaning(name, key, value):
            keys.other[key] = value
        elif name not in keys.known or keys.known[name][1].casefold() == value.casefold():
            keys.known[name], ranks[name] = (key, value), rank
            if without_tolerance(value) != value:
                keys.other[key] = value
        else:
            keys.contradictions[name] = f"{key} is given as both {quoted(keys.known[name][1])} and {quoted(value)}"
    for name, contradiction in keys.contradictions.items():
        if name not in OPTIONAL:
            raise InputError(
                f"{contradiction}; if the file holds two scans, save each in a file of its own; "
                f"to leave this key unread, use {header_key_advice('measured_at' if name == 'time' else name, '')}"
            )
        del keys.known[name]
    _join_date_and_time(keys)
    return keys


def _join_date_and_time(keys: SortedKeys) -> None:
    if clock := keys.known.pop("time", None):
        key, day = keys.known.get("measured_at", (clock[0], ""))
        if has_clock(day) or not (day or re.search(r"\d[-/.]\w+[-/.]\d", clock[1])):
            keys.other[clock[0]] = clock[1]
        else:
            keys.known["measured_at"] = key, f"{day} {clock[1]}".strip()


def _is_other_meaning(name: str, key: str, value: str) -> bool:
    """Whether a key only looks like ours: a profiler's "Step" is its spacing, and its "Scan time" a duration."""
    if name == "algorithm":
        return len(value.split()) > 1 and not value.casefold().startswith(("algorithm", "b "))
    if name == "angle":
        return "angle" not in key.casefold() and not re.match(r"[-+]?\d", value)
    if name == "time":
        return not has_clock(value) and not re.fullmatch(r"\d{6}", value)
    spacing = re.fullmatch(r"[\d.,]+\s*(\w{2,})(?:/\w+)?", value)
    return name == "step" and length_unit(heading(key).unit or (spacing[1] if spacing else "")) is not None
