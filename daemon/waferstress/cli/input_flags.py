"""A flag for each declared input, shared by the commands that analyse."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from waferstress.cli.flag_groups import Command, Flag, Given, flag_group, wrong_flags
from waferstress.errors import SettingsError
from waferstress.inputs import INPUTS, Input

if TYPE_CHECKING:
    from waferstress.recipes import Choices, RecipeBook


def _flag(declared: Input) -> Flag:
    spellings = declared.flag
    if declared.kind.flag_type is bool:
        spellings += "/--no-" + declared.flag.removeprefix("--")
    return declared.kind.flag_type, spellings, declared.kind.placeholder, declared.help


_FLAGS = {name: _flag(declared) for name, declared in INPUTS.items()}


def input_flag_group(names: Iterable[str]) -> Callable[[Command], Command]:
    """A decorator that gives a command the flags of these inputs, in place of its parameter `input_flags`."""
    return flag_group("input_flags", "Inputs", {name: _FLAGS[name] for name in names})


with_input_flags = input_flag_group(INPUTS)


def choices(flags: Given, book: "RecipeBook") -> "Choices":
    """The flags' values. Raises SettingsError, which names each wrong flag, or InputError for a bad file."""
    from pydantic import ValidationError

    from waferstress.recipes import Choices
    from waferstress.substrates import find_substrate

    if (path := flags.get("film_thickness_map")) is not None:
        from waferstress.formats.thicknesses import read_thickness_map

        flags = {**flags, "film_thickness_map": read_thickness_map(Path(path))}
    try:
        given = Choices.model_validate(flags)
        if given.substrate is not None:
            find_substrate(given.substrate, book.substrates)
    except ValidationError as error:
        raise wrong_flags(error, _FLAGS) from None
    except ValueError as error:
        raise SettingsError(f"--substrate: {error}") from None
    return given
