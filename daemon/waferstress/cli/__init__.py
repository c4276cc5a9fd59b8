"""The `waferstress` command. Each command imports what it needs when it runs, so that all start quickly."""

import io
import sys
from typing import Annotated

import typer

from waferstress.cli.common import plain
from waferstress.cli.inspect import inspect
from waferstress.cli.process import process
from waferstress.errors import SettingsError, WaferStressError, explain
from waferstress.version import VERSION

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for panel, commands in {
    "Work with files": (process, inspect),
}.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"waferstress {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Film stress maps from wafer scans taken before and after deposition."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="waferstress")
    except (WaferStressError, OSError) as error:
        lines = explain(error).split("\n") if isinstance(error, SettingsError) else [explain(error)]
        print("Error:", "\n".join(map(plain, lines)), file=sys.stderr)
        sys.exit(2 if isinstance(error, SettingsError) else 1)
