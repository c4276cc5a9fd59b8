"""`demo`: a simulated lot through the real daemon."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from waferstress.cli.common import terminal
from waferstress.errors import SettingsError
from waferstress.text import plain

_TOLERANCE = 0.03
"""About five standard deviations of the simulated tool's errors."""


def demo(
    folder: Annotated[
        Path | None, typer.Option("--dir", metavar="DIR", help="A new folder to work in. Otherwise ./waferstress-demo.")
    ] = None,
) -> None:
    """Take a simulated lot through the real daemon, and compare its results with the truth."""
    from waferstress.actions.demo import CYCLED_WAFER, SETTINGS_FILE, run_demo, series_page

    if folder is None:
        folder = unused_folder()
    elif folder.exists() and any(folder.iterdir()):
        raise SettingsError(f"{folder} is not empty; give --dir a new folder")
    print(
        "Two simulated tools, with a real one's errors: one saves exports to a folder, and one answers over VISA.",
        flush=True,
    )
    with terminal(stderr=True).status("The daemon is collecting, pairing and analysing"):
        outcomes = run_demo(folder)

    print(
        f"\n{'Wafer':<6} {'Came by':<8} {'Film':<9} {'Model':<7} {'True MPa':>9} {'Recovered':>10} {'+/-':>5}  Status"
    )
    for wafer in outcomes:
        row = wafer.row
        numbers = f"{wafer.true_mpa:>9.1f} {row.stress_mpa:>10.1f} {row.stress_total_uncertainty_mpa:>5.1f}"
        status = row.status if row.trusted else "Check first"
        print(f"{row.wafer_id:<6} {wafer.came_by:<8} {wafer.pattern:<9} {row.model:<7} {numbers}  {status}")
    print(f"\n{CYCLED_WAFER} is a metal film that was heated to 400 C and cooled: {plain(series_page(folder))}")
    print(f"Results are in {plain((folder / 'results').absolute())}")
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
