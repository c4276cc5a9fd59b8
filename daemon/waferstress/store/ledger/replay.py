"""What each journal entry does to the ledger. New entries and a rebuild both go this way."""

import json
from typing import assert_never

from waferstress.scan import label_key
from waferstress.store.events import Corrected, Dismissed, Event, Paired, Planned, Read, Received, Saved, Withdrawn
from waferstress.store.ledger import decisions, scopes
from waferstress.store.ledger.connection import Ledger


def apply(db: Ledger, event: Event) -> None:
    match event:
        case Received():
            _received(db, event)
        case Read():
            _read(db, event)
        case Paired() | Corrected() | Withdrawn():
            decisions.add(db, event)
            for scan_id in event.subjects:
                scopes.mark_scan_unplanned(db, scan_id, may_free_others=isinstance(event, Withdrawn))
        case Dismissed():
            db.execute("INSERT OR IGNORE INTO dismissed VALUES (?)", (event.id,))
        case Planned():
            _planned(db, event)
        case Saved():
            db.execute("UPDATE results SET checksums = ? WHERE id = ?", (json.dumps(event.checksums), event.result_id))
        case _:
            assert_never(event)


def _received(db: Ledger, event: Received) -> None:
    received_at, file_time = event.received_at.timestamp(), (event.modified_at or event.received_at).timestamp()
    db.execute(
        "INSERT OR IGNORE INTO arrivals (id, source, name, sha256, damage, received_at, file_time)"
        " VALUES (?, ?, ?, ?, ?, ?, ?)",
        (event.id, event.source, event.name, event.sha256, event.damage, received_at, file_time),
    )
    # Bytes that were read before, and come again over an edited copy of them: the edit is undone.
    restored = db.execute(
        "UPDATE arrivals AS a SET restored_at = ? WHERE id = ? AND EXISTS (SELECT 1 FROM arrivals INDEXED BY"
        " arrivals_by_scan WHERE scan_id = a.scan_id AND source = a.source AND name = a.name AND id != a.id)",
        (received_at, event.id),
    )
    if restored.rowcount:
        scopes.mark_arrival_unplanned(db, event.id)
    if event.stamp:
        db.execute("INSERT OR REPLACE INTO stamps VALUES (?, ?, ?)", (event.source, event.name, event.stamp))


def _read(db: Ledger, event: Read) -> None:
    for part, whole in event.growth:
        db.execute(
            "INSERT OR IGNORE INTO growth SELECT ?, ? UNION SELECT part, ? FROM growth WHERE whole = ?",
            (part, whole, whole, part),
        )
    # What the file was taken for until now may be about to leave its wafer.
    scopes.mark_arrival_unplanned(db, event.arrival, may_free_others=True)
    facts = event.facts
    db.execute(
        "UPDATE arrivals SET state = :state, reader = :reader, options = :options, reason = :reason, facts = :facts,"
        " scan_id = :scan_id, scan_time = coalesce(:time, file_time), wafer_key = :wafer, lot_key = :lot"
        " WHERE id = :id",
        {
            "id": event.arrival,
            "state": "rejected" if event.reason else "read",
            "reader": event.reader,
            "options": json.dumps(event.options, sort_keys=True),
            "reason": event.reason,
            "facts": facts and facts.model_dump_json(exclude_defaults=True),
            "scan_id": facts and facts.scan_id,
            "time": facts and facts.measured_at and facts.measured_at.timestamp(),
            "wafer": facts and label_key(facts.wafer_id),
            "lot": facts and facts.lot and label_key(facts.lot),
        },
    )
    if facts:
        db.execute("INSERT OR REPLACE INTO identities VALUES (?, ?, 0)", (event.arrival, facts.scan_id))
    db.execute(
        "INSERT OR IGNORE INTO identities SELECT whole, known_as, 1 FROM growth JOIN identities ON arrival = part"
        " WHERE part = :id OR whole = :id",
        {"id": event.arrival},
    )
    scopes.mark_arrival_unplanned(db, event.arrival)


def _planned(db: Ledger, plan: Planned) -> None:
    post = plan.post[0]
    # Should it come to wait again, that is news.
    db.executemany(
        "DELETE FROM dismissed WHERE id IN"
        " (SELECT known_as FROM identities JOIN arrivals ON arrivals.id = arrival WHERE scan_id = ?)",
        [(file.scan_id,) for file in plan.post],
    )
    db.execute("INSERT OR IGNORE INTO plans VALUES (?, ?)", (plan.id, plan.model_dump_json()))
    db.execute(
        "INSERT OR IGNORE INTO results"
        " (id, wafer_key, lot_key, post_lot_key, pre_id, post_id, revision, replaces, measured_at, points, folder)"
        " VALUES (:id, :wafer, :lot, (SELECT lot_key FROM arrivals WHERE scan_id = :post), :pre, :post, :number,"
        " :replaces, :time, :points, :folder)",
        {
            "id": plan.id,
            "wafer": label_key(plan.wafer_id),
            "lot": plan.lot and label_key(plan.lot),
            "pre": plan.pre[0].scan_id if plan.pre else None,
            "post": post.scan_id,
            "number": plan.revision.number,
            "replaces": plan.replaces,
            "time": min(file.time for file in plan.post).timestamp(),
            "points": plan.points,
            "folder": plan.folder,
        },
    )
    if plan.replaces:
        scopes.mark_scan_unplanned(db, post.scan_id)
