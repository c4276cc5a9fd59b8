"""The revisions of results: which there are, and which of them pairing wants and queries show."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from sqlite3 import Row

from waferstress.results.result import Document
from waferstress.results.row import row_of
from waferstress.store.events import Planned
from waferstress.store.ledger import progress
from waferstress.store.ledger.connection import Ledger, glob
from waferstress.store.ledger.scopes import Scope
from waferstress.store.ledger.states import Progress, Report, Standing

SELECT_ENTRY = (
    "SELECT id, post_id, revision, replaces, successor, folder, reason, progress, standing, report FROM results"
)


@dataclass(frozen=True, slots=True)
class Entry:
    """One revision, as the ledger lists it."""

    id: str
    post_id: str
    revision: int
    replaces: str | None
    successor: str | None
    folder: str
    reason: str | None
    progress: Progress
    standing: Standing
    report: Report


def as_entry(row: Row) -> Entry:
    id, post_id, revision, replaces, successor, folder, reason, *states = row
    how_far, standing, report = Progress(states[0]), Standing(states[1]), Report(states[2])
    return Entry(id, post_id, revision, replaces, successor, folder, reason, how_far, standing, report)


def entry(db: Ledger, result_id: str) -> Entry:
    return as_entry(db.execute(f"{SELECT_ENTRY} WHERE id = ?", (result_id,)).fetchall()[0])


def in_scope(db: Ledger, scope: Scope) -> list[Entry]:
    """The revisions in a scope, by the time of their post scans."""
    condition, values = scope.condition("post_lot_key")
    query = f"{SELECT_ENTRY} WHERE {condition} ORDER BY measured_at, revision"
    return [as_entry(row) for row in db.execute(query, values).fetchall()]


def of_wafer(db: Ledger, wafer_key: str, lot_key: str | None) -> list[Entry]:
    """A wafer's revisions by time. Those that name no lot may belong to any."""
    query = f"{SELECT_ENTRY} WHERE wafer_key = ? AND coalesce(lot_key = ?, TRUE) ORDER BY measured_at, revision"
    return [as_entry(row) for row in db.execute(query, (wafer_key, lot_key)).fetchall()]


def of_post_scans(db: Ledger, scan_ids: Iterable[str]) -> list[Entry]:
    """The revisions that were made of these post scans, under whichever wafer."""
    return [as_entry(row) for id in scan_ids for row in db.execute(f"{SELECT_ENTRY} WHERE post_id = ?", (id,))]


def is_replaced(db: Ledger, result: Entry) -> bool:
    return any(other.replaces == result.id for other in of_post_scans(db, [result.post_id]))


def next_number(db: Ledger, result: Entry) -> int:
    """The number for a new revision of the same post scan."""
    return 1 + max(other.revision for other in of_post_scans(db, [result.post_id]))


def all_ids(db: Ledger) -> list[str]:
    """The id of every revision, the newest first."""
    return [row["id"] for row in db.execute("SELECT id FROM results ORDER BY rowid DESC")]


def plan(db: Ledger, result_id: str) -> Planned:
    return Planned.model_validate_json(
        db.execute("SELECT event FROM plans WHERE id = ?", (result_id,)).fetchall()[0][0]
    )


def wanted_plans(db: Ledger, wafer: str, lot: str | None) -> list[Planned]:
    """The present plan of each post scan whose wafer and lot match the patterns, oldest first."""
    rows = db.execute(
        "SELECT event FROM results JOIN plans USING (id)"
        " WHERE wanted AND wafer_key GLOB :wafer AND (:lot IS NULL OR lot_key GLOB :lot) ORDER BY measured_at, id",
        {"wafer": glob(wafer), "lot": lot and glob(lot)},
    )
    return [Planned.model_validate_json(row["event"]) for row in rows]


def wafer_folder(db: Ledger, wafer_key: str) -> str | None:
    """The folder that holds the wafer's results, if it has any."""
    row = db.execute("SELECT folder FROM results WHERE wafer_key = ? LIMIT 1", (wafer_key,)).fetchone()
    return row["folder"].partition("/")[0] if row else None


def want(db: Ledger, entries: Iterable[Entry], wanted: Collection[str], successors: Mapping[str, str]) -> None:
    """Give each entry the standing that pairing asks for. `successors` has the wanted result for each older one."""
    for result in entries:
        successor, how_far = None, result.progress
        if result.id in wanted:
            is_there = result.standing.is_shown or how_far == Progress.DONE
            standing = Standing.CURRENT if is_there else Standing.UPCOMING
            how_far = Progress.PENDING if how_far == Progress.LOST else how_far
        else:
            successor = successors.get(result.id) or _if_still_wanted(db, result.successor)
            is_awaited = result.standing.is_shown and successor and entry(db, successor).progress == Progress.PENDING
            standing = Standing.OUTGOING if is_awaited else Standing.PAST
        if (standing, successor, how_far) != (result.standing, result.successor, result.progress):
            change = "UPDATE results SET standing = ?, successor = ?, progress = ? WHERE id = ?"
            db.execute(change, (standing, successor, how_far, result.id))
    progress.note_change(db)


def _if_still_wanted(db: Ledger, result_id: str | None) -> str | None:
    """A post scan that has moved to another wafer has its successor there, where this wafer's pairing can't see it."""
    return result_id if result_id and entry(db, result_id).standing.is_wanted else None


def describe(db: Ledger, result_id: str, folder: str, document: Document) -> None:
    """Keep what lists and filters need of a result's document."""
    row = json.dumps(row_of(document, folder)._asdict())
    db.execute("UPDATE results SET status = ?, row = ? WHERE id = ?", (document["status"], row, result_id))
