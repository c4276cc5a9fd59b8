"""Plans a revision for each pair that has none, and notes which results are wanted and which scans wait."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, replace
from datetime import datetime
from functools import partial

from waferstress.inputs import Revision
from waferstress.pairing.values import KnownScan, Pair, Rules, Waiting
from waferstress.pipeline.scan_manager.changes import describe_changes
from waferstress.pipeline.scan_manager.corrections import ids_of
from waferstress.pipeline.scan_manager.pairs import Pairing, pair_scope, pairing_rules
from waferstress.pipeline.scan_manager.result_ids import result_id, series_name
from waferstress.pipeline.scan_manager.setups import setup_of
from waferstress.pipeline.scan_manager.thicknesses import placed
from waferstress.results.folders import wafer_folder
from waferstress.results.pending import Pending
from waferstress.scan import label_key
from waferstress.settings.model import Settings
from waferstress.store.events import Corrected, Event, Planned, ScanFile, short_id
from waferstress.store.ledger import Ledger, progress
from waferstress.store.ledger.of_results import outstanding, revisions
from waferstress.store.ledger.of_results.revisions import Entry
from waferstress.store.ledger.of_scans import scopes, thicknesses, wafers
from waferstress.store.ledger.of_scans.scans import StoredScan
from waferstress.store.ledger.of_scans.scopes import Scope
from waferstress.store.store import Store, now

Record = Callable[[Event], None]


class Planner:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.rules_of = settings, pairing_rules(settings)
        self.rules_digest = _digest_of(
            {label_key(name): self.rules_of(name) for name in settings.recipes}, self.rules_of(None)
        )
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

    def plan(self, db: Ledger, scope: Scope, record: Record, at: datetime, by: str | None = None) -> list[str]:
        """Bring a scope up to date, and give the ids of the results that were not wanted before."""
        pairing, unplaced = self._pair_and_place_thicknesses(db, scope, record, at)
        scopes.mark_planned(db, pairing.scope)
        progress.note_settings_used(db, "rules", self.rules_digest)
        # A post scan that was read again or relabelled may have left its results under another wafer.
        former_ids = {id for pair in pairing.pairs for scan in pair.post for id in scan.former_ids}
        moved = [entry for entry in revisions.of_post_scans(db, former_ids) if not entry.standing.is_wanted]
        entries = {entry.id: entry for entry in (*moved, *revisions.in_scope(db, pairing.scope))}
        by_post: defaultdict[str, list[Entry]] = defaultdict(list)
        for entry in entries.values():
            by_post[entry.post_id].append(entry)

        wanted: dict[str, str | None] = {}
        successors: dict[str, str] = {}
        for pair, wanted_id in zip(pairing.pairs, wanted_ids(pairing, entries.values()), strict=True):
            if wanted_id not in entries:
                record(self._new_revision(db, Revision(wanted_id, at, by=by), pair, pairing))
                entries[wanted_id] = revisions.entry(db, wanted_id)
            wanted[wanted_id] = f"{entries[wanted_id].folder.partition('/')[0]}/{series_name(pair)}"
            successors |= {entry.id: wanted_id for scan_id in ids_of(pair.post) for entry in by_post[scan_id]}
        revisions.want(db, entries.values(), wanted, successors)
        waiting = [_as_pending(wait, pairing.scans[wait.scan.id]) for wait in pairing.waiting]
        outstanding.set_waiting(
            db, pairing.scope, [*waiting, *((item, 0 if item.needs_person else None) for item in unplaced)]
        )
        return [id for id in wanted if not entries[id].standing.is_wanted]

    def _pair_and_place_thicknesses(
        self, db: Ledger, scope: Scope, record: Record, at: datetime
    ) -> tuple[Pairing, list[Pending]]:
        """A thickness that finds its film is recorded at once, since that narrows the choice for the others."""
        while True:
            pairing = pair_scope(db, scope, self.rules_of)
            outcomes = [placed(row, pairing, at) for row in thicknesses.open_in(db, pairing.scope)]
            if (given := next((each for each in outcomes if isinstance(each, Corrected)), None)) is None:
                return pairing, [each for each in outcomes if isinstance(each, Pending)]
            record(given)

    def _new_revision(self, db: Ledger, revision: Revision, pair: Pair, pairing: Pairing) -> Planned:
        def files(side: Sequence[KnownScan]) -> tuple[ScanFile, ...]:
            return tuple(pairing.scans[scan.id].file for scan in side)

        post = pair.post[0]
        # "w01" and "W01" are one wafer, and a Windows share could not show a folder for each.
        folder = wafers.results_folder(db, post.wafer_key) or wafer_folder(post.wafer_id)
        planned = Planned(
            revision=revision,
            pre=files(pair.pre),
            post=files(pair.post),
            before_step=files(pair.before_step),
            points=sum(pairing.scans[scan.id].facts.points for scan in (*pair.pre, *pair.post, *pair.before_step)),
            folder=f"{folder}/{revision.result_id}",
            **vars(setup_of(pair, pairing, self.settings)),
        )
        if not (earlier := revisions.of_post_scans(db, ids_of(pair.post))):
            return planned
        last = max(earlier, key=lambda entry: (entry.standing.is_shown, entry.standing.is_wanted, entry.revision))
        number = max(entry.revision for entry in earlier) + 1
        changes = describe_changes(revisions.plan(db, last.id), planned)
        return planned.model_copy(
            update={"revision": replace(revision, number=number, supersedes=last.id, changes=changes)}
        )


def wanted_ids(pairing: Pairing, entries: Iterable[Entry]) -> Iterator[str]:
    """The id of each pair's present revision."""
    replacements = {entry.replaces: entry.id for entry in entries if entry.replaces}
    for pair in pairing.pairs:
        wanted_id = result_id(pair, pairing)
        while wanted_id in replacements:
            wanted_id = replacements[wanted_id]
        yield wanted_id


def _digest_of(by_recipe: dict[str, Rules], default: Rules) -> str:
    """Settings that the first release had too give that release's digest, so an upgrade pairs nothing anew."""
    by_recipe = dict(sorted(by_recipe.items()))
    is_special = any(repr(rules) != repr(Rules()) for rules in by_recipe.values())
    everything = [*by_recipe.items(), ("", default)]
    later = [(name, astuple(rules)) for name, rules in everything if rules != Rules(rules.angles, rules.reference)]
    return short_id(repr(by_recipe) if is_special else None, *map(repr, later))


def _as_pending(wait: Waiting, stored: StoredScan) -> tuple[Pending, float | None]:
    scan, file, facts = wait.scan, stored.file, stored.facts
    urgent_at = None if wait.patience is None else stored.received_at + wait.patience.total_seconds()
    labels = (scan.wafer_id, scan.lot, scan.phase, file.name, file.source, scan.time.isoformat(timespec="seconds"))
    return Pending(scan.id, *labels, wait.reason, False, facts.radius_m, facts.bow_um, facts.operator), urgent_at
