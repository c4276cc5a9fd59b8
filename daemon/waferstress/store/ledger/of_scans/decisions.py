"""What people have decided about scans. A decision follows its scan through every change of id."""

from collections.abc import Iterable, Sequence

from waferstress.store.events import DECISION, Decision, Labels, Relabelled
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


def about_scan(db: Ledger, scan_id: str) -> list[Decision]:
    return about_arrivals(db, "scan_id = ?", (scan_id,))


def history_version(db: Ledger, wafer_key: str) -> str:
    """Names a wafer and the last decision about it, so that it changes with each new one."""
    query = (
        "SELECT position FROM decisions WHERE EXISTS (SELECT 1 FROM identities JOIN arrivals ON id = arrival"
        " WHERE known_as = subject AND +wafer_key = ?) ORDER BY position DESC LIMIT 1"
    )
    return f"{next((position for (position,) in db.execute(query, (wafer_key,)).fetchall()), 0)}:{wafer_key}"


def labels_for(db: Ledger, ids: Iterable[str]) -> Labels | None:
    """The labels that a person last gave to any of these arrivals or scans, under any of their ids."""
    query = (
        "SELECT position, event FROM decisions"
        " WHERE subject IN (SELECT :id UNION SELECT known_as FROM identities WHERE arrival = :id)"
    )
    rows = sorted((row[0], row[1]) for id in ids for row in db.execute(query, {"id": id}))
    found = (DECISION.validate_json(event) for _, event in reversed(rows))
    labels = next((decision.labels for decision in found if isinstance(decision, Relabelled)), None)
    return labels if labels and labels.stated() else None
