"""The flags that say how to read a file, shared by every command that reads one."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from waferstress.cli.flag_groups import Given, flag_group, wrong_flags
from waferstress.errors import SettingsError

if TYPE_CHECKING:
    from waferstress.formats.options import ReadOptions

_FLAGS = {
    "columns": (str, "--columns", "ROLES", "In order (skip,position,z) or by heading (position=Dist,z=Bow)."),
    "table_lines": (str, "--table-lines", "RANGE", "The lines of numbers, such as 12- or 12-611."),
    "xy_unit": (str, "--xy-unit", "UNIT", "Unit of positions, where the file states none."),
    "z_unit": (str, "--z-unit", "UNIT", "Unit of heights, where the file states none."),
    "pixel_size": (str, "--pixel-size", "LENGTH", "Spacing of heights that have no positions, such as 0.5mm."),
    "origin": (str, "--origin", "WHERE", "Where positions count from: centre, edge or sample."),
    "flip_y": (bool, "--flip-y/--no-flip-y", None, "The file's y grows toward the notch."),
    "flip_z": (bool, "--flip-z/--no-flip-z", None, "The file's heights grow into the wafer."),
    "header_keys": (list[str], "--header-key", "KEY=NAME", "Such as wafer_id=Specimen. May be repeated."),
    "date_order": (str, "--date-order", "ORDER", "dmy, mdy or ymd."),
    "name_pattern": (str, "--name-pattern", "PATTERN", "Such as '{lot}_{wafer}_{phase}*'."),
    "pre_words": (str, "--pre-words", "WORDS", "More words for a pre scan, between commas."),
    "post_words": (str, "--post-words", "WORDS", "More words for a post scan, between commas."),
    "encoding": (str, "--encoding", "NAME", "Code page of files that aren't Unicode, such as gbk."),
    "decimal": (str, "--decimal", "MARK", "Decimal mark: '.' or ','."),
    "sheet": (str, "--sheet", "NAME", "Which sheet of a workbook holds the scan."),
    "unit_sizes": (list[str], "--unit-size", "UNIT=LENGTH", "Of a file's own unit, such as waves=632.8nm."),
    "sample": (str, "--sample", "LEVEL", "Where a chuck or holder was scanned too: upper, lower or all."),
    "record_columns": (list[str], "--record-column", "KEY=COLUMN", "In a table of records, such as 'radius=R1 (m)'."),
    "scan_length": (str, "--scan-length", "LENGTH", "Of the line that a record's bow was measured over."),
}
_EXAMPLE_PAIRS = {"header_keys": "wafer_id=Specimen", "unit_sizes": "waves=632.8nm", "record_columns": "radius=R1"}


with_format_flags = flag_group("format_flags", "File format", _FLAGS)


def read_options(flags: Given, base: "ReadOptions | None" = None) -> "ReadOptions":
    """The flags laid over a source's options."""
    from pydantic import ValidationError

    from waferstress.formats.options import ReadOptions

    values = (base or ReadOptions()).model_dump()
    tables = {name: values[name] | _pairs(name, flags.get(name, ())) for name in _EXAMPLE_PAIRS}
    try:
        return ReadOptions.model_validate({**values, **flags, **tables})
    except ValidationError as error:
        raise wrong_flags(error, _FLAGS) from None


def _pairs(name: str, entries: Iterable[str]) -> dict[str, str]:
    """The entries of a flag that is repeated as KEY=VALUE."""
    pairs = {}
    for entry in entries:
        key, equals, value = entry.partition("=")
        if not equals:
            _, flag, form, _ = _FLAGS[name]
            raise SettingsError(f"{flag}: '{entry}' needs the form {form}, such as {_EXAMPLE_PAIRS[name]}")
        pairs[key.strip()] = value.strip()
    return pairs
