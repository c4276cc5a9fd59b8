"""The files that sources have delivered, and how far each has been read."""

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from waferstress.store.events import Facts, Read, TableSave
from waferstress.store.ledger.connection import Ledger, glob

_REST_SECONDS = 300
"""After this long, a table's last row is taken as whole although it has no line end."""
_ARRIVAL = (
    "SELECT rowid, id, source, name, sha256, damage, state, options, row, place, file_time, reader != '' FROM arrivals"
)


@dataclass(frozen=True)
class Arrival:
    position: int
    id: str
    source: str
    name: str
    sha256: str
    damage: str | None
    state: str
    last_options: str | None
    """The format options that it was last read with, as JSON."""
    row: int | None
    place: str | None
    file_time: float
    was_refused: bool | None
    """Its last reading ended for a reason that lay in the file, not in a crash."""


def stamps(db: Ledger, source: str) -> dict[str, str]:
    return dict(db.execute("SELECT name, stamp FROM stamps WHERE source = ?", (source,)).fetchall())


def next_to_read(db: Ledger) -> Arrival | None:
    for state in ("unread", "retry"):
        if row := db.execute(f"{_ARRIVAL} WHERE state = ? ORDER BY rowid LIMIT 1", (state,)).fetchone():
            return Arrival(*row)
    query = f"{_ARRIVAL} WHERE state = 'resting' AND received_at < ? LIMIT 1"
    row = db.execute(query, (time.time() - _REST_SECONDS,)).fetchone()
    return Arrival(*row) if row else None


def with_id(db: Ledger, arrival_id: str) -> Arrival | None:
    row = db.execute(f"{_ARRIVAL} WHERE id = ?", (arrival_id,)).fetchone()
    return Arrival(*row) if row else None


def known_as(db: Ledger, id: str) -> Arrival | None:
    """The first copy of the scan that has or had an id, or else the file with that id."""
    query = f"{_ARRIVAL} WHERE id IN (SELECT arrival FROM identities WHERE known_as = :id) AND facts NOT NULL"
    row = db.execute(f"{query} ORDER BY id IN (SELECT part FROM growth), scan_id != :id, rowid", {"id": id}).fetchone()
    return Arrival(*row) if row else with_id(db, id)


def latest(db: Ledger, most: int) -> list[Arrival]:
    return [Arrival(*row) for row in db.execute(f"{_ARRIVAL} ORDER BY rowid DESC LIMIT ?", (most,)).fetchall()]


def outcome_of(db: Ledger, id: str) -> tuple[float, Literal["table", "thicknesses"] | None, str | None, str | None]:
    """When a file arrived, what it holds if that is no scan, why it was rejected, and its scan's facts as JSON."""
    row = db.execute("SELECT received_at, holds, reason, facts FROM arrivals WHERE id = ?", (id,)).fetchall()[0]
    return row[0], row[1], row[2], row[3]


def copies_of(db: Ledger, scan_id: str) -> list[Arrival]:
    return [Arrival(*row) for row in db.execute(f"{_ARRIVAL} WHERE scan_id = ?", (scan_id,))]


def rejected_named(db: Ledger, text: str, sha256: str | None) -> list[Arrival]:
    """The rejected files that a person may mean by an id, a file or a file's name."""
    query = (
        f"{_ARRIVAL} WHERE state IN ('rejected', 'retry') AND id IN (SELECT id FROM standing WHERE id = arrivals.id)"
        " AND (id = :text OR sha256 = :sha256"
        " OR :sha256 IS NULL AND (name = :text OR substr(name, :end) = '/' || :text))"
    )
    return [Arrival(*row) for row in db.execute(query, {"text": text, "sha256": sha256, "end": -len(text) - 1})]


def last_save(db: Ledger, source: str, name: str) -> tuple[Arrival, TableSave] | None:
    """The save of a table that was read last."""
    row = db.execute("SELECT arrival, save FROM saves WHERE source = ? AND name = ?", (source, name)).fetchone()
    arrival = with_id(db, row["arrival"]) if row else None
    return (arrival, TableSave.model_validate_json(row["save"])) if arrival else None


def is_only_owner(db: Ledger, arrival: Arrival) -> bool:
    """Whether no other arrival has these bytes."""
    return not db.execute(
        "SELECT 1 FROM arrivals WHERE sha256 = ? AND id != ?", (arrival.sha256, arrival.id)
    ).fetchone()


def earlier_under_its_name(db: Ledger, arrival: Arrival, most: int) -> list[Arrival]:
    query = f"{_ARRIVAL} WHERE source = ? AND name = ? AND row IS NULL AND rowid < ? ORDER BY rowid DESC LIMIT ?"
    return [Arrival(*row) for row in db.execute(query, (arrival.source, arrival.name, arrival.position, most))]


def reading_by_another_source(db: Ledger, arrival: Arrival) -> Read | None:
    """How the same file was read before its source was renamed. Its old files must not become other scans."""
    query = (
        "SELECT * FROM arrivals INDEXED BY arrivals_by_content"
        " WHERE sha256 = ? AND name = ? AND source != ? AND state = 'read' AND facts IS NOT NULL"
    )
    row = db.execute(query, (arrival.sha256, arrival.name, arrival.source)).fetchone()
    if row is None or arrival.damage:
        return None
    facts = Facts.model_validate_json(row["facts"])
    return Read(arrival=arrival.id, options=json.loads(row["options"]), reader=row["reader"], facts=facts)


def of_wafers(db: Ledger, wafer: str, lot: str | None) -> list[Arrival]:
    """The files of the wafers that match the patterns. A wafer of the lot brings along its scans that name no lot."""
    query = (
        f"{_ARRIVAL} WHERE wafer_key GLOB :wafer AND (:lot IS NULL OR lot_key GLOB :lot"
        " OR lot_key IS NULL AND wafer_key IN (SELECT wafer_key FROM arrivals WHERE lot_key GLOB :lot))"
    )
    return [Arrival(*row) for row in db.execute(query, {"wafer": glob(wafer), "lot": lot and glob(lot)})]


def retry_rejected(db: Ledger, readers: Mapping[str, str]) -> None:
    """Queue the files that were rejected by another reader than their source has now."""
    db.executemany(
        "UPDATE arrivals INDEXED BY arrivals_by_state SET state = 'retry'"
        " WHERE state = 'rejected' AND damage IS NULL AND source = ? AND reader != ?",
        readers.items(),
    )
