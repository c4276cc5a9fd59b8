"""`reprocess`: a new revision with other inputs."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag
from waferstress.cli.correct.decisions import desk_for, finish
from waferstress.cli.flag_groups import Given
from waferstress.cli.input_flags import choices, with_input_flags
from waferstress.errors import InputError, SettingsError
from waferstress.text import plain

if TYPE_CHECKING:
    from waferstress.actions.reprocess import Selection
    from waferstress.recipes import Choices

Request = tuple["Selection", "Choices", str]
"""What to change, how, and what to say if nothing matches."""


@with_input_flags
def reprocess(
    wafer: Annotated[str | None, typer.Argument(help="The wafer's ID. May hold * and ?.")] = None,
    *,
    lot: Annotated[str | None, typer.Option(metavar="ID", help="This lot only; without a wafer, all of it.")] = None,
    step: Annotated[str | None, typer.Option(metavar="NAME", help="This step only.")] = None,
    result: Annotated[str | None, typer.Option(metavar="ID", help="This result only.")] = None,
    thicknesses: Annotated[
        Path | None, typer.Option(metavar="CSV", help="With the columns wafer_id and film_thickness (nm).")
    ] = None,
    reread: Annotated[
        bool, typer.Option("--reread", help="First read the scans again, with today's format settings.")
    ] = False,
    forget: Annotated[bool, typer.Option("--forget", help="First drop the earlier corrections.")] = False,
    config: ConfigFlag = None,
    input_flags: Given,
) -> None:
    """Make a new revision with other inputs, or with today's recipe. Corrections last."""
    from waferstress.actions import reprocess as corrections
    from waferstress.settings.load import load_settings

    if not (wafer or lot or result or thicknesses):
        raise SettingsError("name a wafer, or give --lot, --result or --thicknesses")
    if thicknesses and (wafer or result or reread):
        raise SettingsError("--thicknesses names its own wafers; it goes with --lot and --step only")
    if reread and (step or result):
        raise SettingsError("--reread takes whole wafers, since their results share scans; name a wafer or --lot")
    settings = load_settings(config)
    given = choices(input_flags, settings.book())
    selection = corrections.Selection(wafer or "*", lot, step, result)
    no_match = "no result matches; `waferstress show WAFER` tells why"
    requests = _listed(thicknesses, selection, given) if thicknesses else [(selection, given, no_match)]

    with desk_for(settings) as desk:
        before = {plan.revision.result_id for chosen, *_ in requests for plan in corrections.select(desk, chosen)}
        if reread:
            print(f"Files read again: {corrections.reread(desk, selection)}.")
        matches = [(corrections.select(desk, chosen), inputs, fault) for chosen, inputs, fault in requests]
        for plans, inputs, _ in matches:
            corrections.refuse_several_films(plans, inputs)
        now_planned = corrections.correct(
            desk, [(plan, inputs) for plans, inputs, _ in matches for plan in plans], afresh=forget
        )
        new = [plan for plan in now_planned if plan.revision.result_id not in before]
        succeeded = finish(desk, new)
    if len(new) < len(now_planned):
        print(f"Left as they are, since they have these inputs already: {len(now_planned) - len(new)}.")
    faults = [fault for plans, _, fault in matches if not plans and not reread]
    for fault in faults:
        typer.echo(f"Error: {plain(fault)}", err=True)
    raise typer.Exit(0 if succeeded and not faults else 1)


def _listed(path: Path, selection: "Selection", given: "Choices") -> list[Request]:
    from waferstress.formats.thickness_list import read_thickness_list
    from waferstress.pairing.values import agree
    from waferstress.scan import label_key

    requests = []
    for row in read_thickness_list(path):
        labels = ((row.lot, selection.lot), (row.step, selection.step))
        if not all(agree(own and label_key(own), asked and label_key(asked)) for own, asked in labels):
            continue
        if not row.metres:
            typer.echo(f"Warning: {plain(path)}, line {row.line}: no thickness for {plain(row.wafer)}", err=True)
            continue
        chosen = replace(selection, wafer=row.wafer, lot=row.lot or selection.lot, step=row.step or selection.step)
        fault = f"{path}, line {row.line}: wafer {row.wafer} has no result to correct"
        requests.append((chosen, given.model_copy(update=row.metres), fault))
    if not requests:
        raise InputError(f"{path} has no thickness for the wafers asked for")
    return requests
