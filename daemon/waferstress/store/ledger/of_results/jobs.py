"""The queues of the worker and of the report writer."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from waferstress.results.result import Document
from waferstress.store.events import Planned
from waferstress.store.ledger import progress
from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.of_results import revisions, stale_pages
from waferstress.store.ledger.of_results.revisions import SELECT_ENTRY, Entry, as_entry
from waferstress.store.ledger.of_results.states import Report


@dataclass(frozen=True)
class Job:
    """A result whose files are to be made."""

    plan: Planned
    checksums: dict[str, str] | None
    """Of its files, if they were ever saved."""


def job(db: Ledger, result_id: str) -> Job:
    checksums = db.execute("SELECT checksums FROM results WHERE id = ?", (result_id,)).fetchone()[0]
    return Job(revisions.plan(db, result_id), json.loads(checksums or "null"))


def pending(db: Ledger, *, troublesome: bool, many_points: int, most: int) -> list[str]:
    """The results to compute, newest first. Troublesome are the very large, and those that have failed before."""
    query = (
        "SELECT id FROM results WHERE progress = 'pending' AND report = 'due' AND (tries > 0 OR points > ?) = ?"
        " ORDER BY rowid DESC LIMIT ?"
    )
    return [row["id"] for row in db.execute(query, (many_points, troublesome, most))]


def finish(db: Ledger, plan: Planned, document: Document) -> None:
    db.execute("INSERT OR REPLACE INTO documents VALUES (?, ?)", (plan.id, json.dumps(document)))
    db.execute(
        "UPDATE results SET progress = 'done', reason = NULL,"
        " standing = iif(standing = 'upcoming', 'current', standing) WHERE id = ?",
        (plan.id,),
    )
    revisions.describe(db, plan.id, plan.folder, document)
    _retire_predecessors(db, plan.id)


def fail(db: Ledger, result_id: str, reason: str, *, most_tries: int) -> bool:
    """Count a failed try, and say whether the pair is now set aside."""
    query = "UPDATE results SET tries = tries + 1, reason = ? WHERE id = ? AND progress = 'pending'"
    db.execute(query, (reason, result_id))
    query = "UPDATE results SET progress = 'set_aside' WHERE id = ? AND progress = 'pending' AND tries >= ?"
    if set_aside := db.execute(query, (result_id, most_tries)).rowcount > 0:
        _retire_predecessors(db, result_id)
    return set_aside


def give_up(db: Ledger, result_id: str, reason: str) -> None:
    """Set aside a revision that pairing is about to stop wanting. The one before it stays in view."""
    db.execute("UPDATE results SET progress = 'set_aside', reason = ? WHERE id = ?", (reason, result_id))


def mark_lost(db: Ledger, result_id: str) -> None:
    db.execute("UPDATE results SET progress = 'lost', report = 'due' WHERE id = ?", (result_id,))
    _retire_predecessors(db, result_id)


def retry_set_aside(db: Ledger) -> None:
    db.execute("UPDATE results SET progress = 'pending', tries = 1 WHERE progress = 'set_aside' AND wanted")


def latest_done(db: Ledger, most: int) -> list[Entry]:
    query = f"{SELECT_ENTRY} WHERE +progress = 'done' ORDER BY rowid DESC LIMIT ?"
    return [as_entry(row) for row in db.execute(query, (most,))]


def redo(db: Ledger, result_ids: Iterable[str]) -> None:
    query = "UPDATE results SET progress = 'pending', report = 'due', tries = 0 WHERE id = ? AND progress = 'done'"
    db.executemany(query, [(result_id,) for result_id in result_ids])


def reports_to_draw(db: Ledger, most: int) -> list[Entry]:
    """The results that lack their report, and then those whose report is outdated; each the newest first."""
    query = f"{SELECT_ENTRY} WHERE progress = 'done' AND report = ? ORDER BY rowid DESC LIMIT ?"
    rows = (row for state in (Report.DUE, Report.OUTDATED) for row in db.execute(query, (state, most)).fetchall())
    return [as_entry(row) for row in islice(rows, most)]


def mark_report(db: Ledger, drawn: Entry, report: Report) -> None:
    """Note what came of drawing a report. If the result's standing has changed meanwhile, it is outdated already."""
    db.execute(
        "UPDATE results SET report = iif(standing = ? AND successor IS ?, ?, 'outdated')"
        " WHERE id = ? AND progress = 'done'",
        (drawn.standing, drawn.successor, report, drawn.id),
    )


def retry_failed_reports(db: Ledger) -> None:
    db.execute("UPDATE results SET report = 'due' WHERE progress = 'done' AND report = 'failed'")


def _retire_predecessors(db: Ledger, result_id: str) -> None:
    for (older,) in db.execute("SELECT id FROM results WHERE successor = ?", (result_id,)).fetchall():
        stale_pages.mark_around(db, older)
    db.execute(
        "UPDATE results SET standing = 'past', series = NULL, report = iif(report = 'drawn', 'outdated', report)"
        " WHERE successor = ?",
        (result_id,),
    )
    stale_pages.mark_around(db, result_id)
    progress.note_change(db)
