"""The revisions of results: which there are, and which of them pairing wants and queries show."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from sqlite3 import Row

from waferstress.reports.search import search_text
from waferstress.results.result import Document
from waferstress.results.row import row_of
from waferstress.results.series import point_of
from waferstress.scan import label_key
from waferstress.store.events import Planned
from waferstress.store.ledger import progress
from waferstress.store.ledger.connection import Ledger, glob
from waferstress.store.ledger.of_results import stale_pages
from waferstress.store.ledger.of_results.states import Progress, Report, Standing
from waferstress.store.ledger.of_scans.scopes import Group, Scope

SELECT_ENTRY = (
    "SELECT id, post_id, revision, replaces, successor, folder, reason, series, progress, standing, report FROM results"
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
    series: str | None
    progress: Progress
    standing: Standing
    report: Report


def as_entry(row: Row) -> Entry:
    id, post_id, revision, replaces, successor, folder, reason, series, *states = row
    how_far, standing, report = Progress(states[0]), Standing(states[1]), Report(states[2])
    return Entry(id, post_id, revision, replaces, successor, folder, reason, series, how_far, standing, report)


def entry(db: Ledger, result_id: str) -> Entry:
    return as_entry(db.execute(f"{SELECT_ENTRY} WHERE id = ?", (result_id,)).fetchall()[0])


def find(db: Ledger, result_id: str) -> Entry | None:
    return next((as_entry(row) for row in db.execute(f"{SELECT_ENTRY} WHERE id = ?", (result_id,)).fetchall()), None)


def in_scope(db: Ledger, scope: Scope, *, and_without_lot: bool = False) -> list[Entry]:
    """The revisions in a scope, by the time of their post scans."""
    condition, values = scope.condition("post_lot_key", and_without_lot=and_without_lot)
    is_unsettled, settled = scope.is_unsettled("post_id")
    query = f"{SELECT_ENTRY} WHERE {condition} AND {is_unsettled} ORDER BY measured_at, revision"
    return [as_entry(row) for row in db.execute(query, [*values, settled]).fetchall()]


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


def groups_matching(db: Ledger, wafer: str, lot: str | None) -> list[Group]:
    """The wafers and lots of the post scans that match the patterns, with a result or still waiting for one."""
    # An ID may itself hold * or ?, and then it means that wafer alone.
    for wafer_test, wafer_value in (("wafer_key = ?", label_key(wafer)), ("wafer_key GLOB ?", glob(wafer))):
        test, values = (
            (f"{wafer_test} AND lot_key GLOB ?", [wafer_value, glob(lot)]) if lot else (wafer_test, [wafer_value])
        )
        query = f"SELECT wafer_key, post_lot_key FROM results WHERE wanted AND {test} UNION SELECT wafer_key, lot_key"
        if rows := db.execute(f"{query} FROM waiting WHERE {test}", values * 2).fetchall():
            return [(row[0], row[1]) for row in rows]
    return []


def group_of(db: Ledger, result_id: str) -> Group:
    row = db.execute("SELECT wafer_key, post_lot_key FROM results WHERE id = ?", (result_id,)).fetchall()[0]
    return row[0], row[1]


def want(db: Ledger, entries: Iterable[Entry], wanted: Mapping[str, str | None], successors: Mapping[str, str]) -> None:
    """Give each entry the standing that pairing asks for.

    `wanted` has each wanted result's series, and `successors` the wanted result for each older one.
    """
    for result in entries:
        successor, how_far, series = None, result.progress, wanted.get(result.id)
        if result.id in wanted:
            is_there = result.standing.is_shown or how_far == Progress.DONE
            standing = Standing.CURRENT if is_there else Standing.UPCOMING
            how_far = Progress.PENDING if how_far == Progress.LOST else how_far
        else:
            successor = successors.get(result.id) or _if_still_wanted(db, result.successor)
            is_awaited = result.standing.is_shown and successor and entry(db, successor).progress == Progress.PENDING
            standing, series = (Standing.OUTGOING, result.series) if is_awaited else (Standing.PAST, None)
        if (standing, successor, how_far, series) != (
            result.standing,
            result.successor,
            result.progress,
            result.series,
        ):
            has_moved = Standing.PAST in (standing, result.standing)
            report = Report.OUTDATED if has_moved and result.report == Report.DRAWN else result.report
            stale_pages.mark_around(db, result.id)
            change = "UPDATE results SET standing = ?, successor = ?, progress = ?, series = ?, report = ? WHERE id = ?"
            db.execute(change, (standing, successor, how_far, series, report, result.id))
            stale_pages.mark_around(db, result.id)
    progress.note_change(db)


def _if_still_wanted(db: Ledger, result_id: str | None) -> str | None:
    """A post scan that has moved to another wafer has its successor there, where this wafer's pairing can't see it."""
    return result_id if result_id and entry(db, result_id).standing.is_wanted else None


def describe(db: Ledger, result_id: str, folder: str, document: Document) -> None:
    """Keep what lists, searches and series need of a result's document."""
    row = row_of(document, folder)
    values = (row.status, row.trusted, json.dumps(row._asdict()), json.dumps(point_of(document)), result_id)
    db.execute("UPDATE results SET status = ?, trusted = ?, row = ?, point = ? WHERE id = ?", values)
    query = "INSERT OR REPLACE INTO search (rowid, text) SELECT rowid, ? FROM results WHERE id = ?"
    db.execute(query, (search_text(row), result_id))
