"""What the commands that write have in common: becoming the service's user, and telling what came of an action."""

import getpass
import hashlib
import logging
import os
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from waferstress.cli.common import with_progress
from waferstress.text import plain

if TYPE_CHECKING:
    from waferstress.actions.deciding import Outcome, Revised
    from waferstress.actions.scans import ScanName
    from waferstress.actions.workspace import Workspace


def workspace_for(config: Path | None) -> "AbstractContextManager[Workspace]":
    """Open the data folder as its owner. Read the user's files first, since that also changes the working folder."""
    from waferstress.actions.workspace import open_workspace
    from waferstress.runtime.owner import become_owner
    from waferstress.settings.load import load_settings

    settings = load_settings(config)
    logging.getLogger("waferstress").addHandler(logging.NullHandler())  # A command tells its own story.
    by = _who()
    become_owner(settings.data_dir)
    return open_workspace(settings, with_progress, by)


def scan_name(text: str) -> "ScanName":
    from waferstress.actions.scans import ScanName

    try:
        with Path(text).open("rb") as file:
            return ScanName(text, hashlib.file_digest(file, "sha256").hexdigest())
    except OSError:
        return ScanName(text)


def tell(*outcomes: "Outcome") -> NoReturn:
    """Print what came of some actions, and exit with 1 if any part failed."""
    for outcome in outcomes:
        for note in outcome.notes:
            print(plain(note))
        for result in outcome.revised:
            _tell_of(result)
        complain("Warning", outcome.warnings)
        complain("Error", outcome.refusals)
    raise typer.Exit(0 if all(outcome.succeeded for outcome in outcomes) else 1)


def complain(word: str, messages: Iterable[str]) -> None:
    for message in messages:
        typer.echo(f"{word}: {plain(message)}", err=True)


def _who() -> str | None:
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):  # A user without a name.
        return None


def _tell_of(result: "Revised") -> None:
    from waferstress.cli.display import outcome, print_facts

    if (document := result.document) is None:
        complain("Error", [f"wafer {result.wafer_id} has no result: {result.reason}"])
        return
    print(f"{plain(result.wafer_id)}: {outcome(document)} (revision {document['revision']}, {result.result_id})")
    notes = [("Changed", change) for change in document["changes"]]
    notes += [("Warning", f"{warning['code']}: {warning['message']}") for warning in document["warnings"]]
    if notes:
        print_facts(notes)
