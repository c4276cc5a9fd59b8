"""Lists the results that queries show, and gives their documents."""

import json
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from waferstress.reports.search import matches, needles
from waferstress.results.result import Document
from waferstress.results.row import Row
from waferstress.store.ledger.connection import Ledger, glob
from waferstress.store.ledger.of_results.trigrams import match_query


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


def search(db: Ledger, query: str, most: int | None) -> list[tuple[Row, str | None]]:
    """The latest current results that match a search, each with the folder that its series would have."""
    pieces = [piece.replace("\0", "") for piece in needles(query)]
    indexed = match_query(db, pieces[:16])
    short = [piece for piece in pieces if len(piece) < 3][:8]
    tests = [*(["search MATCH ?"] if indexed else []), *["instr(text, ?)"] * len(short), "shown"]
    rows = db.execute(
        "SELECT row, series FROM search CROSS JOIN results ON results.rowid = search.rowid"
        f" WHERE {' AND '.join(tests)} ORDER BY search.rowid DESC",
        [*([indexed] if indexed else []), *short],
    )
    with closing(rows):
        found = ((Row(**json.loads(text)), series) for text, series in rows)
        return list(islice((each for each in found if not pieces or matches(each[0], query)), most))


def trusted_among(db: Ledger, result_ids: Sequence[str]) -> set[str]:
    query = "SELECT id FROM results WHERE id IN (SELECT value FROM json_each(?)) AND trusted"
    return {result_id for (result_id,) in db.execute(query, (json.dumps(result_ids),)).fetchall()}


def time_of(row: Row) -> tuple[datetime, str]:
    """Sorts rows as the ledger lists them."""
    return datetime.fromisoformat(row.measured_at), row.result_id
