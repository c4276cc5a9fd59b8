"""The third stage: the known scans of a wafer become pairs, and each new pair a planned revision."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from sqlite3 import Connection

from waferstress.inputs import Revision
from waferstress.pairing.manager import pair_scans
from waferstress.pairing.values import Pair, Rules, Waiting
from waferstress.pipeline.changes import describe_changes
from waferstress.pipeline.setups import Pairing, Scans, corrections_of, post_ids, setup_of
from waferstress.recipes import RecipeBook, Setup
from waferstress.results.folders import wafer_folder
from waferstress.results.pending import Pending
from waferstress.scan import label_key
from waferstress.store import arrivals, revisions, scopes
from waferstress.store.arrivals import StoredScan
from waferstress.store.events import Corrected, Planned, short_id
from waferstress.store.revisions import Entry
from waferstress.store.scopes import Scope
from waferstress.store.store import Store, now


def plan_next(store: Store, book: RecipeBook) -> bool:
    """False when every wafer is up to date."""
    try:
        with store.ledger() as db:
            if scope := scopes.take_unplanned(db):
                plan(store, db, scope, book)
    except (ValueError, LookupError, ArithmeticError):
        # This wafer's scans have met a fault of ours. It stays reported, and the others go first.
        with store.ledger() as db:
            scopes.postpone_next(db)
        raise
    return scope is not None


def plan(store: Store, db: Connection, scope: Scope, book: RecipeBook) -> None:
    pairing, waiting = pairs_in(db, scope, book)
    scans = pairing.scans
    by_post: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in revisions.entries(db, scope):
        by_post[entry.post_id].append(entry)

    wanted = []
    successors: dict[str, str] = {}
    for pair in pairing.pairs:
        result_id = _result_id(pair, scans, corrections_of(pair, pairing.corrections))
        earlier = [entry for name in post_ids(pair) for entry in by_post[name]]
        wanted.append(result_id)
        successors |= {entry.id: result_id for entry in earlier}
        if all(entry.id != result_id for entry in earlier):
            store.record(db, _new_revision(db, result_id, pair, scans, setup_of(pair, pairing, book), earlier))
    revisions.want(db, scope, wanted, successors)
    revisions.set_waiting(db, scope, [_waiting_row(wait, scans[wait.scan.id]) for wait in waiting])


def pairs_in(db: Connection, scope: Scope, book: RecipeBook) -> tuple[Pairing, list[Waiting]]:
    scans = {scan.known.id: scan for wafer in scope.wafers for scan in arrivals.scans_of(db, wafer, scope.lot)}
    known = [scan.known for scan in scans.values() if not scan.withdrawn]
    pairs, waiting = pair_scans(known, lambda recipe: rules_of(book, recipe), scope.by_hand)
    return Pairing(scans, pairs, scopes.corrections(db, scope)), waiting


def rules_of(book: RecipeBook, name: str | None) -> Rules:
    recipe = book.recipe(name)
    return Rules(tuple(sorted({angle % 180 for angle in recipe.angles or ()})), recipe.reference)


def _result_id(pair: Pair, scans: Scans, corrections: Sequence[Corrected]) -> str:
    """The same whatever the order of arrival. The recipe is no part of it: editing one leaves old results alone."""
    sides = [[(scan.id, scans[scan.id].facts.edition()) for scan in side] for side in (pair.pre, pair.post)]
    digest = short_id(sides, [warning.code for warning in pair.warnings], [c.at.timestamp() for c in corrections])
    post = pair.post[0]
    return f"{post.time:%Y%m%d-%H%M}-{digest}" if post.time_is_stated else digest


def _new_revision(
    db: Connection, result_id: str, pair: Pair, scans: Scans, setup: Setup, earlier: Sequence[Entry]
) -> Planned:
    wafer_id = pair.post[0].wafer_id
    # "w01" and "W01" are one wafer, and a Windows share could not show a folder for each.
    folder = revisions.any_folder(db, label_key(wafer_id)) or wafer_folder(wafer_id)
    planned = Planned(
        revision=Revision(result_id, now()),
        pre=tuple(scans[scan.id].file for scan in pair.pre),
        post=tuple(scans[scan.id].file for scan in pair.post),
        points=sum(scans[scan.id].facts.points for scan in (*pair.pre, *pair.post)),
        folder=f"{folder.partition('/')[0]}/{result_id}",
        **vars(setup),
    )
    if not earlier:
        return planned
    last = max(earlier, key=lambda entry: (entry.current, entry.wanted, entry.revision))
    changes = describe_changes(revisions.job(db, last.id).plan, planned)
    number = max(entry.revision for entry in earlier) + 1
    return planned.model_copy(update={"revision": Revision(result_id, now(), number, last.id, changes)})


def _waiting_row(wait: Waiting, stored: StoredScan) -> tuple[str, str, str | None, float | None, str]:
    scan, file = wait.scan, stored.file
    urgent_at = None if wait.patience is None else stored.received_at + wait.patience.total_seconds()
    when = scan.time.isoformat(timespec="seconds")
    entry = Pending(scan.id, scan.wafer_id, scan.lot, scan.phase, file.name, file.source, when, wait.reason, False)
    return scan.id, label_key(scan.wafer_id), scan.lot_key, urgent_at, json.dumps(asdict(entry))
