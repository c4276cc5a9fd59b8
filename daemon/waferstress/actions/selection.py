"""Finds the results that a correction is meant for, and asks which where it could be for several films."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from waferstress.errors import ConflictError, InputError
from waferstress.inputs import inputs_about
from waferstress.pairing.values import KnownScan, Pair
from waferstress.pipeline.scan_manager import Planner
from waferstress.pipeline.scan_manager.pairs import pair_scope
from waferstress.pipeline.scan_manager.planner import wanted_ids
from waferstress.pipeline.scan_manager.result_ids import series_name
from waferstress.pipeline.scan_manager.thicknesses import describe_film
from waferstress.results.series import MIN_POINTS
from waferstress.scan import label_key
from waferstress.store.events import Planned
from waferstress.store.ledger import Ledger
from waferstress.store.ledger.of_results import revisions
from waferstress.store.ledger.of_scans import scans, scopes

_HARMLESS = {"film_thickness_tolerance", "stress_limits_mpa"}
"""Inputs about a film that can't change its stress, and so may go to several."""


@dataclass(frozen=True)
class Selection:
    """Which results are meant. `wafer` and `lot` may hold wildcards."""

    wafer: str = "*"
    lot: str | None = None
    step: str | None = None
    result_id: str | None = None
    every_film: bool = False
    """The person means all that match, even where those are several films of one wafer."""
    scan_id: str | None = None
    """One post scan, which may still be waiting."""
    whole_film: bool = False
    """With `result_id`: also the other results of its film and of its series."""


@dataclass(frozen=True)
class Target:
    """A post scan to correct, with its present result. One that still waits for a pre scan has none."""

    pair: Pair
    plan: Planned | None
    film: int = -1
    """The same for those of one wafer that are surely of one film."""

    @property
    def post(self) -> KnownScan:
        return self.pair.post[0]

    def label(self, name: str) -> str:
        """The key of its lot or step, as its result shows them."""
        return label_key(getattr(self.plan or self.post, name) or "")


def select(db: Ledger, planner: Planner, selection: Selection, *, and_waiting: bool) -> list[Target]:
    if selection.scan_id:
        scan = scans.with_id(db, selection.scan_id)
        groups = [(scan.known.wafer_key, scan.known.lot_key)] if scan else []
    elif selection.result_id is None:
        groups = revisions.groups_matching(db, selection.wafer, selection.lot)
    elif entry := revisions.find(db, selection.result_id):
        if not entry.standing.is_wanted:
            successor = f"; the current one is {entry.successor}" if entry.successor else ""
            raise ConflictError(f"result {entry.id} is no longer current{successor}. Nothing was changed")
        groups = [revisions.group_of(db, entry.id)]
    else:
        groups = []
    wafer = label_key(selection.wafer)
    targets = list(_targets(db, planner, groups))
    if selection.result_id:
        asked = [target for target in targets if target.plan and target.plan.id == selection.result_id]
        films = {target.film for target in asked} if selection.whole_film else set()
        series = {series_name(target.pair) for target in asked} if selection.whole_film else set()
        members = [target for target in targets if series and series_name(target.pair) in series]
        films |= {target.film for target in members if len(members) >= MIN_POINTS}
        targets = [target for target in targets if target.film in films] or asked
    return [
        target
        for target in targets
        if target.plan or and_waiting
        if target.post.wafer_key == wafer or _matches(target.post.wafer_key, wafer)
        if not selection.lot or (target.label("lot") and _matches(target.label("lot"), label_key(selection.lot)))
        if selection.step is None or target.label("step") == label_key(selection.step)
        if selection.scan_id in (None, *(scan.id for scan in target.pair.post))
    ]


def of_one_film(targets: Sequence[Target], names: set[str]) -> list[Target]:
    """Narrow one wafer ID's targets to those that take these inputs, or raise InputError to ask which is meant.

    One thickness for two layers, or for two wafers that only share an ID, would make one of them wrong.
    """
    if "film_change" not in names and "recipe" not in names and names & inputs_about("film"):
        # A film's anneals and its removal follow what is said of its deposition.
        posts = {target.post.id for target in targets}
        later = [target for target in targets if target.pair.deposition and target.pair.deposition[0].id in posts]
        if names <= inputs_about("film") - {"stress_limits_mpa"}:
            targets = [target for target in targets if target not in later]
    films = defaultdict(list)
    for target in targets:
        films[target.label("lot"), target.film].append(target)
    of_several_lots = len({lot for lot, _ in films}) > 1 and names - {"algorithm", "model"}
    if of_several_lots or (len(films) > 1 and names & {*inputs_about("film"), "recipe"} - _HARMLESS):
        options = "; ".join(
            f"{film[-1].plan.id if film[-1].plan else 'no result yet'} ({describe_film([each.pair for each in film])})"
            for film in list(films.values())[-8:]
        )
        raise InputError(
            f"wafer {targets[0].post.wafer_id} has results of several lots or films: {options}. "
            "Say which by its lot, step or result (--lot, --step, --result; or --all). It was left as it is"
        )
    return list(targets)


def _targets(db: Ledger, planner: Planner, groups: Sequence[scopes.Group]) -> Iterator[Target]:
    wanted = set(groups)
    done: set[scopes.Group] = set()
    for group in groups:
        if group in done:
            continue
        pairing = pair_scope(db, scopes.scope_around(db, [group]), planner.rules_of)
        here = {each for each in wanted - done if pairing.scope.holds(*each)} if len(wanted) > 1 else wanted
        done |= here
        films = {id(pair): number for number, film in enumerate(pairing.films) for pair in film}
        entries = revisions.in_scope(db, pairing.scope)
        known = {entry.id for entry in entries}
        for pair, result_id in zip(pairing.pairs, wanted_ids(pairing, entries), strict=True):
            if (pair.post[0].wafer_key, pair.post[0].lot_key) in here and result_id in known:
                yield Target(pair, revisions.plan(db, result_id), films[id(pair)])
        for number, wait in enumerate(pairing.waiting, start=len(pairing.films)):
            if wait.scan.phase == "post" and (wait.scan.wafer_key, wait.scan.lot_key) in here:
                yield Target(Pair((), (wait.scan,)), None, number)


def _matches(key: str, pattern: str) -> bool:
    return fnmatchcase(key, pattern.replace("[", "[[]"))
