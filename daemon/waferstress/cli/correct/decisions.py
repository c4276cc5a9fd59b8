"""`pair`, `withdraw`, `dismiss` and `rebuild`."""

from typing import Annotated

import typer

from waferstress.cli.common import ConfigFlag
from waferstress.cli.correct.acting import complain, scan_name, tell, workspace_for
from waferstress.text import plain


def pair(
    pre: Annotated[str, typer.Argument(help="A scan's id as `status` or `show` prints it, its file, or its wafer.")],
    post: Annotated[str, typer.Argument(help="The post scan, named in the same way.")],
    config: ConfigFlag = None,
) -> None:
    """Pair two scans by hand. The choice lasts."""
    from waferstress.actions import scans

    names = scan_name(pre), scan_name(post)
    with workspace_for(config) as workspace:
        tell(scans.pair(workspace, *names))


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
