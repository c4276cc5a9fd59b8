"""`results` and `show`. They only read, so anyone may run them, with or without the daemon."""

import codecs
import sys
from typing import Annotated, Literal

import typer

from waferstress.cli.common import ConfigFlag, JsonFlag
from waferstress.errors import InputError, SettingsError


def results(
    wafer: Annotated[str | None, typer.Option(metavar="ID", help="May hold * and ?, as in 'W0*'.")] = None,
    lot: Annotated[str | None, typer.Option(metavar="ID", help="May hold * and ?.")] = None,
    since: Annotated[str | None, typer.Option(metavar="DATE", help="Such as 2026-03-02 or '2026-03-02 14:00'.")] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="That day is included.")] = None,
    status: Annotated[
        Literal["ok", "out_of_spec", "incomplete"] | None,
        typer.Option("--status", metavar="STATUS", help="ok, out_of_spec or incomplete.", case_sensitive=False),
    ] = None,
    output: Annotated[
        Literal["table", "csv", "json"],
        typer.Option("--format", metavar="FORMAT", help="table, csv or json.", case_sensitive=False),
    ] = "table",
    config: ConfigFlag = None,
) -> None:
    """List the current results, by the time of the post scan."""
    from waferstress.queries.results import Filter, current_rows, documents, filter_from
    from waferstress.results.result import to_json
    from waferstress.settings.load import load_settings

    try:
        wanted = filter_from(wafer, lot, since, until, status)
    except InputError as error:
        raise SettingsError(f"--{error}") from None
    settings = load_settings(config)
    data_dir = settings.data_dir
    rows = current_rows(data_dir, wanted)
    if output == "json":
        print("[", end="")
        for index, document in enumerate(documents(data_dir, [row.result_id for row in rows])):
            print(",\n" if index else "", to_json(document), sep="", end="")
        print("]")
    elif output == "csv":
        from waferstress.reports.summary import summary_csv

        # Excel needs the byte-order mark in a file, while a program at the end of a pipe would trip over it.
        table = summary_csv(rows, settings.summary.header_keys)
        sys.stdout.buffer.write(table.removeprefix(b"" if sys.stdout.seekable() else codecs.BOM_UTF8))
    elif rows:
        from waferstress.cli.display import print_rows

        print_rows(rows)
    else:
        verdict = "No results" if wanted == Filter() else "No results match"
        print(f"{verdict}. `waferstress status` shows what waits or was rejected.")


def show(
    wafer: Annotated[str, typer.Argument(help="The wafer's ID.")],
    lot: Annotated[str | None, typer.Option(metavar="ID", help="Where several lots use this wafer ID.")] = None,
    as_json: JsonFlag = False,
    config: ConfigFlag = None,
) -> None:
    """One wafer's results, earlier revisions and scans, or why it has no result."""
    from waferstress.cli.display import print_history
    from waferstress.queries import wafer_history
    from waferstress.results.result import to_json
    from waferstress.settings.load import load_settings

    settings = load_settings(config)
    history = wafer_history.as_json(wafer_history.wafer_history(settings.data_dir, wafer, lot, whole=True))
    if as_json:
        print(to_json(history))
    else:
        print_history(history, settings.results_dir)
