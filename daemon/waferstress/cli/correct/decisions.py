"""`pair`, `relabel`, `confirm`, `withdraw`, `dismiss` and `rebuild`."""

import math
from typing import Annotated, Literal

import typer

from waferstress.cli.common import ConfigFlag
from waferstress.cli.correct.acting import complain, scan_name, tell, workspace_for
from waferstress.errors import SettingsError
from waferstress.text import plain


def pair(
    pre: Annotated[str, typer.Argument(help="A scan's id as `status` or `show` prints it, its file, or its wafer.")],
    post: Annotated[str | None, typer.Argument(help="The post scan, named in the same way.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Leave the named post scan to the rules again.")] = False,
    config: ConfigFlag = None,
) -> None:
    """Pair two scans by hand. The choice lasts."""
    from waferstress.actions import scans

    if post is None and not undo:
        raise SettingsError("name the pre scan and the post scan")
    pre_name, post_name = scan_name(pre), scan_name(post or pre)
    with workspace_for(config) as workspace:
        tell(scans.unpair(workspace, post_name) if undo else scans.pair(workspace, pre_name, post_name))


def relabel(
    scan: Annotated[str, typer.Argument(help="A scan or a rejected file: its id as `status` prints it, or its file.")],
    *,
    wafer: Annotated[str | None, typer.Option(metavar="ID", help="The wafer's true ID.")] = None,
    phase: Annotated[
        Literal["pre", "post"] | None,
        typer.Option("--phase", metavar="PHASE", help="pre or post.", case_sensitive=False),
    ] = None,
    lot: Annotated[str | None, typer.Option(metavar="ID", help="Its lot; '' for none.")] = None,
    step: Annotated[str | None, typer.Option(metavar="NAME", help="Its step; '' for none.")] = None,
    recipe: Annotated[str | None, typer.Option(metavar="NAME", help="Its recipe; '' for none.")] = None,
    angle: Annotated[float | None, typer.Option(metavar="DEG", min=-360, max=360, help="Of a single line.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Go back to the file's own labels.")] = False,
    config: ConfigFlag = None,
) -> None:
    """Give a scan other labels, for good. The file itself stays as it is."""
    from waferstress.actions import relabel as action

    labels = action.Labels(wafer_id=wafer, phase=phase, lot=lot, step=step, recipe=recipe, angle_deg=angle)
    if undo == bool(labels.stated()) or (angle is not None and math.isnan(angle)):
        raise SettingsError("give one or more of --wafer, --phase, --lot, --step, --recipe and --angle; or --undo")
    name = scan_name(scan)
    with workspace_for(config) as workspace:
        tell(action.relabel(workspace, name, labels, undo=undo))


def confirm(
    result: Annotated[str, typer.Argument(help="A result's id, or its wafer.")],
    undo: Annotated[bool, typer.Option("--undo", help="Take a confirmation back.")] = False,
    config: ConfigFlag = None,
) -> None:
    """Record that you have checked a "Check first" result, and that it is right."""
    from waferstress.actions import confirm as action

    with workspace_for(config) as workspace:
        tell(action.confirm(workspace, result, undo=undo))


def withdraw(
    scan: Annotated[str, typer.Argument(help="A scan's id as `show` prints it, or its file.")],
    undo: Annotated[bool, typer.Option("--undo", help="Put it back.")] = False,
    config: ConfigFlag = None,
) -> None:
    """Take a bad or mislabelled scan out of pairing, and its result off the lists."""
    from waferstress.actions import scans

    name = scan_name(scan)
    with workspace_for(config) as workspace:
        tell(scans.withdraw(workspace, name, undo=undo))


def dismiss(
    ids: Annotated[list[str], typer.Argument(help="As `status` prints them, or the files' names.")],
    config: ConfigFlag = None,
) -> None:
    """Take entries off `status`. Their scans stay in the archive, and can still pair."""
    from waferstress.actions import scans

    with workspace_for(config) as workspace:
        tell(scans.dismiss(workspace, ids))


def rebuild(config: ConfigFlag = None) -> None:
    """Verify the archive, and make again what is missing or damaged: results, pages, ledger."""
    from waferstress.actions import rebuild as action

    with workspace_for(config) as workspace:
        findings = action.rebuild(workspace)
    if findings.new_ledger:
        print("The ledger was made again from the archive.")
    print(f"Archived files checked: {findings.scans_checked}.")
    print(f"Results whole: {findings.results_whole}. Made again: {findings.results_made}.")
    if findings.results_lost:
        print("These were lost, and do not come out the same today. Each that was current has a new revision:")
        print(*(f"  {plain(folder)}" for folder in findings.results_lost), sep="\n")
    complain("Warning", findings.warnings)
    complain("Error", findings.faults)
    raise typer.Exit(1 if findings.faults else 0)
