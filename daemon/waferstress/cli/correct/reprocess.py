"""`reprocess`: a new revision with other inputs."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from waferstress.cli.common import ConfigFlag
from waferstress.cli.correct.acting import tell, workspace_for
from waferstress.cli.flag_groups import Given
from waferstress.cli.input_flags import choices, with_input_flags
from waferstress.errors import SettingsError

_MOST_BYTES = 64 * 2**20


@with_input_flags
def reprocess(
    wafer: Annotated[str | None, typer.Argument(help="The wafer's ID. May hold * and ?.")] = None,
    *,
    lot: Annotated[str | None, typer.Option(metavar="ID", help="This lot only; without a wafer, all of it.")] = None,
    step: Annotated[str | None, typer.Option(metavar="NAME", help="This step only.")] = None,
    result: Annotated[str | None, typer.Option(metavar="ID", help="This result only.")] = None,
    every_film: Annotated[bool, typer.Option("--all", help="Every film that matches, if there are several.")] = False,
    recipe: Annotated[str | None, typer.Option(metavar="NAME", help="This recipe, whichever the scans name.")] = None,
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
    from waferstress.actions.thicknesses import apply_thicknesses, keep_in_archive
    from waferstress.settings.load import load_settings

    if not (wafer or lot or result or thicknesses):
        raise SettingsError("name a wafer, or give --lot, --result or --thicknesses")
    if thicknesses and (wafer or result or reread):
        raise SettingsError("--thicknesses names its own wafers; it goes with --lot and --step only")
    if reread and (step or result):
        raise SettingsError("--reread takes whole wafers, since their results share scans; name a wafer or --lot")
    settings = load_settings(config)
    given = choices(input_flags, settings.book())
    selection = action.Selection(wafer or "*", lot, step, result, every_film)
    request = action.Request(selection, given, recipe)
    listed = _bytes_of(thicknesses) if thicknesses else b""
    map_file = Path(input_flags["film_thickness_map"]) if given.film_thickness_map else None
    mapped = _bytes_of(map_file) if map_file else b""
    with workspace_for(config) as workspace:
        if map_file:
            keep_in_archive(workspace, mapped, map_file.name)
        if thicknesses:
            tell(apply_thicknesses(workspace, listed, str(thicknesses), selection, request, forget=forget))
        if not reread:
            tell(action.reprocess(workspace, [request], forget=forget))
        # The new reading may move the scans to other wafers, and then nothing is left to match.
        first = action.reread(workspace, selection)
        tell(first, action.reprocess(workspace, [replace(request, if_none_match=None)], forget=forget))


def _bytes_of(path: Path) -> bytes:
    """As much of a file as any list may have and a little more, so that its reader can refuse one that is too long."""
    with path.open("rb") as file:
        return file.read(_MOST_BYTES)
