"""The flags that say how to read a file, shared by every command that reads one."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from waferstress.errors import SettingsError

if TYPE_CHECKING:
    from waferstress.formats.options import ReadOptions

FormatFlags: TypeAlias = Mapping[str, Any]
"""The flags that were given, by their names in ReadOptions."""


def _flag(kind: Any, names: str, metavar: str | None, text: str) -> Any:
    option = typer.Option(names, metavar=metavar, help=text, rich_help_panel="File format", show_default=False)
    return Annotated[kind | None, option]


_FLAGS = {
    "columns": _flag(str, "--columns", "ROLES", "In order (skip,position,z) or by heading (position=Dist,z=Bow)."),
    "table_lines": _flag(str, "--table-lines", "RANGE", "The lines of numbers, such as 12- or 12-611."),
    "xy_unit": _flag(str, "--xy-unit", "UNIT", "Unit of positions, where the file states none."),
    "z_unit": _flag(str, "--z-unit", "UNIT", "Unit of heights, where the file states none."),
    "pixel_size": _flag(str, "--pixel-size", "LENGTH", "Spacing of heights that have no positions, such as 0.5mm."),
    "origin": _flag(str, "--origin", "WHERE", "Where positions count from: centre or edge."),
    "flip_y": _flag(bool, "--flip-y/--no-flip-y", None, "The file's y grows toward the notch."),
    "flip_z": _flag(bool, "--flip-z/--no-flip-z", None, "The file's heights grow into the wafer."),
    "header_keys": _flag(list[str], "--header-key", "KEY=NAME", "Such as wafer_id=Specimen. May be repeated."),
    "date_order": _flag(str, "--date-order", "ORDER", "dmy, mdy or ymd."),
    "name_pattern": _flag(str, "--name-pattern", "PATTERN", "Such as '{lot}_{wafer}_{phase}*'."),
    "pre_words": _flag(str, "--pre-words", "WORDS", "More words for a pre scan, between commas."),
    "post_words": _flag(str, "--post-words", "WORDS", "More words for a post scan, between commas."),
    "encoding": _flag(str, "--encoding", "NAME", "Code page of files that aren't Unicode, such as gbk."),
    "decimal": _flag(str, "--decimal", "MARK", "Decimal mark: '.' or ','."),
    "sheet": _flag(str, "--sheet", "NAME", "Which sheet of a workbook holds the scan."),
}


def with_format_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the flags in place of the command's keyword-only `format_flags: FormatFlags` parameter."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: value for name in _FLAGS if (value := arguments.pop(name, None)) is not None}
        command(**arguments, format_flags=given)

    signature = inspect.signature(command, eval_str=True)
    parameters = [parameter for name, parameter in signature.parameters.items() if name != "format_flags"]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _FLAGS.items()
    ]
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def read_options(flags: FormatFlags, base: "ReadOptions | None" = None) -> "ReadOptions":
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
        raise SettingsError("\n".join(_fault(fault["loc"], fault["msg"]) for fault in error.errors())) from None


def _fault(place: tuple[int | str, ...], message: str) -> str:
    message = message.removeprefix("Value error, ")
    return f"--{str(place[0]).replace('_', '-').replace('keys', 'key')}: {message}" if place else message
