"""The pages of wafers and of series that no longer show what the ledger holds."""

from typing import Literal, NamedTuple

from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.of_results import series

Kind = Literal["wafer", "series"]


class StalePage(NamedTuple):
    kind: Kind
    key: str
    marks: int


def mark(db: Ledger, kind: Kind, key: str) -> None:
    query = "INSERT INTO stale_pages VALUES (?, ?, 1) ON CONFLICT (kind, key) DO UPDATE SET marks = marks + 1"
    db.execute(query, (kind, key))


def mark_around(db: Ledger, result_id: str) -> None:
    """Mark the pages that show a result."""
    wafer_key, folder = db.execute("SELECT wafer_key, series FROM results WHERE id = ?", (result_id,)).fetchone()
    mark(db, "wafer", wafer_key)
    # Most results are alone. Marks come before and after each change, so a series that shrinks is marked too.
    if folder and series.has_enough(db, folder):
        mark(db, "series", folder)


def mark_wafer_of(db: Ledger, scan_or_result: str) -> None:
    query = "SELECT wafer_key FROM waiting WHERE scan_id = :id UNION SELECT wafer_key FROM results WHERE id = :id"
    for (wafer_key,) in db.execute(query, {"id": scan_or_result}).fetchall():
        mark(db, "wafer", wafer_key)


def mark_all(db: Ledger) -> None:
    db.execute("INSERT OR IGNORE INTO stale_pages SELECT 'wafer', wafer_key, 1 FROM wafers")
    mark_every_series(db)


def mark_every_series(db: Ledger) -> None:
    for each in series.listed(db):
        mark(db, "series", each.folder)


def newest(db: Ledger, most: int) -> list[StalePage]:
    return [StalePage(*row) for row in db.execute("SELECT * FROM stale_pages ORDER BY rowid DESC LIMIT ?", (most,))]


def mark_written(db: Ledger, page: StalePage) -> None:
    """A page that was marked again while it was being drawn stays stale."""
    db.execute("DELETE FROM stale_pages WHERE kind = ? AND key = ? AND marks = ?", page)
