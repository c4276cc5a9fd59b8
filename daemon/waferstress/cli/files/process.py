"""`process`: one pair of files, with no daemon."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag, JsonFlag, SourceFlag, terminal
from waferstress.cli.files.given import what_was_given
from waferstress.cli.flag_groups import Given
from waferstress.cli.format_flags import with_format_flags
from waferstress.cli.input_flags import with_input_flags
from waferstress.errors import InputError, SettingsError, explain
from waferstress.text import plain

if TYPE_CHECKING:
    from waferstress.results.result import Result


@with_format_flags
@with_input_flags
def process(
    pre: Annotated[Path, typer.Argument(help="The scan before deposition, or a folder with one file per angle.")],
    post: Annotated[
        Path | None, typer.Argument(help="The scan after it, or such a folder. With --assume-flat, give only this.")
    ] = None,
    *,
    bare: Annotated[
        Path | None, typer.Option(metavar="SCAN", help="For a treated film: the wafer before the film's deposition.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write result.json, points.csv and report.html here.")
    ] = None,
    as_json: JsonFlag = False,
    config: ConfigFlag = None,
    source: SourceFlag = None,
    format_flags: Given,
    input_flags: Given,
) -> None:
    """Compute the stress from one pair of scans. Needs no daemon and no settings."""
    from waferstress.cli.display import print_result
    from waferstress.formats.scan_files import read_side
    from waferstress.results.named_pair import analyse_pair
    from waferstress.results.result import to_json

    book, given, options = what_was_given(config, source, format_flags, input_flags)
    may_be_flat = any(layer.assume_flat for layer in (given, book.analysis, *book.recipes.values()))
    if post is None and not may_be_flat:
        raise SettingsError("give both scans, PRE and POST; or for a wafer with no pre scan, add --assume-flat")
    paths = [path for path in (bare, pre, post) if path]
    with terminal(stderr=True).status("Analysing"):
        before = read_side(pre, options, "pre") if post else None
        after = read_side(post or pre, options, "post")
        bare_scan = read_side(bare, options, "pre") if bare else None
        try:
            result = analyse_pair(before, after, given, book, "command line", bare=bare_scan)
        except InputError as error:
            raise InputError(f"{' and '.join(map(str, paths))}: {error}") from None
        if out:
            _write(result, out, spare=[*paths, Path(input_flags.get("film_thickness_map", pre))])
    if as_json:
        print(to_json(result.to_dict()))
    else:
        print_result(result.to_dict(), out)


def _write(result: "Result", out: Path, spare: list[Path]) -> None:
    from waferstress.durable import make_folder, write_file
    from waferstress.results.result import POINTS_FILE, REPORT_FILE, RESULT_FILE, result_files

    targets = [out / name for name in (REPORT_FILE, RESULT_FILE, POINTS_FILE)]
    if {path.resolve() for path in targets} & {path.resolve() for path in spare}:
        raise SettingsError(f"--out {out} would overwrite a file that was read; choose another folder")
    make_folder(out.absolute())
    for stale in targets:
        stale.unlink(missing_ok=True)
    for name, data in result_files(result).items():
        write_file(out / name, data)
    try:
        from waferstress.reports.report import report_html

        write_file(out / REPORT_FILE, report_html(result.to_dict(), result.points))
    except Exception as error:  # The numbers are saved, and they matter more than their picture.
        typer.echo(f"The numbers are saved, but {REPORT_FILE} could not be made: {plain(explain(error))}", err=True)
