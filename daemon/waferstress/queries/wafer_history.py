"""All that is known of one wafer."""

import re
from dataclasses import asdict
from sqlite3 import Connection
from typing import Any

from waferstress.scan import label_key
from waferstress.store import outstanding
from waferstress.store.arrivals import scans_of
from waferstress.store.current_results import documents


def wafer_history(db: Connection, wafer_id: str, lot: str | None) -> dict[str, list[dict[str, Any]]]:
    """Each list has its oldest first. What names no lot may belong to any."""
    key = label_key(wafer_id)

    def in_lot(other: str | None) -> bool:
        return not lot or not other or label_key(other) == label_key(lot)

    query = "SELECT id, state, current, folder, lot_key FROM results WHERE wafer_key = ? ORDER BY measured_at, revision"
    rows = [row for row in db.execute(query, (key,)).fetchall() if in_lot(row["lot_key"])]
    done = [row for row in rows if row["state"] == "done"]
    scans = sorted(scans_of(db, key), key=lambda scan: scan.known.time)
    stuck = [*outstanding.waiting(db), *outstanding.set_aside(db)]
    # A rejected file has no wafer, but its name often tells.
    in_name = re.compile(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])")
    return {
        "results": [
            {"current": bool(row["current"]), "folder": row["folder"], "result": document}
            for row, document in zip(done, documents(db, [row["id"] for row in done]), strict=True)
        ],
        "queued": [{"result_id": row["id"]} for row in rows if row["state"] == "pending"],
        "scans": [
            {"id": scan.known.id, "phase": scan.known.phase, "lot": scan.known.lot, "step": scan.known.step}
            | {"withdrawn": scan.withdrawn}
            | {"name": scan.file.name, "source": scan.file.source, "time": scan.known.time.isoformat()}
            for scan in scans
            if in_lot(scan.known.lot)
        ],
        "outstanding": [
            *(asdict(item) for item in reversed(stuck) if label_key(item.wafer_id or "") == key and in_lot(item.lot)),
            *(asdict(item) for item in reversed(outstanding.rejected(db)) if in_name.search(label_key(item.name))),
        ],
    }


def wafer_ids(db: Connection) -> list[str]:
    query = "SELECT min(json_extract(facts, '$.wafer_id')) FROM arrivals WHERE facts IS NOT NULL GROUP BY wafer_key"
    return [wafer_id for (wafer_id,) in db.execute(query).fetchall()]
