"""What the commands that analyse files take from their flags and from the settings."""

from pathlib import Path
from typing import TYPE_CHECKING

from waferstress.cli.common import source_format
from waferstress.cli.flag_groups import Given
from waferstress.cli.format_flags import read_options
from waferstress.cli.input_flags import choices

if TYPE_CHECKING:
    from waferstress.formats.options import ReadOptions
    from waferstress.recipes import Choices, RecipeBook


def what_was_given(
    config: Path | None, source: str | None, format_flags: Given, input_flags: Given
) -> "tuple[RecipeBook, Choices, ReadOptions]":
    """The recipes, if there are settings; the inputs; and how to read the files."""
    from waferstress.settings.load import load_settings

    book = load_settings(config, required=False).book()
    return book, choices(input_flags, book), read_options(format_flags, source_format(config, source))
