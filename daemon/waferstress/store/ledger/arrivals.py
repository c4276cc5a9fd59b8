"""The files that sources have delivered, and how far each has been read."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from waferstress.store.events import Facts, Read
from waferstress.store.ledger.connection import Ledger, glob

_ARRIVAL = "SELECT rowid, id, source, name, sha256, damage, state, options FROM arrivals"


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


def stamps(db: Ledger, source: str) -> dict[str, str]:
    return dict(db.execute("SELECT name, stamp FROM stamps WHERE source = ?", (source,)).fetchall())


def next_to_read(db: Ledger) -> Arrival | None:
    for state in ("unread", "retry"):
        if row := db.execute(f"{_ARRIVAL} WHERE state = ? ORDER BY rowid LIMIT 1", (state,)).fetchone():
            return Arrival(*row)
    return None


def earlier_under_its_name(db: Ledger, arrival: Arrival, most: int) -> list[Arrival]:
    query = f"{_ARRIVAL} WHERE source = ? AND name = ? AND rowid < ? ORDER BY rowid DESC LIMIT ?"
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
