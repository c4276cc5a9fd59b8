"""`process`: one pair of files, with no daemon."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag, JsonFlag, SourceFlag, source_format, terminal
from waferstress.cli.flag_groups import Given
from waferstress.cli.format_flags import read_options, with_format_flags
from waferstress.cli.input_flags import choices, with_input_flags
from waferstress.errors import InputError, SettingsError, explain
from waferstress.text import plain

if TYPE_CHECKING:
    from waferstress.results.result import Result


@with_format_flags
@with_input_flags
def process(
    pre: Annotated[Path, typer.Argument(help="The scan before deposition, or a folder with one file per angle.")],
    post: Annotated[Path, typer.Argument(help="The scan after deposition, or such a folder.")],
    *,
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
    from waferstress.settings.load import load_settings

    book = load_settings(config, required=False).book()
    given = choices(input_flags, book)
    options = read_options(format_flags, source_format(config, source))
    with terminal(stderr=True).status("Analysing"):
        before, after = read_side(pre, options, "pre"), read_side(post, options, "post")
        try:
            result = analyse_pair(before, after, given, book, "command line")
        except InputError as error:
            raise InputError(f"{pre} and {post}: {error}") from None
        if out:
            _write(result, out, spare=(pre, post))
    if as_json:
        print(to_json(result.to_dict()))
    else:
        print_result(result.to_dict(), out)


def _write(result: "Result", out: Path, spare: tuple[Path, ...]) -> None:
    from waferstress.durable import make_folder, write_file
    from waferstress.results.result import POINTS_FILE, REPORT_FILE, RESULT_FILE, result_files

    targets = [out / name for name in (REPORT_FILE, RESULT_FILE, POINTS_FILE)]
    if {path.resolve() for path in targets} & {path.resolve() for path in spare}:
        raise SettingsError(f"--out {out} would overwrite a scan; choose another folder")
    make_folder(out.absolute())
    for stale in targets:
        stale.unlink(missing_ok=True)
    files = result_files(result)
    for name, data in files.items():
        write_file(out / name, data)
    try:
        from waferstress.reports.report import report_html

        write_file(out / REPORT_FILE, report_html(result.to_dict(), files[POINTS_FILE]))
    except Exception as error:  # The numbers are saved, and they matter more than their picture.
        typer.echo(f"The numbers are saved, but {REPORT_FILE} could not be made: {plain(explain(error))}", err=True)
