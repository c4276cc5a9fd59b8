"""What has no result, and why."""

import json
import time
from dataclasses import replace
from datetime import datetime
from sqlite3 import Connection

from waferstress.pairing.similar import similar_ids
from waferstress.results.pending import Pending
from waferstress.store.events import Planned

_NOT_DISMISSED = "NOT IN (SELECT id FROM dismissed)"
_MOST_SUGGESTIONS = 100
COUNTS = {
    "scans": "SELECT count(DISTINCT scan_id) FROM standing",
    "results": "SELECT count(*) FROM results WHERE current",
    "queued": "SELECT (SELECT count(*) FROM arrivals WHERE state IN ('unread', 'retry'))"
    " + (SELECT count(*) FROM unplanned) + (SELECT count(*) FROM results WHERE state = 'pending')",
    "reports_to_draw": "SELECT count(*) FROM results WHERE state = 'done' AND drawn = 0",
    "reports_failed": "SELECT count(*) FROM results WHERE state = 'done' AND drawn = -1",
}


def waiting(db: Connection) -> list[Pending]:
    """Newest first. A post scan's reason names the unpaired pre scans that may be its own under a mistyped ID."""
    rows = db.execute(f"SELECT urgent_at, entry FROM waiting WHERE scan_id {_NOT_DISMISSED}").fetchall()
    scans = [
        Pending(**json.loads(entry) | {"needs_person": urgent_at is not None and urgent_at <= time.time()})
        for urgent_at, entry in rows
    ]
    scans.sort(key=lambda scan: (datetime.fromisoformat(scan.time), scan.id), reverse=True)
    unpaired = {scan.wafer_id: scan for scan in reversed(scans) if scan.phase == "pre" and scan.wafer_id}
    stuck = [index for index, scan in enumerate(scans) if scan.needs_person]
    for index in stuck[:_MOST_SUGGESTIONS]:
        scan = scans[index]
        if similar := [unpaired[wafer_id] for wafer_id in similar_ids(scan.wafer_id or "", unpaired)]:
            names = ", ".join(f"{pre.wafer_id}{f' of lot {pre.lot}' if pre.lot else ''} ({pre.id})" for pre in similar)
            hint = f"Unpaired pre scans with similar IDs: {names}. If one is right: waferstress pair ITS_ID {scan.id}"
            scans[index] = replace(scan, reason=f"{scan.reason} {hint}")
    return scans


def rejected(db: Connection) -> list[Pending]:
    """Newest first. Bytes that were read under another name are not missing, so they are left out."""
    rows = db.execute(
        f"SELECT * FROM standing AS a WHERE state IN ('rejected', 'retry') AND id {_NOT_DISMISSED}"
        " AND NOT EXISTS (SELECT 1 FROM arrivals INDEXED BY arrivals_by_content"
        "  WHERE sha256 = a.sha256 AND state = 'read')"
        " ORDER BY position DESC"
    ).fetchall()
    return [
        Pending(row["id"], None, None, None, row["name"], row["source"], _iso(row["received_at"]), row["reason"], True)
        for row in rows
    ]


def set_aside(db: Connection) -> list[Pending]:
    """Pairs whose analysis failed, newest first."""
    rows = db.execute(
        f"SELECT id, reason, event FROM results JOIN plans USING (id) WHERE state = 'set_aside' AND wanted"
        f" AND id {_NOT_DISMISSED} ORDER BY measured_at DESC"
    ).fetchall()
    found = []
    for result_id, reason, event in rows:
        plan = Planned.model_validate_json(event)
        post = plan.post[0]
        when = post.time.isoformat(timespec="seconds")
        found.append(Pending(result_id, plan.wafer_id, plan.lot, "post", post.name, post.source, when, reason, True))
    return found


def counts(db: Connection) -> dict[str, int]:
    row = db.execute("SELECT " + ", ".join(f"({query})" for query in COUNTS.values())).fetchall()[0]
    return dict(zip(COUNTS, row, strict=True))


def _iso(seconds: float) -> str:
    return datetime.fromtimestamp(seconds).astimezone().isoformat(timespec="seconds")
