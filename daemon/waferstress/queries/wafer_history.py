"""All that is known of one wafer, as `show` tells it."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from waferstress.errors import InputError
from waferstress.pairing.similar import similar_ids
from waferstress.scan import label_key
from waferstress.store.ledger import Ledger, current_results, outstanding, reading, revisions, scans, scopes
from waferstress.store.ledger.scopes import Scope
from waferstress.store.ledger.states import Progress

History = dict[str, list[dict[str, Any]]]


def wafer_history(data_dir: Path, wafer_id: str, lot: str | None) -> History:
    """A wafer's results, its scans and what has no result, each oldest first. An unknown wafer raises InputError."""
    with reading(data_dir) as db:
        history = _history(db, label_key(wafer_id), label_key(lot) if lot else None)
        if any(history.values()):
            return history
        similar = similar_ids(wafer_id, scans.wafer_ids(db))
    hint = f"Similar IDs: {', '.join(similar)}" if similar else "`waferstress status` lists rejected files"
    raise InputError(f"no scan of wafer '{wafer_id}'{f' in lot {lot}' if lot else ''} is known. {hint}")


def _history(db: Ledger, wafer_key: str, lot_key: str | None) -> History:
    def in_lot(other: str | None) -> bool:
        """What names no lot may belong to any."""
        return not lot_key or not other or label_key(other) == lot_key

    scope = Scope(frozenset([(wafer_key, lot_key)]))
    entries = revisions.of_wafer(db, wafer_key, lot_key)
    stored = sorted(scans.in_scope(db, scope), key=lambda scan: scan.known.time)
    withdrawn = scans.withdrawn_among(stored, scopes.decisions_in(db, scope))
    stuck = [*outstanding.waiting(db), *outstanding.set_aside(db)]
    stuck = [item for item in stuck if label_key(item.wafer_id or "") == wafer_key and in_lot(item.lot)]
    # A rejected file has no wafer, but its name often tells.
    in_name = re.compile(rf"(?<![^\W_]){re.escape(wafer_key)}(?![^\W_])")
    rejected = [item for item in outstanding.rejected(db) if in_name.search(label_key(item.name))]
    return {
        "results": [
            {"current": entry.standing.is_shown, "folder": entry.folder, "result": document}
            for entry in entries
            if entry.progress != Progress.PENDING and (document := current_results.document(db, entry.id))
        ],
        "queued": [{"result_id": entry.id} for entry in entries if entry.progress == Progress.PENDING],
        "scans": [
            {"id": scan.known.id, "phase": scan.known.phase, "lot": scan.known.lot, "step": scan.known.step}
            | {"withdrawn": scan.known.id in withdrawn}
            | {"name": scan.file.name, "source": scan.file.source, "time": scan.known.time.isoformat()}
            for scan in stored
        ],
        "outstanding": [asdict(item) for item in (*reversed(stuck), *reversed(rejected))],
    }
