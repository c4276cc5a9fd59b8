"""Puts together all that a file says about its scan: in its header, in its name, and in its maker's own fields."""

from dataclasses import replace

from waferstress.cautions import Caution
from waferstress.formats.advice import option_advice
from waferstress.formats.metadata.dates import parse_moment
from waferstress.formats.metadata.file_names import from_name, stem_of
from waferstress.formats.metadata.header import StatedValues, read_header, unread_warning
from waferstress.formats.metadata.name_temperatures import split_temperature
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text.decoding import ASSUMED_ENCODING
from waferstress.formats.text.dialect import quoted
from waferstress.scan import label_key


def stated_values(raw: RawScan, name: str, options: ReadOptions) -> tuple[StatedValues, dict[str, str]]:
    """What the file states, and notes for `inspect` on how its name was read."""
    named = from_name(name, options)
    notes = {}
    if "tail" in named:
        notes["unread part of the name"] = named["tail"]
    if options.name_pattern and not named:
        notes["file name"] = "does not match name_pattern"
    stated = _read(raw, named, options)
    if not options.name_pattern and (temperature := _temperature_beside_the_id(name, stated, options)):
        stated = _read(raw, {"temperature": temperature} | named, options)
    if "number" in named and stated.angle_origin == "file name" and raw.y is None and raw.angle_deg is None:
        stated = _with_bare_number(stated, named["number"])
    return _with_makers_date(stated, raw, options), notes


def _read(raw: RawScan, named: dict[str, str], options: ReadOptions) -> StatedValues:
    """What the header and the file's name say or, if neither names a wafer, the name that the tool gave the data."""
    assumed = raw.notes.get("encoding") == ASSUMED_ENCODING
    stated = read_header(raw.entries, named, options, raw.decimal, assumed)
    if not raw.saved_as or stated.header.wafer_id is not None:
        return stated
    saved = {"wafer_id": raw.saved_as} | from_name(raw.saved_as, options)
    known = {"tail", "number", *named, *stated.header.origins}
    entries = [*raw.entries, *((key, value) for key, value in saved.items() if key not in known)]
    return read_header(entries, named, options, raw.decimal, assumed)


def _temperature_beside_the_id(name: str, stated: StatedValues, options: ReadOptions) -> str:
    """The 300C of TC2_300C.txt, where the header names the wafer TC2. In an ID such as SiN_300C it is no scan's."""
    header = stated.header
    if header.temperature_c is not None or header.origins.get("wafer_id") != "header":
        return ""
    stem, wafer = label_key(stem_of(name.rpartition("/")[2], options)), label_key(header.wafer_id or "")
    return split_temperature(stem.removeprefix(wafer))[1] if stem.startswith(wafer) else ""


def _with_bare_number(stated: StatedValues, number: str) -> StatedValues:
    """Settle whether the 300 of TC2_post_300.txt is the angle of its one line, and warn unless that is plain.

    Lines repeat after half a turn, so few tools count further, while hot stages do.
    """
    value, temperature = float(number.replace(",", ".")), stated.header.temperature_c
    without_angle = replace(stated, angle_deg=None, angle_origin=None)
    # A line at 20 or 22.5 degrees may well be measured at that very temperature.
    by_chance = value <= 45 and (value % 7.5 == 0 or value % 10 == 0)
    if temperature is not None and abs(temperature - value) < 1 and not by_chance:
        return without_angle
    if value % (7.5 if abs(value) < 180 else 45) == 0:
        return stated
    taken = (
        "It is taken as the line's angle" if abs(value) < 180 else "It is not used, and the line is taken to lie at 0"
    )
    pattern = option_advice("name_pattern", "{wafer}_{phase}_{temperature}")
    warning = Caution(
        "name_unclear",
        f"The {number} in the name may be an angle or a temperature. {taken}. Write {number}deg or {number}C, "
        f"or name it as {{angle}} or {{temperature}} in a pattern such as {pattern}.",
    )
    return replace(stated if abs(value) < 180 else without_angle, warnings=(*stated.warnings, warning))


def _with_makers_date(stated: StatedValues, raw: RawScan, options: ReadOptions) -> StatedValues:
    """Use the date of a maker's own format. Nobody can mend it there, so a doubt about it doesn't refuse the file."""
    if not raw.makers_date or stated.header.measured_at or options.header_keys.get("measured_at") == "":
        return stated
    try:
        moment = parse_moment(raw.makers_date, options.date_order or raw.usual_date_order)
    except ValueError as error:
        fault = f"The file's date {quoted(raw.makers_date)} {error}"
        return replace(stated, warnings=(*stated.warnings, unread_warning(fault)))
    header = replace(stated.header, measured_at=moment, origins={**stated.header.origins, "measured_at": "header"})
    return replace(stated, header=header)
