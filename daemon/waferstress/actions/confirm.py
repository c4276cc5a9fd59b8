"""`confirm`: a person has checked a result that was not trusted, and found it right."""

from waferstress.actions.deciding import Outcome, decide, published
from waferstress.actions.workspace import Workspace
from waferstress.errors import ConflictError, InputError
from waferstress.inputs import Confirmation
from waferstress.results.trust import doubts, is_trusted
from waferstress.store.events import Confirmed
from waferstress.store.ledger import Ledger
from waferstress.store.ledger.of_results import current_results, revisions
from waferstress.store.ledger.of_results.current_results import Filter
from waferstress.store.ledger.of_results.revisions import Entry
from waferstress.store.store import now


def confirm(workspace: Workspace, name: str, *, undo: bool = False) -> Outcome:
    """Make a trusted revision of a result, named by its id or its wafer. It lasts until scans or inputs change."""
    workspace.plan_all()
    with workspace.store.ledger() as db:
        entry = _one_result(db, name, trusted=undo)
        plan, document = revisions.plan(db, entry.id), current_results.document(db, entry.id)
        number = revisions.next_number(db, entry)
    if document is None:
        raise InputError(f"result {entry.id} has not been computed, so there is nothing to confirm")
    if undo and not plan.confirmation:
        raise InputError(f"result {entry.id} is not confirmed")
    if not undo and is_trusted(document):
        raise InputError(f"result {entry.id} is trusted already")
    at, by = now(), workspace.by or "unknown"
    codes = tuple(dict.fromkeys(warning["code"] for warning in doubts(document)))
    change = f"confirmation taken back by {by}" if undo else f"confirmed by {by}, despite {', '.join(codes)}"
    revision = plan.replacement(number, at, (change,), workspace.by)
    revision = revision.model_copy(update={"confirmation": None if undo else Confirmation(by, at, codes)})
    posts = tuple(file.scan_id for file in plan.post)
    decision = Confirmed(at=at, by=workspace.by, subjects=posts, result_id=entry.id, undo=undo)
    return published(workspace, Outcome(decide(workspace, [revision, decision])))


def _one_result(db: Ledger, name: str, *, trusted: bool) -> Entry:
    if entry := revisions.find(db, name):
        if not entry.standing.is_wanted:
            raise ConflictError(f"result {name} is no longer current. Nothing was changed")
        return entry
    rows = current_results.current_rows(db, Filter(wafer=name))
    rows = [row for row in rows if row.trusted == trusted] or rows
    if not rows:
        raise InputError(f"no result is known as '{name}'; use an id that `show` prints")
    if len(rows) > 1:
        options = "; ".join(f"{row.result_id} ({row.wafer_id}, {row.measured_at[:16]})" for row in rows[-8:])
        raise InputError(f"'{name}' fits {len(rows)} results: {options}. Give the id of the one that you checked")
    return revisions.entry(db, rows[0].result_id)
