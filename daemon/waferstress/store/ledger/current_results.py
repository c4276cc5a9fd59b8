"""Lists the results that queries show, and gives their documents."""

import json
from dataclasses import dataclass
from datetime import datetime

from waferstress.results.result import Document
from waferstress.results.row import Row
from waferstress.store.ledger.connection import Ledger, glob


@dataclass(frozen=True)
class Filter:
    """Which results are asked for. `wafer` and `lot` may hold the wildcards * and ?."""

    wafer: str | None = None
    lot: str | None = None
    since: datetime | None = None
    before: datetime | None = None
    status: str | None = None


def current_rows(db: Ledger, wanted: Filter) -> list[Row]:
    """The current results that pass the filter, oldest first."""
    tests = {
        "wafer_key GLOB ?": wanted.wafer and glob(wanted.wafer),
        "lot_key GLOB ?": wanted.lot and glob(wanted.lot),
        "measured_at >= ?": wanted.since and wanted.since.timestamp(),
        "measured_at < ?": wanted.before and wanted.before.timestamp(),
        "status = ?": wanted.status,
    }
    used = {test: value for test, value in tests.items() if value is not None}
    query = f"SELECT row FROM results WHERE {' AND '.join(['shown', *used])} ORDER BY measured_at, id"
    # Fetched before it is decoded, since the daemon can't commit while a query is open.
    return [Row(**json.loads(text)) for (text,) in db.execute(query, tuple(used.values())).fetchall()]


def document(db: Ledger, result_id: str) -> Document | None:
    """The content of a result's result.json, or None if the ledger has never seen it."""
    rows = db.execute("SELECT document FROM documents WHERE id = ?", (result_id,)).fetchall()
    return json.loads(rows[0][0]) if rows else None
