"""The ledger's record of delivered files, and the scans that they amount to."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from sqlite3 import Connection, Row

from waferstress.pairing.values import KnownScan
from waferstress.scan import Header, label_key
from waferstress.store.events import Facts, Read, ScanFile
from waferstress.store.ledger import glob

_ARRIVAL = "SELECT rowid, id, source, name, sha256, damage FROM arrivals"


@dataclass(frozen=True)
class Arrival:
    position: int
    id: str
    source: str
    name: str
    sha256: str
    damage: str | None


@dataclass(frozen=True)
class StoredScan:
    """One measurement, however many copies of it arrived."""

    known: KnownScan
    facts: Facts
    file: ScanFile
    received_at: float
    withdrawn: bool

    def header(self) -> Header:
        stated = self.facts.model_dump(include=set(Header.__dataclass_fields__))
        return Header(**stated, origins=dict.fromkeys(self.facts.from_name, "file name"))


def stamps(db: Connection, source: str) -> dict[str, str]:
    return dict(db.execute("SELECT name, stamp FROM stamps WHERE source = ?", (source,)).fetchall())


def next_to_read(db: Connection) -> Arrival | None:
    for state in ("unread", "retry"):
        if row := db.execute(f"{_ARRIVAL} WHERE state = ? ORDER BY rowid LIMIT 1", (state,)).fetchone():
            return Arrival(*row)
    return None


def earlier_under_its_name(db: Connection, arrival: Arrival, most: int) -> list[Arrival]:
    query = f"{_ARRIVAL} WHERE source = ? AND name = ? AND rowid < ? ORDER BY rowid DESC LIMIT ?"
    return [Arrival(*row) for row in db.execute(query, (arrival.source, arrival.name, arrival.position, most))]


def reading_of_twin(db: Connection, arrival: Arrival) -> Read | None:
    """A source that is renamed delivers its old files again, and they must not become other scans."""
    query = (
        "SELECT * FROM arrivals INDEXED BY arrivals_by_content"
        " WHERE sha256 = ? AND name = ? AND source != ? AND state = 'read'"
    )
    row = db.execute(query, (arrival.sha256, arrival.name, arrival.source)).fetchone()
    if row is None or arrival.damage:
        return None
    facts = Facts.model_validate_json(row["facts"])
    return Read(arrival=arrival.id, options=json.loads(row["options"]), reader=row["reader"], facts=facts)


def of_wafers(db: Connection, wafer: str, lot: str | None) -> list[Arrival]:
    """Both may hold wildcards. A wafer of the lot brings along its scans that name no lot."""
    query = (
        f"{_ARRIVAL} WHERE wafer_key GLOB :wafer AND (:lot IS NULL OR lot_key GLOB :lot"
        " OR lot_key IS NULL AND wafer_key IN (SELECT wafer_key FROM arrivals WHERE lot_key GLOB :lot))"
    )
    return [Arrival(*row) for row in db.execute(query, {"wafer": glob(wafer), "lot": lot and glob(lot)})]


def named(db: Connection, text: str, sha256: str | None) -> dict[str, Facts]:
    """The scans that a person may mean by an id, a checksum, a file or a wafer ID. The surest reading counts."""
    prefix = glob(text) + "*" if re.fullmatch("[0-9a-fA-F]{8,}", text) else ""
    tests = (
        ("scan_id GLOB ? OR sha256 GLOB ?", (prefix, prefix)),
        ("sha256 = ? AND ? GLOB '*' || name", (sha256, text.replace("\\", "/"))),
        ("sha256 = ?", (sha256,)),
        ("name = ? OR substr(name, -?) = ?", (text, len(text) + 1, f"/{text}")),
        ("wafer_key = ?", (label_key(text),)),
    )
    for test, values in tests:
        if rows := db.execute(f"SELECT facts FROM standing WHERE facts IS NOT NULL AND ({test})", values).fetchall():
            return {facts.scan_id: facts for facts in (Facts.model_validate_json(row[0]) for row in rows)}
    return {}


def retry_rejected(db: Connection, readers: Mapping[str, str]) -> None:
    """Queue the files that were rejected by another reader than their source has now."""
    db.executemany(
        "UPDATE arrivals INDEXED BY arrivals_by_state SET state = 'retry'"
        " WHERE state = 'rejected' AND damage IS NULL AND source = ? AND reader != ?",
        readers.items(),
    )


def scans_of(db: Connection, wafer_key: str, lot_key: str | None = None) -> list[StoredScan]:
    """Of every lot, unless one is named."""
    rows = db.execute(
        "SELECT *, (SELECT group_concat(p.former_ids || ' ' || coalesce(p.scan_id, ''), ' ')"
        "  FROM growth JOIN arrivals AS p ON p.id = part WHERE whole = standing.id) AS part_ids,"
        " scan_id IN withdrawn AS withdrawn"
        f" FROM standing WHERE wafer_key = ? {'AND lot_key = ?' if lot_key else ''}"
        " ORDER BY file_time, sha256, source, name",
        (wafer_key, lot_key) if lot_key else (wafer_key,),
    )
    copies = defaultdict(list)
    for row in rows:
        copies[row["scan_id"]].append(row)
    return [_one_scan(rows) for rows in copies.values()]


def _one_scan(copies: list[Row]) -> StoredScan:
    """`copies` are in order of their files' times. Where someone has edited the header of one, the edit counts."""
    editions: dict[tuple[object, ...], tuple[Row, Facts]] = {}
    since: dict[tuple[object, ...], float] = {}
    for row in copies:
        facts = Facts.model_validate_json(row["facts"])
        editions.setdefault(facts.edition(), (row, facts))
        since[facts.edition()] = max(since.get(facts.edition(), row["file_time"]), row["restored_at"] or -math.inf)
    row, facts = editions[max(reversed(since), key=lambda edition: since[edition])]
    time = facts.measured_at or datetime.fromtimestamp(copies[0]["file_time"]).astimezone()
    known = KnownScan(
        id=facts.scan_id,
        time=time,
        time_is_stated=facts.measured_at is not None,
        name_tail=facts.name_tail and label_key(facts.name_tail),
        former_ids=frozenset(" ".join(f"{copy['former_ids']} {copy['part_ids'] or ''}" for copy in copies).split()),
        **facts.model_dump(include={"wafer_id", "phase", "lot", "step", "recipe", "angle_deg", "film_thickness"}),
    )
    whereabouts = {key: row[key] for key in ("scan_id", "sha256", "name", "source")}
    file = ScanFile(**whereabouts, time=time, angle_deg=facts.angle_deg, options=json.loads(row["options"]))
    return StoredScan(known, facts, file, min(copy["received_at"] for copy in copies), bool(row["withdrawn"]))
