"""The one way in which a person's decision takes effect: it is recorded, planned for and computed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from waferstress.actions.workspace import Workspace
from waferstress.pipeline.scan_manager import Planner
from waferstress.results.result import Document
from waferstress.store.events import Event
from waferstress.store.ledger import current_results, revisions, scopes
from waferstress.store.store import now


@dataclass(frozen=True)
class Revised:
    """A result that a decision has made current. Without a document, `reason` says why it could not be computed."""

    wafer_id: str
    result_id: str
    document: Document | None
    reason: str | None


@dataclass
class Outcome:
    """What came of an action."""

    revised: list[Revised] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was done, where the results don't show it."""
    warnings: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    """Why parts of a request were not carried out. A request that is refused as a whole raises InputError."""

    @property
    def succeeded(self) -> bool:
        return not self.refusals and all(result.document for result in self.revised)


def decide(workspace: Workspace, events: Sequence[Event]) -> list[Revised]:
    """Record a decision, and compute the results that follow from it."""
    store, planner, wanted = workspace.store, Planner(workspace.settings), []
    workspace.plan_all()
    with store.ledger() as db:
        store.record(db, *events)
        while scope := scopes.next_unplanned(db):
            wanted += planner.plan(db, scope, partial(store.record, db), now())
    return [_completed(workspace, result_id) for result_id in workspace.track(wanted, "Analysing")]


def published(workspace: Workspace, outcome: Outcome) -> Outcome:
    """See to it that the pages show an outcome."""
    outcome.warnings += workspace.publish([result.result_id for result in outcome.revised])
    return outcome


def _completed(workspace: Workspace, result_id: str) -> Revised:
    is_whole = workspace.complete(result_id)
    with workspace.store.ledger() as db:
        document = current_results.document(db, result_id) if is_whole else None
        return Revised(
            revisions.plan(db, result_id).wafer_id, result_id, document, revisions.entry(db, result_id).reason
        )
