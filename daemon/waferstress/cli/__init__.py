"""The `waferstress` command. Each command imports what it needs when it runs, so that all start quickly."""

import io
import sys
from typing import Annotated

import typer

from waferstress.cli.ask.results import results, show
from waferstress.cli.ask.status import status
from waferstress.cli.correct.decisions import confirm, dismiss, pair, rebuild, relabel, withdraw
from waferstress.cli.correct.reprocess import reprocess
from waferstress.cli.files.gauge import gauge
from waferstress.cli.files.inspect import inspect
from waferstress.cli.files.process import process
from waferstress.cli.files.series import expansion, series
from waferstress.cli.setup.accounts import operators_app, tokens_app
from waferstress.cli.setup.console import console
from waferstress.cli.setup.demo import demo
from waferstress.cli.setup.serve import check, run
from waferstress.cli.setup.simulate import simulate
from waferstress.errors import SettingsError, WaferStressError, explain
from waferstress.text import plain
from waferstress.version import VERSION

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for panel, commands in {
    "Ask": (results, show, status),
    "Correct": (reprocess, pair, relabel, confirm, withdraw, dismiss, rebuild),
    "Work with files": (process, series, expansion, gauge, inspect),
    "Set up and run": (run, console, check, demo, simulate),
}.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)
app.add_typer(operators_app, name="operator", rich_help_panel="Set up and run")
app.add_typer(tokens_app, name="token", rich_help_panel="Set up and run")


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
