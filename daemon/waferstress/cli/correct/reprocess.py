"""`reprocess`: a new revision with other inputs."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag
from waferstress.cli.correct.acting import complain, tell, workspace_for
from waferstress.cli.flag_groups import Given
from waferstress.cli.input_flags import choices, with_input_flags
from waferstress.errors import InputError, SettingsError

if TYPE_CHECKING:
    from waferstress.actions.reprocess import Request, Selection
    from waferstress.recipes import Choices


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
    from waferstress.actions import reprocess as action
    from waferstress.settings.load import load_settings

    if not (wafer or lot or result or thicknesses):
        raise SettingsError("name a wafer, or give --lot, --result or --thicknesses")
    if thicknesses and (wafer or result or reread):
        raise SettingsError("--thicknesses names its own wafers; it goes with --lot and --step only")
    if reread and (step or result):
        raise SettingsError("--reread takes whole wafers, since their results share scans; name a wafer or --lot")
    settings = load_settings(config)
    given = choices(input_flags, settings.book())
    selection = action.Selection(wafer or "*", lot, step, result)
    requests = _listed(thicknesses, selection, given) if thicknesses else [action.Request(selection, given)]
    with workspace_for(config) as workspace:
        if not reread:
            tell(action.reprocess(workspace, requests, forget=forget))
        # The new reading may move the scans to other wafers, and then nothing is left to match.
        first = action.reread(workspace, selection)
        second = action.reprocess(workspace, [replace(requests[0], if_none_match=None)], forget=forget)
        tell(first, second)


def _listed(path: Path, selection: "Selection", given: "Choices") -> "list[Request]":
    from waferstress.actions.reprocess import Request
    from waferstress.formats.thickness_list import read_thickness_list
    from waferstress.pairing.values import agree
    from waferstress.scan import label_key

    requests = []
    for row in read_thickness_list(path):
        labels = ((row.lot, selection.lot), (row.step, selection.step))
        if not all(agree(own and label_key(own), asked and label_key(asked)) for own, asked in labels):
            continue
        if not row.metres:
            complain("Warning", [f"{path}, line {row.line}: no thickness for {row.wafer}"])
            continue
        chosen = replace(selection, wafer=row.wafer, lot=row.lot or selection.lot, step=row.step or selection.step)
        fault = f"{path}, line {row.line}: wafer {row.wafer} has no result to correct"
        requests.append(Request(chosen, given.model_copy(update=row.metres), fault))
    if not requests:
        raise InputError(f"{path} has no thickness for the wafers asked for")
    return requests
