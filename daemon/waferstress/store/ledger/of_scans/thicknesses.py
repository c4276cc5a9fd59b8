"""The measured thicknesses that sources have brought, until a film takes each."""

from collections.abc import Iterable
from dataclasses import dataclass

from waferstress.scan import label_key
from waferstress.store.events import ThicknessRow, short_id
from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.of_scans import scopes
from waferstress.store.ledger.of_scans.scopes import Scope

_OPEN = "SELECT id, source, name, received_at, entry FROM thicknesses WHERE open"


@dataclass(frozen=True)
class OpenRow:
    id: str
    source: str
    name: str
    received_at: float
    row: ThicknessRow


def add_file(db: Ledger, arrival: str, rows: Iterable[ThicknessRow]) -> None:
    """Take in one save of a file. Rows that an earlier save had too are not new, and rows that are gone still count."""
    query = "SELECT source, name, coalesce(restored_at, received_at) FROM arrivals WHERE id = ?"
    file = tuple(db.execute(query, (arrival,)).fetchone())
    db.execute("DELETE FROM thicknesses WHERE source = ? AND name = ? AND wafer_key IS NULL", file[:2])
    new_rows, previous_save = [], None
    for row in rows:
        entry = row.model_dump_json(exclude_defaults=True)
        keys = [label_key(label) if label and not row.fault else None for label in (row.wafer_id, row.lot, row.step)]
        earlier = db.execute(
            "SELECT id, entry, arrival, retracted FROM thicknesses WHERE source = ? AND name = ? AND wafer_key = ?"
            " AND lot_key IS ? AND step_key IS ? ORDER BY rowid DESC",
            (*file[:2], *keys),
        ).fetchone()
        if earlier and earlier["entry"] == entry and not earlier["retracted"]:
            previous_save = earlier["arrival"]
            db.execute("UPDATE thicknesses SET arrival = ? WHERE id = ?", (arrival, earlier["id"]))
            continue
        if earlier:
            close(db, earlier["id"])
            if db.execute(
                "SELECT 1 FROM growth WHERE part = ? AND whole = ?", (earlier["arrival"], arrival)
            ).fetchone():
                _retract(db, earlier["id"])
        else:
            new_rows.append(row)
        row_id = short_id(*file[:2], entry, earlier and earlier["id"])
        insert = "INSERT OR IGNORE INTO thicknesses VALUES (?, ?, ?, ?, ?, ?, ?, ?, ? NOT IN dismissed, ?, FALSE)"
        db.execute(insert, (row_id, *file, *keys, entry, row_id, arrival))
        scopes.mark_unplanned(db, [(keys[0], keys[1])])
    if previous_save and previous_save != arrival:
        # Other rows have stayed, so the list was edited. A value that has moved to new labels had the wrong ones.
        query = "SELECT id, entry FROM thicknesses WHERE source = ? AND name = ? AND arrival = ?"
        for row_id, entry in db.execute(query, (*file[:2], previous_save)).fetchall():
            if any(row.choices == ThicknessRow.model_validate_json(entry).choices for row in new_rows):
                _retract(db, row_id)


def rows_of_map(db: Ledger, wafer_id: str, sha256: str) -> list[str]:
    """The rows that have given the map in this file to a film of this wafer."""
    query = (
        "SELECT id FROM thicknesses WHERE wafer_key = ? AND NOT open AND NOT retracted"
        " AND json_extract(entry, '$.choices.film_thickness_map.sha256') = ?"
    )
    return [row["id"] for row in db.execute(query, (label_key(wafer_id), sha256))]


def refuse(db: Ledger, row_id: str, reason: str) -> None:
    """Take a row away from its film, and list it among the bad rows until its file is saved again."""
    _retract(db, row_id)
    db.execute(
        "INSERT OR IGNORE INTO thicknesses (id, source, name, received_at, entry, open, arrival)"
        " SELECT ?, source, name, received_at, ?, TRUE, arrival FROM thicknesses WHERE id = ?",
        (short_id(row_id, "refused"), ThicknessRow(fault=reason).model_dump_json(exclude_defaults=True), row_id),
    )


def _retract(db: Ledger, row_id: str) -> None:
    """Take a row that should never have been there away from its film."""
    close(db, row_id)
    db.execute("UPDATE thicknesses SET retracted = TRUE WHERE id = ?", (row_id,))
    given = "FROM decisions WHERE json_extract(event, '$.row') = ?"
    for (scan_id,) in db.execute(f"SELECT subject {given}", (row_id,)).fetchall():
        scopes.mark_scan_unplanned(db, scan_id)
    db.execute(f"DELETE {given}", (row_id,))


def close(db: Ledger, row_id: str) -> None:
    db.execute("UPDATE thicknesses SET open = FALSE WHERE id = ?", (row_id,))
    db.execute("DELETE FROM waiting WHERE scan_id = :id AND :id IN (SELECT id FROM thicknesses)", {"id": row_id})


def open_in(db: Ledger, scope: Scope) -> list[OpenRow]:
    """The scope's thicknesses that no film has taken, in order of arrival."""
    condition, values = scope.condition("lot_key")
    return _rows(db, f"{_OPEN} AND {condition} ORDER BY rowid", values)


def bad_rows(db: Ledger) -> list[OpenRow]:
    return _rows(db, f"{_OPEN} AND wafer_key IS NULL ORDER BY rowid DESC", [])


def _rows(db: Ledger, query: str, values: list[str | None]) -> list[OpenRow]:
    rows = db.execute(query, values).fetchall()
    return [
        OpenRow(id, source, name, at, ThicknessRow.model_validate_json(entry)) for id, source, name, at, entry in rows
    ]
