"""What each journal entry does to the ledger. New entries and a rebuild both go this way."""

import json
from sqlite3 import Connection
from typing import assert_never

from waferstress.scan import label_key
from waferstress.store.events import Corrected, Dismissed, Event, Paired, Planned, Read, Received, Saved, Withdrawn


def apply(db: Connection, event: Event) -> None:
    match event:
        case Received():
            _received(db, event)
        case Read():
            _read(db, event)
        case Paired():
            values = (event.pre, event.pre_wafer, event.post, event.post_wafer)
            db.execute("INSERT INTO pairings VALUES (?, ?, ?, ?)", values)
            _unplan(db, event.post_wafer)
        case Corrected():
            db.execute("INSERT INTO corrections VALUES (?, ?)", (event.wafer, event.model_dump_json()))
            _unplan(db, event.wafer)
        case Dismissed():
            db.execute("INSERT OR IGNORE INTO dismissed VALUES (?)", (event.id,))
        case Withdrawn():
            change = (
                "DELETE FROM withdrawn WHERE scan_id = ?"
                if event.undo
                else "INSERT OR IGNORE INTO withdrawn VALUES (?)"
            )
            db.execute(change, (event.scan,))
            _unplan(db, event.wafer)
        case Planned():
            _planned(db, event)
        case Saved():
            db.execute("UPDATE results SET checksums = ? WHERE id = ?", (json.dumps(event.checksums), event.result_id))
        case _:
            assert_never(event)


def _received(db: Connection, event: Received) -> None:
    times = (event.received_at.timestamp(), (event.modified_at or event.received_at).timestamp())
    db.execute(
        "INSERT OR IGNORE INTO arrivals (id, source, name, sha256, damage, received_at, file_time)"
        " VALUES (?, ?, ?, ?, ?, ?, ?)",
        (event.id, event.source, event.name, event.sha256, event.damage, *times),
    )
    # Bytes that were read before, and come again over an edited copy of them: the edit is undone.
    restored = db.execute(
        "UPDATE arrivals AS a SET restored_at = ? WHERE id = ? AND EXISTS (SELECT 1 FROM arrivals INDEXED BY"
        " arrivals_by_scan WHERE scan_id = a.scan_id AND source = a.source AND name = a.name AND id != a.id)",
        (times[0], event.id),
    )
    if restored.rowcount:
        _unplan_around(db, event.id)
    if event.stamp:
        db.execute("INSERT OR REPLACE INTO stamps VALUES (?, ?, ?)", (event.source, event.name, event.stamp))


def _read(db: Connection, event: Read) -> None:
    for part, whole in event.growth:
        db.execute(
            "INSERT OR IGNORE INTO growth SELECT ?, ? UNION SELECT part, ? FROM growth WHERE whole = ?",
            (part, whole, whole, part),
        )
    _unplan_around(db, event.arrival)
    facts = event.facts
    labels = (facts.scan_id, label_key(facts.wafer_id), facts.lot and label_key(facts.lot)) if facts else (None,) * 3
    db.execute(
        "UPDATE arrivals SET state = ?, reader = ?, options = ?, reason = ?, facts = ?,"
        " former_ids = trim(former_ids || ' ' || coalesce(scan_id, '')), scan_id = ?, wafer_key = ?, lot_key = ?"
        " WHERE id = ?",
        (
            "read" if facts else "rejected",
            event.reader,
            json.dumps(event.options, sort_keys=True),
            event.reason,
            facts and facts.model_dump_json(exclude_defaults=True),
            *labels,
            event.arrival,
        ),
    )
    _unplan_around(db, event.arrival)


def _unplan_around(db: Connection, arrival: str) -> None:
    for wafer, lot in db.execute(
        "SELECT wafer_key, lot_key FROM arrivals WHERE wafer_key IS NOT NULL"
        " AND id IN (SELECT ? UNION SELECT part FROM growth WHERE whole = ?)",
        (arrival, arrival),
    ).fetchall():
        _unplan(db, wafer, lot or "")


def _unplan(db: Connection, wafer: str, lot: str = "") -> None:
    db.execute("INSERT OR REPLACE INTO unplanned VALUES (?, ?)", (wafer, lot))


def _planned(db: Connection, plan: Planned) -> None:
    result_id, post = plan.revision.result_id, plan.post[0]
    # Should it come to wait again, that is news.
    db.executemany("DELETE FROM dismissed WHERE id = ?", [(file.scan_id,) for file in plan.post])
    db.execute("INSERT OR IGNORE INTO plans VALUES (?, ?)", (result_id, plan.model_dump_json()))
    db.execute(
        "INSERT OR IGNORE INTO results"
        " (id, wafer_key, lot_key, post_lot_key, post_id, revision, measured_at, points, folder)"
        " VALUES (?, ?, ?, (SELECT lot_key FROM arrivals WHERE scan_id = ?), ?, ?, ?, ?, ?)",
        (
            result_id,
            label_key(plan.wafer_id),
            plan.lot and label_key(plan.lot),
            post.scan_id,
            post.scan_id,
            plan.revision.number,
            min(file.time for file in plan.post).timestamp(),
            plan.points,
            plan.folder,
        ),
    )
