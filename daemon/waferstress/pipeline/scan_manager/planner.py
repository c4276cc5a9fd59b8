"""Plans a revision for each pair that has none, and notes which results are wanted and which scans wait."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

from waferstress.inputs import Revision
from waferstress.pairing.values import Pair, Rules, Waiting
from waferstress.pipeline.scan_manager.changes import describe_changes
from waferstress.pipeline.scan_manager.pairs import Pairing, ids_of, pair_scope, rules_of
from waferstress.pipeline.scan_manager.result_ids import result_id
from waferstress.pipeline.scan_manager.setups import setup_of
from waferstress.results.folders import wafer_folder
from waferstress.results.pending import Pending
from waferstress.settings.model import Settings
from waferstress.store.events import Planned, short_id
from waferstress.store.ledger import Ledger, outstanding, progress, revisions, scopes
from waferstress.store.ledger.revisions import Entry
from waferstress.store.ledger.scans import StoredScan
from waferstress.store.ledger.scopes import Scope
from waferstress.store.store import Store, now

Record = Callable[[Planned], None]


class Planner:
    def __init__(self, settings: Settings) -> None:
        self.book = settings.book()
        rules = {name: rules_of(self.book, name) for name in sorted(self.book.recipes)}
        self.rules_digest = short_id(repr(rules) if any(rule != Rules() for rule in rules.values()) else None)
        """Changes with the settings that have a say in pairing."""

    def plan_next(self, store: Store) -> bool:
        """Plan one scope. False when every wafer is up to date."""
        try:
            with store.ledger() as db:
                if scope := scopes.next_unplanned(db):
                    self.plan(db, scope, partial(store.record, db), now())
        except (ValueError, LookupError, ArithmeticError):
            # This wafer's scans have met a fault of ours. It stays reported, and the others go first.
            with store.ledger() as db:
                scopes.postpone_next(db)
            raise
        return scope is not None

    def plan(self, db: Ledger, scope: Scope, record: Record, at: datetime) -> list[str]:
        """Bring a scope up to date, and give the ids of the results that were not wanted before."""
        pairing = pair_scope(db, scope, self.book)
        scopes.mark_planned(db, pairing.scope)
        progress.note_settings_used(db, "rules", self.rules_digest)
        # A post scan that was read again or relabelled may have left its results under another wafer.
        former_ids = {id for pair in pairing.pairs for scan in pair.post for id in scan.former_ids}
        moved = [entry for entry in revisions.of_post_scans(db, former_ids) if not entry.standing.is_wanted]
        entries = {entry.id: entry for entry in (*moved, *revisions.in_scope(db, pairing.scope))}
        replacements = {entry.replaces: entry.id for entry in entries.values() if entry.replaces}
        by_post: defaultdict[str, list[Entry]] = defaultdict(list)
        for entry in entries.values():
            by_post[entry.post_id].append(entry)

        wanted = []
        successors: dict[str, str] = {}
        for pair in pairing.pairs:
            wanted_id = result_id(pair, pairing)
            while wanted_id in replacements:
                wanted_id = replacements[wanted_id]
            earlier = [entry for scan_id in ids_of(pair.post) for entry in by_post[scan_id]]
            if wanted_id not in entries:
                elsewhere = revisions.of_post_scans(db, ids_of(pair.post))
                record(self._new_revision(db, Revision(wanted_id, at), pair, pairing, elsewhere))
                entries[wanted_id] = revisions.entry(db, wanted_id)
            wanted.append(wanted_id)
            successors |= {entry.id: wanted_id for entry in earlier}
        revisions.want(db, entries.values(), set(wanted), successors)
        waiting = [_as_pending(wait, pairing.scans[wait.scan.id]) for wait in pairing.waiting]
        outstanding.set_waiting(db, pairing.scope, waiting)
        return [id for id in wanted if not entries[id].standing.is_wanted]

    def _new_revision(
        self, db: Ledger, revision: Revision, pair: Pair, pairing: Pairing, earlier: Sequence[Entry]
    ) -> Planned:
        post = pair.post[0]
        # "w01" and "W01" are one wafer, and a Windows share could not show a folder for each.
        folder = revisions.wafer_folder(db, post.wafer_key) or wafer_folder(post.wafer_id)
        planned = Planned(
            revision=revision,
            pre=tuple(pairing.scans[scan.id].file for scan in pair.pre),
            post=tuple(pairing.scans[scan.id].file for scan in pair.post),
            points=sum(pairing.scans[scan.id].facts.points for scan in (*pair.pre, *pair.post)),
            folder=f"{folder}/{revision.result_id}",
            **vars(setup_of(pair, pairing, self.book)),
        )
        if not earlier:
            return planned
        last = max(earlier, key=lambda entry: (entry.standing.is_shown, entry.standing.is_wanted, entry.revision))
        number = max(entry.revision for entry in earlier) + 1
        changes = describe_changes(revisions.plan(db, last.id), planned)
        return planned.model_copy(
            update={"revision": replace(revision, number=number, supersedes=last.id, changes=changes)}
        )


def _as_pending(wait: Waiting, stored: StoredScan) -> tuple[Pending, float | None]:
    scan, file = wait.scan, stored.file
    urgent_at = None if wait.patience is None else stored.received_at + wait.patience.total_seconds()
    when = scan.time.isoformat(timespec="seconds")
    pending = Pending(scan.id, scan.wafer_id, scan.lot, scan.phase, file.name, file.source, when, wait.reason, False)
    return pending, urgent_at
