"""What the commands share: the settings flag, the terminal and a progress bar."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from waferstress.errors import SettingsError

if TYPE_CHECKING:
    from rich.console import Console

    from waferstress.formats.options import ReadOptions

T = TypeVar("T")

ConfigFlag = Annotated[
    Path | None,
    typer.Option(
        "--config",
        metavar="FILE",
        help="The settings. Otherwise WAFERSTRESS_CONFIG, then /etc/waferstress/waferstress.toml.",
    ),
]
SourceFlag = Annotated[
    str | None, typer.Option("--source", metavar="NAME", help="Read files as this source of the settings does.")
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]


def source_format(config: Path | None, source: str | None) -> "ReadOptions":
    """The format options of the named source. With `--config` alone, those that all its sources share."""
    from waferstress.formats.options import ReadOptions

    if config is None and source is None:
        return ReadOptions()

    from waferstress.settings.load import load_settings

    formats = load_settings(config).formats()
    if source in formats:
        return formats[source]
    if source is None and len({options.model_dump_json() for options in formats.values()}) <= 1:
        return next(iter(formats.values()), ReadOptions())
    fault = f"there is no source '{source}'" if source else "the sources read files in different ways"
    raise SettingsError(f"{fault}; give --source with one of: {', '.join(formats)}")


def terminal(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def with_progress(items: Iterable[T], description: str) -> Iterator[T]:
    from rich.progress import track

    console = terminal(stderr=True)
    yield from track(items, description, console=console, transient=True, disable=not console.is_terminal)
