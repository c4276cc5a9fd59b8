"""Flags that several commands share, declared once."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from waferstress.errors import SettingsError

if TYPE_CHECKING:
    from pydantic import ValidationError

Given: TypeAlias = Mapping[str, Any]
"""The flags of a group that were given, by name."""
Flag: TypeAlias = tuple[Any, str, str | None, str]
"""Its type, its spellings, the name of its value and its help."""
Flags: TypeAlias = Mapping[str, Flag]
Command: TypeAlias = Callable[..., None]


def flag_group(parameter: str, panel: str, flags: Flags) -> Callable[[Command], Command]:
    """A decorator that shows Typer the flags in place of a command's keyword-only `parameter`, a `Given`."""

    def declared(name: str, kind: Any, spellings: str, metavar: str | None, text: str) -> inspect.Parameter:
        option = typer.Option(spellings, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)
        annotation = Annotated[kind | None, option]
        return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            given = {name: value for name in flags if (value := arguments.pop(name, None)) is not None}
            command(**arguments, **{parameter: given})

        signature = inspect.signature(command, eval_str=True)
        parameters = [own for name, own in signature.parameters.items() if name != parameter]
        parameters += [declared(name, *flag) for name, flag in flags.items()]
        run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


def wrong_flags(error: "ValidationError", flags: Flags) -> SettingsError:
    """Each fault, under its flag as the user spells it."""
    from waferstress.recipes import complaints

    lines = (
        f"{flags[str(place[0])][1].partition('/')[0]}: {fault}" if place else fault
        for place, fault in complaints(error)
    )
    return SettingsError("\n".join(lines))
