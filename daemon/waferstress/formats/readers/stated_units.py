"""Settles the unit of a file's positions or heights. An option never overrules a unit that the file states."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice, unit_size_advice
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import find_spacing
from waferstress.formats.text.dialect import quoted
from waferstress.formats.text.key_values import KeyValue, field_of, value_of
from waferstress.formats.unit_words import FRINGES, PIXELS, WAVES, folded, is_remark, is_unit, length_size, slope_size
from waferstress.units import UM, format_length, parse_length

Axis = Literal["xy_unit", "z_unit"]
_WHAT = {"xy_unit": "positions", "z_unit": "heights"}


@dataclass(frozen=True)
class Unit:
    """The size of a unit, and words for `inspect` on where it came from."""

    metres: float
    """For a unit of slope, metres per metre."""
    note: str
    is_slope: bool = False


def find_unit(axis: Axis, stated: str | None, entries: Sequence[KeyValue], options: ReadOptions) -> Unit:
    """Settle a unit of length: from a column's heading, else the header, else the options."""
    unit = find_unit_or_slope(axis, stated, entries, options)
    if unit.is_slope:
        raise InputError(
            f"the {_WHAT[axis]} are slopes or angles ({unit.note}), and only a line of slopes is integrated; "
            "export the heights"
        )
    return unit


def find_unit_or_slope(axis: Axis, stated: str | None, entries: Sequence[KeyValue], options: ReadOptions) -> Unit:
    """As `find_unit`, for a line's heights, which may be given as slopes."""
    in_header = [value for key, value in entries if (field_of(key, options) or ("",))[0] == axis]
    given: str | None = getattr(options, axis)
    statements = [text for text in (stated, *in_header[:1]) if text]
    for text in statements:
        if unit := _known(text, "the file") or _converted(axis, text, entries, options):
            overruled = given and (length_size(given) or slope_size(given)) != unit.metres
            return (
                Unit(unit.metres, f"{unit.note}; the file's own unit counts, not {axis}", unit.is_slope)
                if overruled
                else unit
            )
        if not is_remark(text) and not _may_be(text, given):
            raise InputError(f"the {_WHAT[axis]} are in {quoted(text)}, {_what_is_missing(axis, text)}")
    if given and (unit := _known(given, axis)):
        return unit
    advice = option_advice(axis, "mm" if axis == "xy_unit" else "um")
    remark = f" but the remark {quoted(statements[0])}" if statements else ""
    raise InputError(f"the {_WHAT[axis]} have no unit{remark}, and units are never guessed; name it with {advice}")


def general_unit(entries: Sequence[KeyValue], options: ReadOptions, lateral: float | None = None) -> str | None:
    """A key such as "Unit: nm". It is the heights' unless the positions, in metres per unit `lateral`, are in it."""
    text = value_of(entries, "unit", "units", "einheit", "unité", "単位", "单位", "dataunit", "dataunits", "unitdata")
    if not text or not is_unit(text) or (lateral and length_size(text) == lateral):
        return None
    if lateral and options.z_unit and length_size(text) not in (None, length_size(options.z_unit)):
        raise InputError(
            f"the header states the unit {quoted(text)}, and z_unit is {options.z_unit}; "
            "leave z_unit out, or write the heights' unit in their heading"
        )
    return text


def _known(text: str, origin: str) -> Unit | None:
    if metres := length_size(text):
        return Unit(metres, f"{text}, from {origin}")
    slope = slope_size(text)
    return Unit(slope, f"{text}, from {origin}", is_slope=True) if slope else None


def _converted(axis: Axis, text: str, entries: Sequence[KeyValue], options: ReadOptions) -> Unit | None:
    """A unit that is no length by itself, where the header or the options say how long it is."""
    word = folded(text)
    if word in WAVES + FRINGES and (wavelength := _wavelength(entries)):
        # Light that is reflected straight back makes a fringe for every half wavelength of height.
        scale = _factor(entries, 0.5, "interferometricscalefactor", "scalefactor", "wedgefactor", "wedge")
        metres = (
            wavelength if word in WAVES else wavelength * scale * _factor(entries, 1, "obliquityfactor", "obliquity")
        )
        return Unit(metres, f"{text} of {format_length(metres)}, from the file's wavelength")
    if word in PIXELS and axis == "xy_unit" and (spacing := find_spacing(entries, options)) and spacing.x == spacing.y:
        return Unit(spacing.x, f"{text} of {spacing.note}")
    for own, size in options.unit_sizes.items():
        if folded(own).removesuffix("s") == word.removesuffix("s"):
            return Unit(parse_length(size), f"{text} of {size}, from unit_sizes")
    return None


def _wavelength(entries: Sequence[KeyValue]) -> float | None:
    with suppress(ValueError):
        metres = parse_length(value_of(entries, "wavelength", "laserwavelength", "lambda", "λ", "wellenlänge") or "")
        return metres if metres > 0 else None
    return None


def _factor(entries: Sequence[KeyValue], usual: float, *names: str) -> float:
    text = value_of(entries, *names)
    try:
        return usual if text is None else float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"the header's {names[-1]} is {quoted(text or '')}, which is no number; mend it") from None


def _is_garbled(text: str) -> bool:
    return not is_unit(text) and ("?" in text or not text.isascii())


def _may_be(text: str, given: str | None) -> bool:
    """Whether a unit that a wrong code page has spoilt can be the one that the options name: "?m" can only be um."""
    return bool(given) and _is_garbled(text) and (not text.endswith("m") or length_size(given or "") == UM)


def _what_is_missing(axis: Axis, text: str) -> str:
    word, advice = folded(text), unit_size_advice(text[:40])
    if word in WAVES:
        return f"and the file states no wavelength; give the laser's, such as 632.8nm, with {advice}"
    if word in FRINGES:
        return f"and the file states no wavelength; give a fringe's height, often half the wavelength, with {advice}"
    if word in PIXELS and axis == "xy_unit":
        return f"and the file states no size for a square pixel; give it with {option_advice('pixel_size', 'LENGTH')}"
    code_page = f", or name the file's code page with {option_advice('encoding', 'gbk')}" if _is_garbled(text) else ""
    return f"which is no known unit of length; if one of it stands for a length, give that with {advice}{code_page}"
