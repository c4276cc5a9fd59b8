"""`reprocess`: other inputs for results that exist."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from waferstress.actions.deciding import Outcome, decide, published
from waferstress.actions.workspace import Workspace
from waferstress.errors import InputError
from waferstress.inputs import HEADER_INPUTS, inputs_about
from waferstress.pipeline.reader import read
from waferstress.pipeline.scan_manager.pairs import ids_of, pair_scope
from waferstress.pipeline.scan_manager.setups import setup_of
from waferstress.recipes import Choices, RecipeBook
from waferstress.scan import label_key
from waferstress.store.events import Corrected, Planned
from waferstress.store.ledger import Ledger, arrivals, revisions, scopes
from waferstress.store.ledger.states import Progress
from waferstress.store.store import now


@dataclass(frozen=True)
class Selection:
    """Which results are meant. `wafer` and `lot` may hold wildcards."""

    wafer: str = "*"
    lot: str | None = None
    step: str | None = None
    result_id: str | None = None


@dataclass(frozen=True)
class Request:
    selection: Selection
    inputs: Choices
    if_none_match: str | None = "no result matches; `waferstress show WAFER` tells why"


def reprocess(workspace: Workspace, requests: Sequence[Request], *, forget: bool = False) -> Outcome:
    """Make a new revision of each selected result. With `forget`, its earlier corrections no longer count."""
    outcome, events, unchanged, book = Outcome(), [], 0, workspace.settings.book()
    workspace.plan_all()
    for request in requests:
        plans = select(workspace, request.selection)
        _refuse_several_films(plans, request.inputs)
        if not plans and request.if_none_match:
            outcome.refusals.append(request.if_none_match)
        for plan in plans:
            choices = request.inputs.model_dump(mode="json", exclude_none=True)
            event = Corrected(at=now(), posts=tuple(file.scan_id for file in plan.post), choices=choices, afresh=forget)
            with workspace.store.ledger() as db:
                if _makes_a_difference(db, plan, event, book):
                    events.append(event)
                else:
                    unchanged += 1
    outcome.revised = decide(workspace, events)
    if unchanged:
        outcome.notes.append(f"Left as they are, since they have these inputs already: {unchanged}.")
    return published(workspace, outcome)


def reread(workspace: Workspace, selection: Selection) -> Outcome:
    """Read the wafers' archived files again, with today's format settings."""
    with workspace.store.ledger() as db:
        files = arrivals.of_wafers(db, selection.wafer, selection.lot)
    if not files:
        raise InputError("no archived scan matches; `waferstress results` lists the wafers")
    formats = workspace.settings.formats()
    renamed = {(file.name, file.sha256): file.source for file in files if file.source in formats}
    files = [replace(file, source=renamed.get((file.name, file.sha256), file.source)) for file in files]
    events = [read(workspace.store, file, formats, workspace.run) for file in workspace.track(files, "Reading scans")]
    if faults := [event.reason for event in events if event.reason]:
        raise InputError(f"{faults[0]}. Nothing was changed")
    return published(workspace, Outcome(decide(workspace, events), [f"Files read again: {len(events)}."]))


def select(workspace: Workspace, selection: Selection) -> list[Planned]:
    """The present revision of each matching post scan."""
    with workspace.store.ledger() as db:
        plans = revisions.wanted_plans(db, selection.wafer, selection.lot)
    # An ID may itself hold * or ?, and then it means that wafer alone.
    plans = [plan for plan in plans if label_key(plan.wafer_id) == label_key(selection.wafer)] or plans
    return [
        plan
        for plan in plans
        if selection.step is None or label_key(plan.step or "") == label_key(selection.step)
        if selection.result_id in (None, plan.revision.result_id)
    ]


def _refuse_several_films(plans: Sequence[Planned], given: Choices) -> None:
    """One thickness for two layers, or for two wafers that only share an ID, would make one of them wrong."""
    by_wafer: defaultdict[str, list[Planned]] = defaultdict(list)
    for plan in plans:
        by_wafer[label_key(plan.wafer_id)].append(plan)
    for found in by_wafer.values():
        lots = {label_key(plan.lot or "") for plan in found}
        of_the_wafer = given.stated().keys() - {"algorithm", "model"}
        if (len(lots) > 1 and of_the_wafer) or (
            given.stated().keys() & inputs_about("film") & set(HEADER_INPUTS) and _several_films(found)
        ):
            options = "; ".join(
                f"{plan.revision.result_id} (lot {plan.lot or 'none'}, step {plan.step or 'none'})"
                for plan in found[-8:]
            )
            raise InputError(
                f"wafer {found[0].wafer_id} has results of several lots or films: {options}. "
                "Say which with --lot, --step or --result. Nothing was changed"
            )


def _several_films(plans: Sequence[Planned]) -> bool:
    steps = {label_key(plan.step or "") for plan in plans}
    if len(plans) == 1 or steps != {""}:
        return len(steps) > 1
    # Without steps, one film is told by one pre scan for each angle, and by headers that agree.
    references = {(plan.post[0].angle_deg, plan.pre[0].scan_id) for plan in plans}
    layered = any(warning.code == "earlier_film" for plan in plans for warning in plan.warnings)
    return layered or len(references) > len(dict(references))


def _makes_a_difference(db: Ledger, plan: Planned, event: Corrected, book: RecipeBook) -> bool:
    if revisions.entry(db, plan.id).progress == Progress.SET_ASIDE:
        return True
    group = (label_key(plan.wafer_id), plan.lot and label_key(plan.lot))
    pairing = pair_scope(db, scopes.scope_around(db, [group]), book)
    for pair in pairing.pairs:
        if not ids_of(pair.post).isdisjoint(event.posts):
            setup = setup_of(pair, replace(pairing, decisions=[*pairing.decisions, event]), book)
            return (setup.inputs, setup.origins, setup.warnings) != (plan.inputs, plan.origins, plan.warnings)
    return True
