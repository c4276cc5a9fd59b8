"""`pair`, `withdraw`, `dismiss` and `rebuild`, and what all commands that write have in common."""

import logging
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag, with_progress
from waferstress.text import plain

if TYPE_CHECKING:
    from waferstress.actions.workspace import Desk
    from waferstress.settings.model import Settings
    from waferstress.store.events import Planned


def pair(
    pre: Annotated[str, typer.Argument(help="A scan's id as `status` or `show` prints it, its file, or its wafer.")],
    post: Annotated[str, typer.Argument(help="The post scan, named in the same way.")],
    config: ConfigFlag = None,
) -> None:
    """Pair two scans by hand. The choice lasts."""
    from waferstress.actions.decisions import mention, pair_by_hand
    from waferstress.settings.load import load_settings

    scans = mention(pre), mention(post)
    with desk_for(load_settings(config)) as desk:
        if plan := pair_by_hand(desk, *scans):
            raise typer.Exit(0 if finish(desk, [plan]) else 1)
        desk.publish([])
        print("Paired. The result waits for the scan's other angles; see `waferstress status`.")


def withdraw(
    scan: Annotated[str, typer.Argument(help="A scan's id as `show` prints it, or its file.")],
    undo: Annotated[bool, typer.Option("--undo", help="Put it back.")] = False,
    config: ConfigFlag = None,
) -> None:
    """Take a bad or mislabelled scan out of pairing, and its result off the lists."""
    from waferstress.actions.decisions import mention, withdraw_scan
    from waferstress.settings.load import load_settings

    named = mention(scan)
    with desk_for(load_settings(config)) as desk:
        facts, plans = withdraw_scan(desk, named, undo=undo)
        state = "is back" if undo else "is withdrawn. It stays in the archive, and --undo puts it back"
        print(f"The {facts.phase} scan {facts.scan_id} of wafer {plain(facts.wafer_id)} {state}.")
        raise typer.Exit(0 if finish(desk, plans) else 1)


def dismiss(
    ids: Annotated[list[str], typer.Argument(help="As `status` prints them, or the files' names.")],
    config: ConfigFlag = None,
) -> None:
    """Take entries off `status`. Their scans stay in the archive, and can still pair."""
    from waferstress.actions.decisions import dismiss_items
    from waferstress.settings.load import load_settings

    with desk_for(load_settings(config)) as desk:
        for item in dismiss_items(desk, ids):
            print(f"Dismissed {item.id}: {plain(item.name)}")
        desk.publish([])


def rebuild(config: ConfigFlag = None) -> None:
    """Verify the archive, and make again what is missing or damaged: results, pages, ledger."""
    from waferstress.actions.rebuild import rebuild_all
    from waferstress.settings.load import load_settings

    with desk_for(load_settings(config)) as desk:
        findings = rebuild_all(desk)
    if findings.new_ledger:
        print("The ledger was made again from the archive.")
    print(f"Archived files checked: {findings.scans_checked}.")
    print(f"Results whole: {findings.results_whole}. Made again: {findings.results_made}.")
    for fault in findings.faults:
        typer.echo(f"Error: {plain(fault)}", err=True)
    raise typer.Exit(int(bool(findings.faults)))


def desk_for(settings: "Settings") -> "AbstractContextManager[Desk]":
    from waferstress.actions.workspace import open_desk

    logging.getLogger("waferstress").addHandler(logging.NullHandler())  # A command tells its own story.
    return open_desk(settings, with_progress, lambda message: typer.echo(f"Warning: {plain(message)}", err=True))


def finish(desk: "Desk", plans: Sequence["Planned"]) -> bool:
    """Compute new revisions and tell of each. False if any was set aside."""
    from waferstress.cli.display import outcome, print_facts
    from waferstress.store.current_results import documents
    from waferstress.store.revisions import entry

    ids = [plan.revision.result_id for plan in plans]
    done = [desk.complete(result_id) for result_id in with_progress(ids, "Analysing")]
    for plan, result_id, succeeded in zip(plans, ids, done, strict=True):
        with desk.store.ledger() as db:
            reason, document = entry(db, result_id).reason, next(documents(db, [result_id])) if succeeded else None
        if document is None:
            typer.echo(f"Error: wafer {plain(plan.wafer_id)} has no result: {plain(reason)}", err=True)
            continue
        print(f"{plain(plan.wafer_id)}: {outcome(document)} (revision {document['revision']}, {result_id})")
        notes = [("Changed", change) for change in document["changes"]]
        notes += [("Warning", f"{warning['code']}: {warning['message']}") for warning in document["warnings"]]
        if notes:
            print_facts(notes)
    desk.publish(ids)
    return all(done)
