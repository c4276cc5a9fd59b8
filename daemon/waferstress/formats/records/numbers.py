"""A record's numbers: its curvature, the length of its line, and the stress that the tool states."""

import math
import re
from collections.abc import Iterable, Mapping

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.measures import in_si, name_and_unit, number_and_unit
from waferstress.formats.text.dialect import MISSING, Dialect, is_number
from waferstress.formats.text.key_values import KeyValue
from waferstress.scan import Record
from waferstress.units import parse_length

_FLAT = {"inf", "+inf", "-inf", "infinity", "infinite", "∞", "flat"}
_MAY_BE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}(?:[.,]\d{3})+")
_USUAL_UNITS = {"curvature": "1/m", "radius": "m", "bow": "um", "scan_length": "mm", "tool_stress": "MPa"}
_SHARPEST_CURVATURE = 100.0
_SCAN_LENGTHS = (1e-4, 0.5)


def sure_decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these cells prove: 1,321 proves none."""
    numbers = (number for cell in cells if is_number(number := number_and_unit(cell)[0]))
    marked = (number for number in numbers if re.search("[.,]", number) and not _is_doubtful(number))
    marks = {max(".,", key=number.rfind) for number in marked}
    return marks.pop() if len(marks) == 1 else None


def record_of(
    stated: Mapping[str, KeyValue], shape: str, angle_deg: float, decimal: str, options: ReadOptions
) -> Record:
    """`stated` has each quantity's heading and cell, and `shape` names the one that gives the curvature."""
    length = _length(stated, decimal, options)
    curvature = _curvature(shape, stated[shape], length, decimal, options)
    if abs(curvature) > _SHARPEST_CURVATURE:
        key, cell = stated[shape]
        raise InputError(f"{key} is {cell}, which is a radius of under 10 mm; check the number and its unit")
    try:
        tool_stress = _value("tool_stress", stated.get("tool_stress", ("", "")), decimal, options)
    except InputError:
        # The scan is sound without it, and the cell is kept among the unknown keys.
        tool_stress = None
    angle_deg = round((-angle_deg if options.flip_y else angle_deg) % 180, 9) % 180
    return Record(angle_deg, -curvature if options.flip_z else curvature, length, tool_stress)


def _is_doubtful(number: str) -> bool:
    return _MAY_BE_THOUSANDS.fullmatch(number) is not None and not ("." in number and "," in number)


def _curvature(shape: str, entry: KeyValue, length: float | None, decimal: str, options: ReadOptions) -> float:
    key, cell = entry
    if shape == "radius" and cell.casefold() in _FLAT:
        return 0.0
    value = _value(shape, entry, decimal, options)
    if value is None or (shape == "radius" and value == 0):
        raise InputError(f"{key} is {cell or 'empty'}, so this scan was not measured; fill it in, or delete the row")
    if shape == "curvature":
        return value
    if shape == "radius":
        return 1 / value
    if length is None:
        raise InputError(
            "a bow gives no curvature without the length of the scanned line; add a column 'Scan length (mm)', "
            f"or state it with {option_advice('scan_length', '80mm')}"
        )
    # Bow is the centre's height over the ends, so a bowl's is negative.
    return -8 * value / length**2


def _length(stated: Mapping[str, KeyValue], decimal: str, options: ReadOptions) -> float | None:
    key, cell = stated.get("scan_length", ("", ""))
    length = _value("scan_length", (key, cell), decimal, options)
    if length and not _SCAN_LENGTHS[0] <= length <= _SCAN_LENGTHS[1]:
        raise InputError(f"{key} is {cell}, which is no length of a line on a wafer; check the number and its unit")
    return length or (parse_length(options.scan_length) if options.scan_length else None)


def _value(measure: str, entry: KeyValue, decimal: str, options: ReadOptions) -> float | None:
    """In SI units, or None for an empty cell."""
    key, cell = entry
    if cell.casefold() in MISSING:
        return None
    number, typed_unit = number_and_unit(cell)
    name, unit = name_and_unit(key)
    dialect = Dialect(None, decimal, 1, 0, 1, frozenset(), decimal_given=options.decimal is not None)
    try:
        value = dialect.number(number)
    except ValueError as error:
        reason = str(error) if is_number(number) else "is not a number; mend the cell"
        raise InputError(f"{key}: {cell[:60]!r} {reason}") from None
    usual = _USUAL_UNITS[measure]
    if not (unit := typed_unit or unit):
        column = f"{name.removeprefix('column ')} ({usual})"
        raise InputError(
            f"{key} has no unit, and units are never guessed; write it in the heading, or name it with "
            f"--record-column '{measure}={column}' (or record_columns.{measure} = \"{column}\" in [sources.format])"
        )
    if (size := in_si(measure, unit)) is None or not math.isfinite(value * size):
        raise InputError(f"{key}: {cell[:60]!r} is in {unit[:20]!r}, which is no unit for it; write it in {usual}")
    return value * size
