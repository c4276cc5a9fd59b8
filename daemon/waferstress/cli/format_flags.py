"""The flags that say how to read a file, shared by every command that reads one."""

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
    "origin": (str, "--origin", "WHERE", "Where positions count from: centre or edge."),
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
}


with_format_flags = flag_group("format_flags", "File format", _FLAGS)


def read_options(flags: Given, base: "ReadOptions | None" = None) -> "ReadOptions":
    """The flags laid over a source's options."""
    from pydantic import ValidationError

    from waferstress.formats.options import ReadOptions

    values = (base or ReadOptions()).model_dump()
    header_keys = values["header_keys"]
    for entry in flags.get("header_keys", ()):
        key, equals, name = entry.partition("=")
        if not equals:
            raise SettingsError(f"--header-key: '{entry}' needs the form KEY=NAME, such as wafer_id=Specimen")
        header_keys[key.strip()] = name.strip()
    try:
        return ReadOptions.model_validate({**values, **flags, "header_keys": header_keys})
    except ValidationError as error:
        raise wrong_flags(error, _FLAGS) from None
