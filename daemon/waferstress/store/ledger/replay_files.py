"""What the arrival of a file, and its reading, do to the ledger."""

import json

from waferstress.scan import label_key
from waferstress.store.events import Read, Received, TableSave
from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.of_scans import scopes, thicknesses, wafers


def received(db: Ledger, event: Received) -> None:
    received_at, file_time = event.received_at.timestamp(), (event.modified_at or event.received_at).timestamp()
    db.execute(
        "INSERT OR IGNORE INTO arrivals (id, source, name, sha256, damage, row, place, received_at, file_time)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            event.id,
            event.source,
            event.name,
            event.sha256,
            event.damage,
            event.row,
            event.place,
            received_at,
            file_time,
        ),
    )
    # A list or a table that is put back as it once was may undo edits, so it is read again.
    again = "UPDATE arrivals SET state = 'unread', restored_at = ? WHERE id = ? AND holds IN ('table', 'thicknesses')"
    db.execute(again, (received_at, event.id))
    if event.replaces:
        db.execute("DELETE FROM growth WHERE part = ?", (event.id,))  # The edit may be one back to an earlier row.
        _add_growth(db, event.replaces, event.id)
        _hand_down_ids(db, event.id)
        scopes.mark_arrival_unplanned(db, event.id, may_free_others=True)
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


def read(db: Ledger, event: Read) -> None:
    for part, whole in event.growth:
        _add_growth(db, part, whole)
    # What the file was taken for until now may be about to leave its wafer.
    scopes.mark_arrival_unplanned(db, event.arrival, may_free_others=True)
    facts = event.facts
    kinds = {"scan": facts, "table": event.table, "thicknesses": event.thicknesses}
    is_first_reading = not db.execute("SELECT 1 FROM identities WHERE arrival = ?", (event.arrival,)).fetchone()
    db.execute(
        "UPDATE arrivals SET state = :state, reader = :reader, options = :options, reason = :reason, facts = :facts,"
        " scan_id = :scan_id, scan_time = coalesce(:time, file_time), wafer_key = :wafer, lot_key = :lot,"
        " points_id = :points, holds = :holds WHERE id = :id",
        {
            "id": event.arrival,
            "points": facts and facts.points_id,
            "holds": next((kind for kind, found in kinds.items() if found is not None), None),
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
        wafers.add(db, facts.wafer_id)
    if event.table:
        _saved(db, event.arrival, event.table)
    if event.thicknesses:
        thicknesses.add_file(db, event.arrival, event.thicknesses)
    _hand_down_ids(db, event.arrival)
    if facts and facts.phase == "post" and is_first_reading and _is_a_scan_of_its_own(db, event.arrival, facts.scan_id):
        scopes.mark_added(db, event.arrival)
    else:
        scopes.mark_arrival_unplanned(db, event.arrival)


def _is_a_scan_of_its_own(db: Ledger, arrival: str, scan_id: str) -> bool:
    """Whether a file is no copy, part or whole of another."""
    query = (
        "SELECT 1 FROM identities WHERE known_as = :scan AND arrival != :id"
        " UNION ALL SELECT 1 FROM growth WHERE part = :id OR whole = :id"
    )
    return not db.execute(query, {"scan": scan_id, "id": arrival}).fetchone()


def _add_growth(db: Ledger, part: str, whole: str) -> None:
    db.execute(
        "INSERT OR IGNORE INTO growth SELECT :part, :whole UNION SELECT part, :whole FROM growth"
        " WHERE whole = :part AND part != :whole",
        {"part": part, "whole": whole},
    )


def _hand_down_ids(db: Ledger, arrival: str) -> None:
    db.execute(
        "INSERT OR IGNORE INTO identities SELECT whole, known_as, 1 FROM growth JOIN identities ON arrival = part"
        " WHERE part = :id OR whole = :id",
        {"id": arrival},
    )


def _saved(db: Ledger, arrival: str, save: TableSave) -> None:
    source, name = db.execute("SELECT source, name FROM arrivals WHERE id = ?", (arrival,)).fetchone()
    if last := db.execute("SELECT arrival, save FROM saves WHERE source = ? AND name = ?", (source, name)).fetchone():
        if last["arrival"] != arrival:
            db.execute("UPDATE arrivals SET state = 'read', reason = NULL WHERE id = ? AND state != 'unread'", last[:1])
        if TableSave.model_validate_json(last["save"]).settled != save.settled:
            db.execute(
                "UPDATE arrivals INDEXED BY arrivals_by_state SET state = 'retry'"
                " WHERE state = 'rejected' AND source = ? AND name = ? AND row IS NOT NULL",
                (source, name),
            )
    db.execute("INSERT OR REPLACE INTO saves VALUES (?, ?, ?, ?)", (source, name, arrival, save.model_dump_json()))
    if save.unfinished and not save.has_rested:
        db.execute("UPDATE arrivals SET state = 'resting', place = ? WHERE id = ?", (save.unfinished, arrival))
