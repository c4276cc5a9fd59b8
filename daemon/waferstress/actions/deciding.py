"""The one way in which a person's decision takes effect: it is rehearsed, recorded, planned for and computed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import Any

from waferstress.actions.workspace import Workspace
from waferstress.errors import ConflictError, InputError
from waferstress.pipeline import tasks
from waferstress.pipeline.running import Run, TaskError
from waferstress.pipeline.scan_manager import Planner
from waferstress.results.result import Document
from waferstress.store.events import Event, Planned
from waferstress.store.ledger import Ledger
from waferstress.store.ledger.of_results import current_results, revisions
from waferstress.store.ledger.of_results.states import Progress
from waferstress.store.ledger.of_scans import scopes
from waferstress.store.ledger.of_scans.decisions import history_version
from waferstress.store.store import now

_BYTES_TO_KEEP = 200_000_000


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


class Insist(Enum):
    """Which of a decision's results must be computable, or else it is refused."""

    ON_NONE = auto()
    ON_REPLACEMENTS = auto()
    """Those that would take the place of a good result."""
    ON_ALL = auto()


def decide(workspace: Workspace, events: Sequence[Event], insist: Insist = Insist.ON_ALL) -> list[Revised]:
    """Record a decision, and compute the results that follow from it.

    It is rehearsed first. One that is refused raises InputError, and leaves everything as it was.
    """
    store, at = workspace.store, now()
    workspace.plan_all()
    computed = _Computed(workspace.run)
    if insist != Insist.ON_NONE:
        with store.rehearsal() as db:
            wanted = _plan(workspace, db, events, store.rehearse, at)
            plans = [revisions.plan(db, id) for id in wanted if not _is_done(db, id)]
            plans = [plan for plan in plans if insist == Insist.ON_ALL or _is_done(db, plan.revision.supersedes)]
        for plan in workspace.track(plans, "Analysing"):
            try:
                computed.compute(store.data_dir, plan)
            except (InputError, TaskError) as error:
                cause = error if isinstance(error, InputError) else f"the analysis was given up, because {error}"
                raise InputError(f"wafer {plan.wafer_id} was left as it is: {cause}") from None
    with store.ledger() as db:
        wanted = _plan(workspace, db, events, store.record, at)
    return [_completed(workspace, result_id, computed) for result_id in workspace.track(wanted, "Saving")]


def published(workspace: Workspace, outcome: Outcome) -> Outcome:
    """See to it that the pages show an outcome."""
    outcome.warnings += workspace.publish()
    return outcome


def _plan(
    workspace: Workspace, db: Ledger, events: Sequence[Event], record: Callable[..., None], at: datetime
) -> list[str]:
    """Take in the events, and give the results that are wanted because of them."""
    if workspace.seen and workspace.seen != history_version(db, workspace.seen.partition(":")[2]):
        raise ConflictError("someone has changed this wafer since you opened it; look again. Nothing was changed")
    planner, wanted = Planner(workspace.settings), []
    while scope := scopes.next_unplanned(db):  # What has just arrived is nobody's doing.
        planner.plan(db, scope, partial(record, db), at)
    record(db, *events)
    while scope := scopes.next_unplanned(db):
        wanted += planner.plan(db, scope, partial(record, db), at, workspace.by)
    return wanted


def _is_done(db: Ledger, result_id: str | None) -> bool:
    return result_id is not None and revisions.entry(db, result_id).progress == Progress.DONE


class _Computed:
    """Runs tasks, but gives a rehearsed result's files back instead of computing them again."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._kept: dict[str, tuple[Planned, dict[str, bytes]]] = {}
        self._room = _BYTES_TO_KEEP

    def compute(self, data_dir: Path, plan: Planned) -> None:
        files = self._run(tasks.compute, data_dir, plan)
        self._room -= sum(map(len, files.values()))
        if self._room > 0:
            self._kept[plan.id] = (plan, files)

    def __call__(self, function: Callable[..., Any], /, *arguments: Any) -> Any:
        if function is tasks.compute and (kept := self._kept.pop(arguments[1].id, None)) and kept[0] == arguments[1]:
            return kept[1]
        return self._run(function, *arguments)


def _completed(workspace: Workspace, result_id: str, run: Run) -> Revised:
    is_whole = workspace.complete(result_id, run)
    with workspace.store.ledger() as db:
        document = current_results.document(db, result_id) if is_whole else None
        return Revised(
            revisions.plan(db, result_id).wafer_id, result_id, document, revisions.entry(db, result_id).reason
        )
