"""`reprocess`: other inputs for results that exist."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from waferstress.actions.deciding import Insist, Outcome, decide, published
from waferstress.actions.selection import Selection, Target, of_one_film, select
from waferstress.actions.workspace import Workspace
from waferstress.errors import ConflictError, InputError
from waferstress.pipeline.reader import Reader
from waferstress.pipeline.scan_manager import Planner
from waferstress.pipeline.scan_manager.corrections import ids_of
from waferstress.pipeline.scan_manager.pairs import pair_scope
from waferstress.pipeline.scan_manager.setups import setup_of
from waferstress.recipes import Choices, Setup
from waferstress.scan import label_key
from waferstress.store.events import Corrected
from waferstress.store.ledger.of_results import current_results, revisions
from waferstress.store.ledger.of_results.states import Progress
from waferstress.store.ledger.of_scans import arrivals, decisions, scopes
from waferstress.store.store import now
from waferstress.version import VERSION

__all__ = ["Request", "Selection", "reprocess", "reread"]


@dataclass(frozen=True)
class Request:
    selection: Selection
    inputs: Choices
    recipe: str | None = None
    if_none_match: str | None = "no result matches; `waferstress show WAFER` tells why"
    where: str | None = None
    """Leads a refusal, such as a list's name and line."""


def reprocess(workspace: Workspace, requests: Sequence[Request], *, forget: bool = False) -> Outcome:
    """Make a new revision of each selected result. With `forget`, its earlier corrections no longer count.

    Each wafer is corrected whole or not at all, and one that is refused does not hold up the others.
    """
    outcome, planner, unchanged = Outcome(), Planner(workspace.settings), 0
    for request in requests:
        _check_recipe(workspace, request.recipe)
        workspace.plan_all()
        names = {*request.inputs.stated(), *(["recipe"] if request.recipe else [])}
        steers_pairing = request.inputs.assume_flat or request.inputs.film_change in ("treated", "removed")
        by_wafer = defaultdict(list)
        with workspace.store.ledger() as db:
            for target in select(db, planner, request.selection, and_waiting=bool(steers_pairing or request.recipe)):
                by_wafer[target.post.wafer_key].append(target)
                if request.selection.result_id and not workspace.seen:  # Who names a revision means that one.
                    workspace = replace(workspace, seen=decisions.history_version(db, target.post.wafer_key))
        if not by_wafer and request.if_none_match:
            outcome.refusals.append(": ".join(filter(None, [request.where, request.if_none_match])))
        for targets in by_wafer.values():
            try:
                chosen = (
                    targets
                    if request.selection.every_film or request.selection.whole_film
                    else of_one_film(targets, names)
                )
                events = _corrections(workspace, planner, chosen, request, forget)
                outcome.revised += decide(workspace, events) if events else []
                unchanged += len(chosen) - len(events)
            except ConflictError:
                raise
            except InputError as error:
                outcome.refusals.append(": ".join(filter(None, [request.where, str(error)])))
            else:
                # From here on, the wafer's history has changed by this very request.
                workspace = replace(workspace, seen=None if events else workspace.seen)
    if unchanged:
        outcome.notes.append(f"Left as they are, since they have these inputs already: {unchanged}.")
    return published(workspace, outcome)


def reread(workspace: Workspace, selection: Selection) -> Outcome:
    """Read the wafers' archived files again, with today's format settings."""
    with workspace.store.ledger() as db:
        files = arrivals.of_wafers(db, selection.wafer, selection.lot)
    if not files:
        raise InputError("no archived scan matches; `waferstress results` lists the wafers")
    formats, reader = workspace.settings.formats(), Reader(workspace.store, workspace.settings, workspace.run)
    renamed = {(file.name, file.sha256): file.source for file in files if file.source in formats}
    files = [replace(file, source=renamed.get((file.name, file.sha256), file.source)) for file in files]
    events = [reader.read_scan(file) for file in workspace.track(files, "Reading scans")]
    if faults := [event.reason for event in events if event.reason]:
        raise InputError(f"{faults[0]}. Nothing was changed")
    return published(
        workspace, Outcome(decide(workspace, events, Insist.ON_REPLACEMENTS), [f"Files read again: {len(events)}."])
    )


def _check_recipe(workspace: Workspace, name: str | None) -> None:
    recipes = workspace.settings.recipes
    if name and label_key(name) not in {"default", *map(label_key, recipes)}:
        raise InputError(f"the settings have no recipe '{name}'; they have {', '.join(recipes) or 'none'}")


def _corrections(
    workspace: Workspace, planner: Planner, targets: Sequence[Target], request: Request, forget: bool
) -> list[Corrected]:
    """An entry for each target on which the request has an effect."""
    choices = request.inputs.model_dump(mode="json", exclude_none=True)
    common = Corrected(at=now(), by=workspace.by, posts=(), choices=choices, afresh=forget, recipe=request.recipe)
    events = [common.model_copy(update={"posts": tuple(scan.id for scan in each.pair.post)}) for each in targets]
    with workspace.store.rehearsal() as db:
        workspace.store.rehearse(db, *events)
        groups = {(target.post.wafer_key, target.post.lot_key) for target in targets}
        pairing = pair_scope(db, scopes.scope_around(db, groups), planner.rules_of)
        pairs = {scan_id: pair for pair in pairing.pairs for scan_id in ids_of(pair.post)}

        def makes_a_difference(target: Target) -> bool:
            pair, plan = pairs.get(target.post.id), target.plan
            if pair is None or plan is None or revisions.entry(db, plan.id).progress == Progress.SET_ASIDE:
                return True
            document = current_results.document(db, plan.id)
            if document and document["inputs"]["program_version"] != VERSION:
                return True
            same_scans = [scan.id for scan in (*pair.pre, *pair.before_step)] == [
                file.scan_id for file in (*plan.pre, *plan.before_step)
            ]
            return not same_scans or _essence(setup_of(pair, pairing, workspace.settings)) != _essence(plan.setup())

        return [event for event, target in zip(events, targets, strict=True) if makes_a_difference(target)]


def _essence(setup: Setup) -> object:
    """What a new revision must differ in. A recipe's spelling and a warning's wording may change with the release."""
    origins = {name: label_key(origin) for name, origin in setup.origins.items()}
    return setup.inputs, label_key(setup.recipe), origins, [warning.code for warning in setup.warnings]
