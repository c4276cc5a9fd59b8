"""`demo`: a simulated lot through the real daemon."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from waferstress.cli.common import terminal
from waferstress.errors import SettingsError
from waferstress.text import plain

_TOLERANCE = 0.02


def demo(
    folder: Annotated[
        Path | None, typer.Option("--dir", metavar="DIR", help="A new folder to work in. Otherwise ./waferstress-demo.")
    ] = None,
) -> None:
    """Take a simulated lot through the real daemon, and compare its results with the truth."""
    from waferstress.actions.demo import SETTINGS_FILE, run_demo

    if folder is None:
        folder = unused_folder()
    elif folder.exists() and any(folder.iterdir()):
        raise SettingsError(f"{folder} is not empty; give --dir a new folder")
    print("A simulated tool saves exports to a folder, and another answers over VISA.", flush=True)
    with terminal(stderr=True).status("The daemon is collecting, pairing and analysing"):
        outcomes = run_demo(folder)

    print(f"\n{'Wafer':<6} {'Came by':<8} {'Film':<9} {'Model':<7} {'True MPa':>9} {'Recovered':>10}  Status")
    for wafer in outcomes:
        row = wafer.row
        numbers = f"{wafer.true_mpa:>9.1f} {row.stress_mpa:>10.1f}"
        print(f"{row.wafer_id:<6} {wafer.came_by:<8} {wafer.pattern:<9} {row.model:<7} {numbers}  {row.status}")
    print(f"\nResults are in {plain((folder / 'results').absolute())}")
    print("Open index.html there in a browser, or ask:")
    print(f"  waferstress show W03 --config {plain(folder / SETTINGS_FILE)}")
    wrong = [wafer.row.wafer_id for wafer in outcomes if wafer.relative_error > _TOLERANCE]
    if wrong:
        typer.echo(f"Error: more than {_TOLERANCE:.0%} from the truth: {', '.join(wrong)}", err=True)
        raise typer.Exit(1)


def unused_folder() -> Path:
    """./waferstress-demo, or the same with a number where that exists."""
    folder, numbers = Path("waferstress-demo"), count(2)
    while folder.exists():
        folder = Path(f"waferstress-demo-{next(numbers)}")
    return folder
