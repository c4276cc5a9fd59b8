"""What each journal entry does to the ledger. New entries and a rebuild both go this way."""

import json
from typing import assert_never

from waferstress.scan import label_key
from waferstress.store.events import (
    Confirmed,
    Corrected,
    Dismissed,
    Event,
    MapRefused,
    Paired,
    Planned,
    Read,
    Received,
    Relabelled,
    Saved,
    Withdrawn,
)
from waferstress.store.ledger import replay_files
from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.of_results import stale_pages
from waferstress.store.ledger.of_scans import decisions, scopes, thicknesses


def apply(db: Ledger, event: Event) -> None:
    match event:
        case Received():
            replay_files.received(db, event)
        case Read():
            replay_files.read(db, event)
        case Paired() | Corrected() | Withdrawn() | Relabelled() | Confirmed():
            decisions.add(db, event)
            if isinstance(event, Corrected) and event.row:
                thicknesses.close(db, event.row)
            for scan_id in event.subjects:
                scopes.mark_scan_unplanned(db, scan_id, may_free_others=isinstance(event, Withdrawn | Paired))
        case Dismissed():
            db.execute("INSERT OR IGNORE INTO dismissed VALUES (?)", (event.id,))
            thicknesses.close(db, event.id)
            stale_pages.mark_wafer_of(db, event.id)
        case Planned():
            _planned(db, event)
        case MapRefused():
            thicknesses.refuse(db, event.row, event.reason)
        case Saved():
            db.execute("UPDATE results SET checksums = ? WHERE id = ?", (json.dumps(event.checksums), event.result_id))
        case _:
            assert_never(event)


def _planned(db: Ledger, plan: Planned) -> None:
    post = plan.post[0]
    # Should it come to wait again, that is news.
    db.executemany(
        "DELETE FROM dismissed WHERE id IN"
        " (SELECT known_as FROM identities JOIN arrivals ON arrivals.id = arrival WHERE scan_id = ?)",
        [(file.scan_id,) for file in plan.post],
    )
    db.execute("INSERT OR IGNORE INTO plans VALUES (?, ?)", (plan.id, plan.model_dump_json()))
    db.execute(
        "INSERT OR IGNORE INTO results"
        " (id, wafer_key, lot_key, post_lot_key, pre_id, post_id, revision, replaces, measured_at, points, folder)"
        " VALUES (:id, :wafer, :lot, (SELECT lot_key FROM arrivals WHERE scan_id = :post), :pre, :post, :number,"
        " :replaces, :time, :points, :folder)",
        {
            "id": plan.id,
            "wafer": label_key(plan.wafer_id),
            "lot": plan.lot and label_key(plan.lot),
            "pre": plan.pre[0].scan_id if plan.pre else None,
            "post": post.scan_id,
            "number": plan.revision.number,
            "replaces": plan.replaces,
            "time": min(file.time for file in plan.post).timestamp(),
            "points": plan.points,
            "folder": plan.folder,
        },
    )
    if plan.replaces:
        scopes.mark_scan_unplanned(db, post.scan_id)
