"""What people have decided about scans. A decision follows its scan through every change of id."""

from collections.abc import Sequence

from waferstress.store.events import DECISION, Decision
from waferstress.store.ledger.connection import Ledger

_ABOUT = (
    "SELECT DISTINCT position, event FROM arrivals"
    " CROSS JOIN identities ON identities.arrival = arrivals.id CROSS JOIN decisions ON subject = known_as"
)


def add(db: Ledger, decision: Decision) -> None:
    position = db.execute("SELECT coalesce(max(position), 0) + 1 FROM decisions").fetchone()[0]
    text = decision.model_dump_json()
    db.executemany(
        "INSERT OR IGNORE INTO decisions VALUES (?, ?, ?)", [(position, id, text) for id in decision.subjects]
    )


def about_arrivals(db: Ledger, condition: str, values: Sequence[str | None]) -> list[Decision]:
    """The decisions about the scans of the arrivals that meet an SQL condition, oldest first."""
    rows = db.execute(f"{_ABOUT} WHERE {condition} ORDER BY position", values).fetchall()
    return [DECISION.validate_json(row["event"]) for row in rows]


def about_wafer(db: Ledger, wafer_key: str) -> list[Decision]:
    return about_arrivals(db, "wafer_key = ?", (wafer_key,))
