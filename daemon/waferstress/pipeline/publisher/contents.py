"""Gathers from the ledger what each page shows. The files and the console's pages are made of the same values."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from waferstress.pipeline.publisher.decision_words import in_words
from waferstress.pipeline.scan_manager.corrections import Corrections, in_force
from waferstress.reports.values import ScanLine, SeriesLink, Standing, StoredResult, WaferHistory
from waferstress.reports.wafer import MOST_ROWS
from waferstress.results.decision_line import DecisionLine
from waferstress.results.series import SERIES_PAGE
from waferstress.scan import label_key
from waferstress.store.events import Withdrawn
from waferstress.store.ledger import Ledger
from waferstress.store.ledger.of_results import current_results, outstanding, revisions, series
from waferstress.store.ledger.of_results.revisions import Entry
from waferstress.store.ledger.of_results.states import Progress
from waferstress.store.ledger.of_results.states import Standing as State
from waferstress.store.ledger.of_scans import decisions, scans, scopes, wafers
from waferstress.store.ledger.of_scans.scans import StoredScan
from waferstress.store.ledger.of_scans.scopes import Scope

_LOTS_ON_A_PAGE = 5
_LONG_SERIES = 40
_MOST_LINES = MOST_ROWS + 1
"""One more than a wafer's page lists of scans or of earlier revisions, so that it can tell that there are more."""


@dataclass(frozen=True)
class History(WaferHistory):
    """What a wafer's page shows, and what the console needs beside it to offer the right forms."""

    version: str = ""
    """Changes with each decision about the wafer ID, in whichever lot."""
    relabelled: frozenset[str] = frozenset()
    paired_by_hand: frozenset[str] = frozenset()
    """The ids of the scans of which that is true today."""
    corrected: frozenset[str] = frozenset()
    """The ids of the results that have a person's corrections in force."""


def history_of(db: Ledger, wafer_id: str, lot: str | None = None, *, whole: bool = False) -> History:
    """A wafer's history. Unless it is wanted `whole`, it has only the latest lots, and the ends of a long series."""
    key = label_key(wafer_id)
    lots: Sequence[str | None] = [label_key(lot)] if lot else [None]
    if more := not (lot or whole) and len(latest := wafers.latest_lots(db, key, _LOTS_ON_A_PAGE + 1)) > _LOTS_ON_A_PAGE:
        lots = latest[:-1]
    scope = Scope(frozenset((key, each) for each in lots))
    entries = revisions.in_scope(db, scope, and_without_lot=True)
    stored = sorted(scans.in_scope(db, scope), key=lambda scan: scan.known.time)
    decided = scopes.decisions_in(db, scope)
    withdrawn = scans.withdrawn_among(stored, decided)
    links = series_links(db, {entry.series for entry in entries if entry.series})
    past = [entry.id for entry in entries if entry.standing == State.PAST]
    left_out = set() if whole else {*_middles(db, links), *past[:-_MOST_LINES]}
    stuck = [*outstanding.waiting(db), *outstanding.set_aside(db)]
    stuck = [item for item in stuck if label_key(item.wafer_id or "") == key]
    stuck = [item for item in stuck if not lot or not item.lot or label_key(item.lot) == label_key(lot)]
    # A rejected file has no wafer, but its name often tells.
    in_name = re.compile(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])")
    rejected = [item for item in outstanding.rejected(db) if in_name.search(label_key(item.name))]
    results = (stored_result(db, entry) for entry in entries if entry.id not in left_out)
    names = {id: scan.file.name for scan in stored for id in (scan.known.id, *scan.known.former_ids)}
    corrections = Corrections(decided)
    corrected = {
        scan.known.id
        for scan in stored
        if any(each.choices or each.recipe for each in in_force(corrections.of([scan.known])))
    }
    return History(
        wafer_id=stored[-1].known.wafer_id if stored else wafer_id,
        results=[result for result in results if result],
        scans=[_scan_line(scan, scan.known.id in withdrawn) for scan in stored[0 if whole else -_MOST_LINES :]],
        outstanding=[*reversed(stuck), *reversed(rejected)],
        queued=[entry.id for entry in entries if entry.progress == Progress.PENDING and not entry.standing.is_shown],
        series=links,
        more=more,
        decisions=[
            DecisionLine(each.at.isoformat(timespec="seconds"), each.by, in_words(each, names)) for each in decided
        ],
        relabelled=frozenset(scan.known.id for scan in stored if scan.facts.labels),
        paired_by_hand=frozenset(scans.paired_by_hand_among(stored, decided)),
        corrected=frozenset(entry.id for entry in entries if entry.standing.is_wanted and entry.post_id in corrected),
        version=decisions.history_version(db, key),
    )


def stored_result(db: Ledger, entry: Entry) -> StoredResult | None:
    """None for a result that has never been computed."""
    document = current_results.document(db, entry.id)
    return StoredResult(document, entry.folder, standing_of(db, entry)) if document else None


def standing_of(db: Ledger, entry: Entry) -> Standing:
    """Whether a result still holds, and if not, since when and through whom."""
    if entry.standing != State.PAST:
        return Standing()
    if entry.successor:
        later = revisions.plan(db, entry.successor)
        folder = later.folder if revisions.entry(db, later.id).progress == Progress.DONE else None
        when = later.revision.created_at.isoformat(timespec="seconds")
        if later.revision.supersedes == entry.id:
            return Standing("superseded", folder, later.revision.by, when, "; ".join(later.revision.changes))
        return Standing("superseded", folder)
    plan = revisions.plan(db, entry.id)
    for file in (*plan.post, *plan.pre):
        last = [each for each in decisions.about_scan(db, file.scan_id) if isinstance(each, Withdrawn)][-1:]
        if last and not last[0].undo:
            when = last[0].at.isoformat(timespec="seconds")
            return Standing("withdrawn", None, last[0].by, when, f"{file.name} was withdrawn")
    return Standing("withdrawn", reason="its scans are no longer a pair")


def series_links(db: Ledger, folders: Iterable[str] | None = None) -> list[SeriesLink]:
    """Every series, or those among these folders that have enough results."""
    return [SeriesLink(f"{each.folder}/{SERIES_PAGE}", each.result_ids) for each in series.listed(db, folders)]


def _middles(db: Ledger, links: Sequence[SeriesLink]) -> set[str]:
    """The results of long series that a wafer's page can do without."""
    middles = [id for link in links if len(link.result_ids) > _LONG_SERIES for id in link.result_ids[1:-1]]
    return current_results.trusted_among(db, middles)


def _scan_line(scan: StoredScan, withdrawn: bool) -> ScanLine:
    known, file, facts = scan.known, scan.file, scan.facts
    labels = (known.phase, known.lot, known.step, file.name, file.source, file.time.isoformat())
    return ScanLine(known.id, *labels, withdrawn, facts.radius_m, facts.bow_um, facts.operator)
