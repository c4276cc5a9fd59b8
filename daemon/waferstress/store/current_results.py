"""Questions about results, answered from the ledger."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from sqlite3 import Connection

from waferstress.results.result import Document
from waferstress.results.row import Row
from waferstress.store.ledger import glob


@dataclass(frozen=True)
class Filter:
    """`wafer` and `lot` may hold the wildcards * and ?."""

    wafer: str | None = None
    lot: str | None = None
    since: datetime | None = None
    before: datetime | None = None
    status: str | None = None


def current_rows(db: Connection, wanted: Filter) -> list[Row]:
    """Oldest first."""
    tests = {
        "wafer_key GLOB ?": wanted.wafer and glob(wanted.wafer),
        "lot_key GLOB ?": wanted.lot and glob(wanted.lot),
        "measured_at >= ?": wanted.since and wanted.since.timestamp(),
        "measured_at < ?": wanted.before and wanted.before.timestamp(),
        "status = ?": wanted.status,
    }
    used = {test: value for test, value in tests.items() if value is not None}
    query = f"SELECT row FROM results WHERE {' AND '.join(['current', *used])} ORDER BY measured_at, id"
    # Fetched before it is decoded, since the daemon can't commit while a query is open.
    return [Row(**json.loads(text)) for (text,) in db.execute(query, tuple(used.values())).fetchall()]


def documents(db: Connection, result_ids: Sequence[str]) -> Iterator[Document]:
    for result_id in result_ids:
        yield json.loads(db.execute("SELECT document FROM documents WHERE id = ?", (result_id,)).fetchall()[0][0])
