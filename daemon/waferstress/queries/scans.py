"""Questions about single files and scans: has mine arrived, what is it taken for, and what could it pair with?"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from waferstress.pairing.similar import similar_ids
from waferstress.pairing.values import KnownScan, agree, are_strangers, same_line
from waferstress.store.events import Facts, Labels
from waferstress.store.ledger import Ledger, reading
from waferstress.store.ledger.connection import iso_time
from waferstress.store.ledger.of_results import outstanding
from waferstress.store.ledger.of_scans import arrivals, scans, wafers
from waferstress.store.ledger.of_scans.arrivals import Arrival
from waferstress.store.ledger.of_scans.scopes import Scope

_LOTS_TO_OFFER = 5


@dataclass(frozen=True)
class FileView:
    """A file that has arrived, and what it is taken for."""

    id: str
    """The scan's id once it has one, and else the file's."""
    name: str
    source: str
    received_at: str
    holds: Literal["unread", "rejected", "scan", "table", "thicknesses"]
    reason: str | None = None
    """Why it was rejected."""
    labels: Labels | None = None
    """Of a scan, as they stand."""
    time: str | None = None
    """When the scan was taken."""
    operator: str | None = None
    radius_m: float | None = None
    bow_um: float | None = None
    is_copy: bool = False
    is_relabelled: bool = False
    is_withdrawn: bool = False
    is_paired_by_hand: bool = False


def latest_arrivals(data_dir: Path, most: int) -> list[FileView]:
    """The newest first. A file is safe in the archive as soon as it is listed."""
    with reading(data_dir) as db:
        return [_view(db, arrival) for arrival in arrivals.latest(db, most)]


def scan_or_file(data_dir: Path, id: str) -> FileView | None:
    """By the id of a file, or any id that a scan has had."""
    with reading(data_dir) as db:
        arrival = arrivals.known_as(db, id)
        return _view(db, arrival) if arrival else None


def likely_pre_scans(data_dir: Path, post_id: str, most: int = 12) -> list[FileView]:
    """The scans that a post scan could be measured against, the likeliest first.

    They are its own wafer's earlier scans, and the unpaired pre scans of other IDs, similar ones first.
    """
    with reading(data_dir) as db:
        if (stored := scans.with_id(db, post_id)) is None:
            return []
        post = stored.known
        lots = [post.lot_key, *wafers.latest_lots(db, post.wafer_key, _LOTS_TO_OFFER)]
        scope = Scope(frozenset((post.wafer_key, lot) for lot in [lot for lot in lots if lot] or lots))
        own = [each.known for each in scans.in_scope(db, scope) if each.known.id != post.id]
        own = [scan for scan in own if scan.phase == "pre" or scan.time < post.time]
        own.sort(key=lambda scan: _unlikeliness(scan, post))
        unpaired = [item for item in outstanding.waiting(db) if item.phase == "pre"]
        similar = similar_ids(post.wafer_id, (item.wafer_id or "" for item in unpaired))
        unpaired.sort(key=lambda item: similar.index(item.wafer_id) if item.wafer_id in similar else len(similar))
        ids = dict.fromkeys([*(scan.id for scan in own[: most - 4]), *(item.id for item in unpaired[:most])])
        views = [_view(db, arrival) for id in ids if (arrival := arrivals.known_as(db, id))]
    return [view for view in views if not view.is_withdrawn][:most]


def _unlikeliness(scan: KnownScan, post: KnownScan) -> tuple[object, ...]:
    fits = agree(scan.lot_key, post.lot_key) and same_line(scan.angle_deg, post.angle_deg)
    return not fits, scan.phase == "post", scan.time > post.time, are_strangers(scan, post), abs(post.time - scan.time)


def _view(db: Ledger, arrival: Arrival) -> FileView:
    received_at, holds, reason, facts_json = arrivals.outcome_of(db, arrival.id)
    file = (arrival.name, arrival.source, iso_time(received_at))
    if facts_json is None:
        return FileView(arrival.id, *file, "rejected" if reason else holds or "unread", reason)
    facts = Facts.model_validate_json(facts_json)
    stored = scans.with_id(db, facts.scan_id)
    return FileView(
        facts.scan_id,
        *file,
        "scan",
        labels=Labels(**facts.model_dump(include=set(Labels.model_fields))),
        time=facts.measured_at.isoformat(timespec="seconds") if facts.measured_at else iso_time(arrival.file_time),
        operator=facts.operator,
        radius_m=facts.radius_m,
        bow_um=facts.bow_um,
        is_copy=any(copy.position < arrival.position for copy in arrivals.copies_of(db, facts.scan_id)),
        is_relabelled=facts.labels is not None,
        is_withdrawn=stored is not None and scans.is_withdrawn(db, stored),
        is_paired_by_hand=stored is not None and scans.pairing_by_hand(db, stored) is not None,
    )
