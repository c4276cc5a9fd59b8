"""The scans that the delivered files amount to. A scan is one measurement, however many copies of it arrived."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from waferstress.pairing.values import KnownScan
from waferstress.scan import label_key
from waferstress.store.events import Decision, Facts, ScanFile, Withdrawn
from waferstress.store.ledger.connection import Ledger, glob
from waferstress.store.ledger.scopes import Scope

_SCANS_TO_REMEMBER = 2500
"""So that a wafer with a long history need not be decoded again for each new scan."""


@dataclass(frozen=True)
class StoredScan:
    known: KnownScan
    facts: Facts
    file: ScanFile
    received_at: float
    own_ids: frozenset[str]
    """Every id that it has had itself. `known.former_ids` also has those of its half-written parts."""


class _Copy(NamedTuple):
    scan_id: str
    source: str
    name: str
    sha256: str
    received_at: float
    file_time: float
    restored_at: float | None
    options: str
    facts: str
    other_ids: str | None
    """With spaces between. An inherited id has a star in front."""


def in_scope(db: Ledger, scope: Scope) -> list[StoredScan]:
    """The scans in a scope, and those of its wafers that name no lot."""
    condition, values = scope.condition("lot_key", and_without_lot=True)
    other_ids = (
        "SELECT group_concat(iif(inherited, '*', '') || known_as, ' ') FROM identities"
        " WHERE arrival = standing.id AND known_as != scan_id"
    )
    columns = ", ".join(_Copy._fields[:-1])
    query = f"SELECT {columns}, ({other_ids}) FROM standing WHERE {condition} ORDER BY file_time, sha256, source, name"
    copies = defaultdict(list)
    for row in db.execute(query, values).fetchall():
        copies[row["scan_id"]].append(_Copy(*row))
    return [_one_scan(tuple(rows)) for rows in copies.values()]


def named(db: Ledger, text: str, sha256: str | None) -> list[StoredScan]:
    """The scans that a person may mean by an id, a checksum, a file or a wafer ID. The surest meaning counts."""
    prefix = glob(text) + "*" if re.fullmatch("[0-9a-fA-F]{8,}", text) else ""
    tests = (
        ("scan_id GLOB ? OR sha256 GLOB ?", (prefix, prefix)),
        ("id IN (SELECT arrival FROM identities WHERE known_as GLOB ?)", (prefix,)),
        ("sha256 = ? AND ? GLOB '*' || name", (sha256, text.replace("\\", "/"))),
        ("sha256 = ?", (sha256,)),
        ("name = ? OR substr(name, -?) = ?", (text, len(text) + 1, f"/{text}")),
        ("wafer_key = ?", (label_key(text),)),
    )
    for test, values in tests:
        query = f"SELECT scan_id, wafer_key, lot_key FROM standing WHERE scan_id IS NOT NULL AND ({test})"
        if rows := db.execute(query, values).fetchall():
            ids, groups = {row[0] for row in rows}, {(row[1], row[2]) for row in rows}
            found = {scan.known.id: scan for group in groups for scan in in_scope(db, Scope(frozenset([group])))}
            return sorted((found[id] for id in ids), key=lambda scan: (scan.known.time, scan.known.id))
    return []


def withdrawn_among(scans: Collection[StoredScan], decisions: Sequence[Decision]) -> set[str]:
    """The ids of the scans that were withdrawn, under whichever id, and not put back since."""
    withdrawals = [decision for decision in decisions if isinstance(decision, Withdrawn)]
    latest = {scan.known.id: each for each in withdrawals for scan in scans if each.scan in scan.own_ids}
    return {scan_id for scan_id, withdrawal in latest.items() if not withdrawal.undo}


def wafer_ids(db: Ledger) -> list[str]:
    query = "SELECT min(json_extract(facts, '$.wafer_id')) FROM arrivals WHERE facts IS NOT NULL GROUP BY wafer_key"
    return [wafer_id for (wafer_id,) in db.execute(query).fetchall()]


@lru_cache(_SCANS_TO_REMEMBER)
def _one_scan(copies: tuple[_Copy, ...]) -> StoredScan:
    """Make one scan of its copies, which are in order of their files' times. Where one was edited, the edit counts."""
    editions: dict[str, tuple[_Copy, Facts]] = {}
    since: dict[str, float] = {}
    for copy in copies:
        facts = Facts.model_validate_json(copy.facts)
        edition = facts.edition()
        editions.setdefault(edition, (copy, facts))
        since[edition] = max(since.get(edition, copy.file_time), copy.restored_at or -math.inf)
    copy, facts = editions[max(reversed(since), key=lambda edition: since[edition])]
    other_ids = [id for each in copies for id in (each.other_ids or "").split()]
    time = facts.measured_at or datetime.fromtimestamp(copies[0].file_time).astimezone()
    known = KnownScan(
        id=facts.scan_id,
        time=time,
        time_is_stated=facts.measured_at is not None,
        name_tail=facts.name_tail and label_key(facts.name_tail),
        former_ids=frozenset(id.lstrip("*") for id in other_ids),
        film_thickness=facts.header().film_thickness,
        **facts.model_dump(include={"wafer_id", "phase", "lot", "step", "recipe", "angle_deg"}),
    )
    file = ScanFile(
        scan_id=copy.scan_id,
        sha256=copy.sha256,
        name=copy.name,
        source=copy.source,
        time=time,
        angle_deg=facts.angle_deg,
        options=json.loads(copy.options),
    )
    own_ids = frozenset([facts.scan_id, *(id for id in other_ids if not id.startswith("*"))])
    return StoredScan(known, facts, file, min(each.received_at for each in copies), own_ids)
