"""What has no result, and why."""

import json
import time
from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import datetime
from sqlite3 import Row

from waferstress.pairing.similar import similar_ids
from waferstress.results.pending import Pending
from waferstress.scan import label_key
from waferstress.store.events import Planned
from waferstress.store.ledger.connection import Ledger, iso_time
from waferstress.store.ledger.of_results import stale_pages
from waferstress.store.ledger.of_scans import thicknesses
from waferstress.store.ledger.of_scans.scopes import Scope

_NOT_DISMISSED = "NOT IN (SELECT id FROM dismissed)"
_MOST_SUGGESTIONS = 100
COUNTS = {
    "scans": "SELECT count(DISTINCT scan_id) FROM standing",
    "results": "SELECT count(*) FROM results WHERE shown",
    "queued": "SELECT (SELECT count(*) FROM arrivals WHERE state IN ('unread', 'retry'))"
    " + (SELECT count(*) FROM unplanned) + (SELECT count(*) FROM results WHERE progress = 'pending')",
    "reports_to_draw": "SELECT count(*) + (SELECT count(*) FROM stale_pages) FROM results"
    " WHERE progress = 'done' AND report IN ('due', 'outdated')",
    "reports_failed": "SELECT count(*) FROM results WHERE progress = 'done' AND report = 'failed'",
    "check_first": "SELECT count(*) FROM results WHERE shown AND NOT trusted",
}


def set_waiting(db: Ledger, scope: Scope, scans: Iterable[tuple[Pending, float | None]]) -> None:
    """Replace the scope's waiting scans. Each comes with the time from which it needs a person, if it ever will."""
    condition, values = scope.condition("lot_key")
    db.execute(f"DELETE FROM waiting WHERE {condition}", values)
    for wafer_key, _ in scope.groups:
        stale_pages.mark(db, "wafer", wafer_key)
    for scan, urgent_at in scans:
        keys = label_key(scan.wafer_id or ""), scan.lot and label_key(scan.lot)
        row = (scan.id, *keys, urgent_at, json.dumps(asdict(scan)))
        db.execute("INSERT OR REPLACE INTO waiting VALUES (?, ?, ?, ?, ?)", row)


def next_overdue(db: Ledger, after: float) -> float | None:
    """When a waiting scan will next come to need a person, by time alone."""
    moment: float | None = db.execute("SELECT min(urgent_at) FROM waiting WHERE urgent_at > ?", (after,)).fetchone()[0]
    return moment


def waiting(db: Ledger) -> list[Pending]:
    """The scans, thicknesses and half-written rows that wait, newest first.

    A post scan's reason names the unpaired pre scans that may be its own under a mistyped ID.
    """
    rows = db.execute(
        "SELECT urgent_at, entry FROM waiting WHERE NOT EXISTS (SELECT 1 FROM arrivals"
        " JOIN identities ON arrival = arrivals.id JOIN dismissed ON dismissed.id = known_as"
        " WHERE arrivals.scan_id = waiting.scan_id AND NOT inherited)"
    ).fetchall()
    scans = [
        Pending(**json.loads(entry) | {"needs_person": urgent_at is not None and urgent_at <= time.time()})
        for urgent_at, entry in rows
    ]
    for row in db.execute(f"SELECT * FROM arrivals WHERE state = 'resting' AND id {_NOT_DISMISSED}").fetchall():
        reason = f"{row['name']}: {row['place']} may be half-written, and waits until the file is saved again or rests."
        scans.append(replace(_file(row), reason=reason, needs_person=False))
    scans.sort(key=lambda scan: (datetime.fromisoformat(scan.time), scan.id), reverse=True)
    unpaired = {scan.wafer_id: scan for scan in reversed(scans) if scan.phase == "pre" and scan.wafer_id}
    stuck = [index for index, scan in enumerate(scans) if scan.needs_person and scan.phase == "post"]
    for index in stuck[:_MOST_SUGGESTIONS]:
        scan = scans[index]
        if similar := [unpaired[wafer_id] for wafer_id in similar_ids(scan.wafer_id or "", unpaired)]:
            names = ", ".join(f"{pre.wafer_id}{f' of lot {pre.lot}' if pre.lot else ''} ({pre.id})" for pre in similar)
            hint = f"Unpaired pre scans with similar IDs: {names}. If one is right, pair it with this scan ({scan.id})."
            scans[index] = replace(scan, reason=f"{scan.reason} {hint}")
    return scans


def rejected(db: Ledger) -> list[Pending]:
    """The files that could not be read, newest first. Bytes that were read under another name are left out."""
    rows = db.execute(
        f"SELECT * FROM standing AS a WHERE state IN ('rejected', 'retry') AND id {_NOT_DISMISSED}"
        " AND NOT EXISTS (SELECT 1 FROM arrivals INDEXED BY arrivals_by_content"
        "  WHERE sha256 = a.sha256 AND state = 'read' AND holds != 'table')"
        " ORDER BY position DESC"
    ).fetchall()
    bad_rows = [
        Pending(bad.id, None, None, None, bad.name, bad.source, iso_time(bad.received_at), bad.row.fault or "", True)
        for bad in thicknesses.bad_rows(db)
    ]
    return sorted([*map(_file, rows), *bad_rows], key=lambda item: datetime.fromisoformat(item.time), reverse=True)


def _file(row: Row) -> Pending:
    return Pending(
        row["id"], None, None, None, row["name"], row["source"], iso_time(row["received_at"]), row["reason"], True
    )


def set_aside(db: Ledger) -> list[Pending]:
    """Pairs whose analysis failed, newest first."""
    rows = db.execute(
        f"SELECT id, reason, event FROM results JOIN plans USING (id) WHERE progress = 'set_aside' AND wanted"
        f" AND id {_NOT_DISMISSED} ORDER BY measured_at DESC"
    ).fetchall()
    found = []
    for result_id, reason, event in rows:
        plan = Planned.model_validate_json(event)
        post = plan.post[0]
        when = post.time.isoformat(timespec="seconds")
        found.append(Pending(result_id, plan.wafer_id, plan.lot, "post", post.name, post.source, when, reason, True))
    return found


def counts(db: Ledger) -> dict[str, int]:
    row = db.execute("SELECT " + ", ".join(f"({query})" for query in COUNTS.values())).fetchall()[0]
    return dict(zip(COUNTS, row, strict=True))
