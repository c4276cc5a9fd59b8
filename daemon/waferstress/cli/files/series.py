"""`series` and `expansion`: a film through temperature and time, with no daemon."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag, JsonFlag, SourceFlag, with_progress
from waferstress.cli.files.given import what_was_given
from waferstress.cli.flag_groups import Given
from waferstress.cli.format_flags import with_format_flags
from waferstress.cli.input_flags import with_input_flags
from waferstress.errors import SettingsError, explain
from waferstress.text import plain

if TYPE_CHECKING:
    from waferstress.results.series import SeriesDocument
    from waferstress.scan import Scan


@with_format_flags
@with_input_flags
def series(
    files: Annotated[
        list[Path], typer.Argument(help="A pre scan and three post scans or more; a folder; or a table of records.")
    ],
    *,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write series.json, series.csv and series.html here.")
    ] = None,
    wafer: Annotated[str | None, typer.Option(metavar="ID", help="Which wafer, where there are several.")] = None,
    lot: Annotated[str | None, typer.Option("--lot", metavar="LOT", help="Which lot, likewise.")] = None,
    step: Annotated[str | None, typer.Option("--step", metavar="STEP", help="Only the scans of this step.")] = None,
    as_json: JsonFlag = False,
    config: ConfigFlag = None,
    source: SourceFlag = None,
    format_flags: Given,
    input_flags: Given,
) -> None:
    """Follow one film's stress through temperature and time. Needs no daemon and no settings."""
    from waferstress.cli.files.series_display import print_series
    from waferstress.formats.scan_files import read_all
    from waferstress.results.result import to_json
    from waferstress.results.series.named_scans import analyse_named_series

    book, given, options = what_was_given(config, source, format_flags, input_flags)
    contents = [read_all(path, options) for path in with_progress(files, "Reading scans")]
    found = analyse_named_series(
        _by_numbers_in_names([scan for each in contents for scan in each.scans]),
        given,
        book,
        "command line",
        labels={"wafer_id": wafer, "lot": lot, "step": step},
        faults=[fault for each in contents for fault in each.faults],
        progress=lambda posts: with_progress(posts, "Analysing"),
    )
    if out:
        _write(found, out, spare=files)
    if as_json:
        print(to_json(found))
    else:
        print_series(found, out)


def expansion(
    files: Annotated[
        list[Path],
        typer.Argument(help="The series.json of each wafer, or the folder that holds it.", metavar="SERIES..."),
    ],
    *,
    as_json: JsonFlag = False,
) -> None:
    """Find a film's expansion coefficient and modulus together, from its series on two substrates."""
    from waferstress.cli.files.series_display import print_constants
    from waferstress.results.result import to_json
    from waferstress.results.series.files import load_series
    from waferstress.results.series.substrates import film_constants

    found = film_constants(*map(load_series, files))
    if as_json:
        print(to_json(found))
    else:
        print_constants(found)


def _by_numbers_in_names(scans: "list[Scan]") -> "list[Scan]":
    """A wildcard or a folder lists 100C before 25C. Any other order is the user's own, and is kept."""
    names = [scan.files[0].name for scan in scans]
    if names not in (sorted(names), sorted(names, key=str.casefold)):
        return scans
    return sorted(scans, key=lambda scan: re.sub(r"\d+", lambda number: number[0].zfill(20), scan.files[0].name))


def _write(found: "SeriesDocument", out: Path, spare: list[Path]) -> None:
    from waferstress.durable import make_folder, write_file
    from waferstress.results.series import SERIES_FILE, SERIES_PAGE, SERIES_TABLE, series_files

    targets = [out / name for name in (SERIES_PAGE, SERIES_FILE, SERIES_TABLE)]
    if {path.resolve() for path in (out, *targets)} & {path.resolve() for path in spare}:
        raise SettingsError(f"--out {out} would write over or among the scans; choose another folder")
    make_folder(out.absolute())
    for stale in targets:
        stale.unlink(missing_ok=True)
    for name, data in series_files(found).items():
        write_file(out / name, data)
    try:
        from waferstress.reports.series import series_html

        write_file(out / SERIES_PAGE, series_html(found))
    except Exception as error:  # The numbers are saved, and they matter more than their picture.
        typer.echo(f"The numbers are saved, but {SERIES_PAGE} could not be made: {plain(explain(error))}", err=True)
