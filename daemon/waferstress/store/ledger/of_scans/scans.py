"""The scans that the delivered files amount to. A scan is one measurement, however many copies of it arrived."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from waferstress.pairing.values import KnownScan
from waferstress.scan import label_key
from waferstress.store.events import Decision, Facts, Paired, ScanFile, Withdrawn
from waferstress.store.ledger.connection import Ledger, glob
from waferstress.store.ledger.of_scans.decisions import about_scan
from waferstress.store.ledger.of_scans.scopes import Scope

_SAME_IN_BOTH = KnownScan.__dataclass_fields__.keys() - {"name_tail"}
"""The facts and inputs that pairing takes as they are."""
_SCANS_TO_REMEMBER = 1200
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
    row: int | None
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
    is_unsettled, settled = scope.is_unsettled("scan_id")
    query = (
        f"SELECT {columns}, ({other_ids}) FROM standing WHERE {condition} AND {is_unsettled}"
        " ORDER BY file_time, sha256, source, name"
    )
    copies = defaultdict(list)
    for row in db.execute(query, [*values, settled]).fetchall():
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


def paired_by_hand_among(scans: Collection[StoredScan], decisions: Sequence[Decision]) -> dict[str, Paired]:
    """The pairings that people have made and not undone, by the present id of the post scan."""
    today = {id: scan.known.id for scan in scans for id in (scan.known.id, *scan.known.former_ids)}
    latest = {today[each.post]: each for each in decisions if isinstance(each, Paired) and each.post in today}
    return {scan_id: pairing for scan_id, pairing in latest.items() if not pairing.undo}


def with_id(db: Ledger, scan_id: str) -> StoredScan | None:
    row = db.execute("SELECT wafer_key, lot_key FROM arrivals WHERE scan_id = ?", (scan_id,)).fetchone()
    found = in_scope(db, Scope(frozenset([(row[0], row[1])]))) if row else []
    return next((scan for scan in found if scan.known.id == scan_id), None)


def is_withdrawn(db: Ledger, scan: StoredScan) -> bool:
    return bool(withdrawn_among([scan], about_scan(db, scan.known.id)))


def pairing_by_hand(db: Ledger, post: StoredScan) -> Paired | None:
    return paired_by_hand_among([post], about_scan(db, post.known.id)).get(post.known.id)


def twins_in(db: Ledger, scope: Scope) -> dict[str, KnownScan]:
    """For each scan of the scope whose points are also another wafer ID's, by its id, that other scan."""
    condition, values = scope.condition("lot_key", and_without_lot=True)
    # Scans from before format version 2 have no points_id, but a renamed file has the same bytes.
    query = f"""
        SELECT a.scan_id, twin.scan_id FROM (SELECT * FROM arrivals WHERE {condition}) AS a CROSS JOIN standing AS twin
        ON twin.points_id = a.points_id OR twin.sha256 = a.sha256 AND coalesce(a.points_id, twin.points_id) NOT NULL
        WHERE twin.wafer_key != a.wafer_key ORDER BY twin.scan_id"""
    twins: dict[str, KnownScan] = {}
    for scan_id, twin_id in db.execute(query, values).fetchall():
        if scan_id not in twins and (twin := with_id(db, twin_id)) and not is_withdrawn(db, twin):
            twins[scan_id] = twin.known
    return twins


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
    options = json.loads(copy.options)
    known = KnownScan(
        id=facts.scan_id,
        # Rows of a table may share a minute or a day, and then its order counts.
        time=time + timedelta(microseconds=copy.row or 0),
        time_is_stated=facts.measured_at is not None,
        name_tail=facts.name_tail and label_key(facts.name_tail),
        former_ids=frozenset(id.lstrip("*") for id in other_ids),
        name=copy.name,
        phase_words=(*options.get("pre_words", ()), *options.get("post_words", ())),
        curvature=1 / facts.radius_m if facts.radius_m else None if facts.bow_um is None else 0.0,
        is_record=facts.points == 0,
        **{name: value for name, value in (vars(facts) | facts.inputs).items() if name in _SAME_IN_BOTH},
    )
    file = ScanFile(
        scan_id=copy.scan_id,
        sha256=copy.sha256,
        name=copy.name,
        source=copy.source,
        time=time,
        angle_deg=facts.angle_deg,
        options=options,
        labels=facts.labels,
    )
    own_ids = frozenset([facts.scan_id, *(id for id in other_ids if not id.startswith("*"))])
    return StoredScan(known, facts, file, min(each.received_at for each in copies), own_ids)
