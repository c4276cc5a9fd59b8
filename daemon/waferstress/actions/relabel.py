"""`relabel`: a person says what a scan really is."""

import json

from waferstress.actions.deciding import Insist, Outcome, decide, published
from waferstress.actions.scans import ScanName, one_scan
from waferstress.actions.workspace import Workspace
from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.pipeline.reader import Reader
from waferstress.store.events import Facts, Labels, Relabelled
from waferstress.store.ledger import Ledger
from waferstress.store.ledger.of_scans import arrivals, decisions, scans
from waferstress.store.ledger.of_scans.arrivals import Arrival
from waferstress.store.store import now

__all__ = ["Labels", "relabel"]


def relabel(workspace: Workspace, name: ScanName, labels: Labels, *, undo: bool = False) -> Outcome:
    """Lay labels over a scan's own and over earlier ones, for good. With `undo`, it has its file's own again."""
    if not undo and not labels.stated():
        raise InputError("no label was given")
    if labels.wafer_id is not None and not labels.wafer_id.strip():
        raise InputError("the wafer ID is empty")
    with workspace.store.ledger() as db:
        files, ids = _files_of(db, name)
        earlier = decisions.labels_for(db, ids) or Labels()
    trimmed = {key: value.strip() if isinstance(value, str) else value for key, value in labels.stated().items()}
    labels = Labels() if undo else Labels(**earlier.stated() | trimmed)
    reader = Reader(workspace.store, workspace.settings, workspace.run)
    readings = [reader.read_scan(file, labels, _options_of(file)) for file in files]
    if (facts := readings[0].facts) is None and not undo:
        raise InputError(f"{readings[0].reason}. Nothing was changed")
    decision = Relabelled(at=now(), by=workspace.by, subjects=tuple(ids), labels=labels)
    revised = decide(workspace, [*readings, decision], Insist.ON_NONE if undo else Insist.ON_REPLACEMENTS)
    note = f"{files[0].name} is now {_described(facts)}." if facts else f"{files[0].name} has no labels again."
    return published(workspace, Outcome(revised, [note]))


def _files_of(db: Ledger, name: ScanName) -> tuple[list[Arrival], list[str]]:
    """The copies of the one scan or rejected file that a name means, and all ids that a decision may know them by."""
    rejected = arrivals.rejected_named(db, name.text, name.sha256)
    if rejected and not scans.named(db, name.text, name.sha256):
        if len({file.sha256 for file in rejected}) > 1:
            ids = ", ".join(file.id for file in rejected[-8:])
            raise InputError(f"'{name.text}' fits {len(rejected)} rejected files ({ids}); give the id of the right one")
        return rejected, [file.id for file in rejected]
    scan = one_scan(db, name, None)
    if rejected:
        others = ", ".join(file.id for file in rejected[-8:])
        raise InputError(f"'{name.text}' fits scan {scan.known.id} and rejected files ({others}); give the right id")
    files = arrivals.copies_of(db, scan.known.id)
    return files, [*sorted(scan.own_ids), *(file.id for file in files)]


def _options_of(file: Arrival) -> ReadOptions | None:
    """A scan keeps the options that it was read with, so that only its labels change."""
    return ReadOptions(**json.loads(file.last_options)) if file.state == "read" and file.last_options else None


def _described(facts: Facts) -> str:
    labels = [f"the {facts.phase} scan {facts.scan_id} of wafer {facts.wafer_id}"]
    labels += [f"{word} {label}" for word, label in (("lot", facts.lot), ("step", facts.step)) if label]
    return ", ".join(labels)
