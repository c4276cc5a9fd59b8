"""`reprocess`: other inputs for results that exist."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from sqlite3 import Connection

from waferstress.actions.workspace import Desk
from waferstress.errors import InputError
from waferstress.pipeline.planner import pairs_in
from waferstress.pipeline.reader import read
from waferstress.pipeline.setups import corrections_of, setup_of
from waferstress.recipes import Choices, RecipeBook
from waferstress.scan import label_key
from waferstress.store import arrivals, revisions
from waferstress.store import scopes as scope
from waferstress.store.events import Corrected, Planned
from waferstress.store.store import now


@dataclass(frozen=True)
class Selection:
    """`wafer` and `lot` may hold wildcards."""

    wafer: str = "*"
    lot: str | None = None
    step: str | None = None
    result_id: str | None = None


def select(desk: Desk, selection: Selection) -> list[Planned]:
    """The present revision of each matching post scan."""
    with desk.store.ledger() as db:
        plans = revisions.wanted_plans(db, selection.wafer, selection.lot)
    # An ID may itself hold * or ?, and then it means that wafer alone.
    plans = [plan for plan in plans if label_key(plan.wafer_id) == label_key(selection.wafer)] or plans
    return [
        plan
        for plan in plans
        if selection.step is None or label_key(plan.step or "") == label_key(selection.step)
        if selection.result_id in (None, plan.revision.result_id)
    ]


def refuse_several_films(plans: Sequence[Planned], given: Choices) -> None:
    """One thickness for two layers, or for two wafers that only share an ID, would make one of them wrong."""
    by_wafer: defaultdict[str, list[Planned]] = defaultdict(list)
    for plan in plans:
        by_wafer[label_key(plan.wafer_id)].append(plan)
    for found in by_wafer.values():
        lots = {label_key(plan.lot or "") for plan in found}
        of_the_wafer = given.stated().keys() - {"algorithm", "model"}
        if (len(lots) > 1 and of_the_wafer) or (given.film_thickness and _several_films(found)):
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


def correct(desk: Desk, corrections: Sequence[tuple[Planned, Choices]], *, afresh: bool) -> list[Planned]:
    """The revisions that stand afterwards. A correction that would change nothing makes no new one."""
    book = desk.settings.book()
    events = []
    for plan, given in corrections:
        event = Corrected(
            at=now(),
            wafer=label_key(plan.wafer_id),
            posts=tuple(file.scan_id for file in plan.post),
            choices=given.model_dump(mode="json", exclude_none=True),
            afresh=afresh,
        )
        with desk.store.ledger() as db:
            if _makes_a_difference(db, plan, event, book):
                events.append(event)
    with desk.store.ledger() as db:
        desk.store.record(db, *events)
    desk.plan_all()
    posts = {plan.post[0].scan_id for plan, _ in corrections}
    wafers = dict.fromkeys((plan.wafer_id, plan.lot) for plan, _ in corrections)
    plans = (plan for wafer, lot in wafers for plan in select(desk, Selection(wafer, lot)))
    return list({plan.revision.result_id: plan for plan in plans if plan.post[0].scan_id in posts}.values())


def reread(desk: Desk, selection: Selection) -> int:
    """Read the wafers' archived files with today's format settings, and say how many there were."""
    with desk.store.ledger() as db:
        files = arrivals.of_wafers(db, selection.wafer, selection.lot)
    if not files:
        raise InputError("no archived scan matches; `waferstress results` lists the wafers")
    formats = desk.settings.formats()
    renamed = {(file.name, file.sha256): file.source for file in files if file.source in formats}
    files = [replace(file, source=renamed.get((file.name, file.sha256), file.source)) for file in files]
    events = [read(desk.store, file, formats, desk.sandbox) for file in desk.progress(files, "Reading scans")]
    if faults := [event.reason for event in events if event.reason]:
        raise InputError(f"{faults[0]}. Nothing was changed")
    with desk.store.ledger() as db:
        desk.store.record(db, *events)
    desk.plan_all()
    return len(events)


def _makes_a_difference(db: Connection, plan: Planned, event: Corrected, book: RecipeBook) -> bool:
    if revisions.entry(db, plan.revision.result_id).state == "set_aside":
        return True
    around = scope.scope_of(db, event.wafer, plan.lot and label_key(plan.lot))
    pairing, _ = pairs_in(db, around, book)
    for pair in pairing.pairs:
        if corrections_of(pair, [event]):
            setup = setup_of(pair, replace(pairing, corrections=[*pairing.corrections, event]), book)
            return (setup.inputs, setup.origins, setup.warnings) != (plan.inputs, plan.origins, plan.warnings)
    return True
