"""A file's keys and values, and its name, as a Header."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from waferstress.cautions import Caution
from waferstress.errors import InputError
from waferstress.formats.advice import header_key_advice
from waferstress.formats.metadata.known_keys import OPTIONAL, SortedKeys, sort_keys
from waferstress.formats.metadata.values import TEXTS, read_value
from waferstress.formats.options import HEADER_KEYS, ReadOptions
from waferstress.formats.text.decoding import ENCODING_ADVICE, is_garbled
from waferstress.formats.text.dialect import quoted
from waferstress.formats.text.key_values import KeyValue
from waferstress.scan import Header, Origin

_ATTRIBUTES = {"temperature": "temperature_c"}
"""Where a Header's attribute is not named as its key is."""


@dataclass(frozen=True)
class StatedValues:
    """What a file says about itself: its Header, and what serves only to read its points."""

    header: Header
    points: int | None
    angle_deg: float | None
    angle_origin: Origin | None
    warnings: tuple[Caution, ...] = ()


def read_header(
    entries: Sequence[KeyValue], named: Mapping[str, str], options: ReadOptions, decimal: str, assumed_encoding: bool
) -> StatedValues:
    """Read a file's keys and values. `named` holds what its name says, which counts where the header is silent."""
    keys = sort_keys(entries, options)
    if assumed_encoding:
        _refuse_garbled(keys)
    values: dict[str, Any] = {}
    origins: dict[str, Origin] = {}
    faults = list(keys.contradictions.values())
    sources: tuple[tuple[Origin, Mapping[str, KeyValue]], ...] = (
        ("header", keys.known),
        ("file name", {field: (field, value) for field, value in named.items() if field in HEADER_KEYS}),
    )
    for origin, stated in sources:
        for field, (key, text) in stated.items():
            name = _ATTRIBUTES.get(field, field)
            try:
                if name not in values and (value := read_value(field, key, text, options, decimal)) is not None:
                    values[name], origins[name] = value, origin
            except ValueError as error:
                ignore = f"; to leave this key unread, use {header_key_advice(field, '')}" if origin == "header" else ""
                faults.append(f"{key} in the {origin}: {error}{ignore}")
                if field not in OPTIONAL:
                    raise InputError(faults[-1]) from None
    points, angle, angle_origin = values.pop("points", None), values.pop("angle", None), origins.pop("angle", None)
    origins.pop("points", None)
    header = Header(**values, extra=keys.other, origins=origins)
    return StatedValues(header, points, angle, angle_origin, tuple(map(unread_warning, faults)))


def unread_warning(fault: str) -> Caution:
    """The warning for a value that can't be read, in a file that is read all the same."""
    return Caution("header_unread", f"A value is not used. {fault}.")


def _refuse_garbled(keys: SortedKeys) -> None:
    for field in keys.known.keys() & TEXTS:
        key, text = keys.known[field]
        if is_garbled(text):
            raise InputError(f"{key} {quoted(text)} is in an unknown code page; {ENCODING_ADVICE}")
