"""The ledger's record of results: which are wanted, which are done, and which are shown."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from sqlite3 import Connection

from waferstress.store.events import Planned
from waferstress.store.ledger import glob
from waferstress.store.scopes import Scope

_ENTRY = "SELECT id, post_id, revision, state, wanted, current, folder, reason FROM results"


@dataclass(frozen=True)
class Entry:
    id: str
    post_id: str
    revision: int
    state: str
    wanted: bool
    current: bool
    folder: str
    reason: str | None


@dataclass(frozen=True)
class Job:
    plan: Planned
    checksums: dict[str, str] | None
    """Of its files, if they were ever saved."""

    @property
    def id(self) -> str:
        return self.plan.revision.result_id


def entries(db: Connection, scope: Scope) -> list[Entry]:
    condition, values = scope.condition("post_lot_key")
    return [Entry(*row) for row in db.execute(f"{_ENTRY} WHERE {condition}", values)]


def entry(db: Connection, result_id: str) -> Entry:
    return Entry(*db.execute(f"{_ENTRY} WHERE id = ?", (result_id,)).fetchone())


def all_ids(db: Connection) -> list[str]:
    """The newest first."""
    return [row["id"] for row in db.execute("SELECT id FROM results ORDER BY rowid DESC")]


def wanted_plans(db: Connection, wafer: str, lot: str | None) -> list[Planned]:
    """Both may hold wildcards."""
    rows = db.execute(
        "SELECT event FROM results JOIN plans USING (id)"
        " WHERE wanted AND wafer_key GLOB :wafer AND (:lot IS NULL OR lot_key GLOB :lot) ORDER BY measured_at, id",
        {"wafer": glob(wafer), "lot": lot and glob(lot)},
    )
    return [Planned.model_validate_json(row["event"]) for row in rows]


def any_folder(db: Connection, wafer_key: str) -> str | None:
    row = db.execute("SELECT folder FROM results WHERE wafer_key = ? LIMIT 1", (wafer_key,)).fetchone()
    return row["folder"] if row else None


def job(db: Connection, result_id: str) -> Job:
    row = db.execute("SELECT event, checksums FROM results JOIN plans USING (id) WHERE id = ?", (result_id,)).fetchone()
    return Job(Planned.model_validate_json(row["event"]), json.loads(row["checksums"] or "null"))


def pending(db: Connection, *, troublesome: bool, many_points: int, most: int) -> list[str]:
    """Troublesome pairs are the very large, and those that have failed before. The newest first."""
    query = (
        "SELECT id FROM results WHERE state = 'pending' AND drawn = 0 AND (tries > 0 OR points > ?) = ?"
        " ORDER BY rowid DESC LIMIT ?"
    )
    return [row["id"] for row in db.execute(query, (many_points, troublesome, most))]


def want(db: Connection, scope: Scope, wanted: Iterable[str], successors: Mapping[str, str]) -> None:
    """A result whose successor is still being computed stays on show, so that queries never find a gap."""
    wanted = set(wanted)
    known = {result.id: result for result in entries(db, scope)}
    for result in known.values():
        is_wanted = result.id in wanted
        successor = successors.get(result.id) if result.current and not is_wanted else None
        if successor and known[successor].state != "pending":
            successor = None
        current = bool(successor) or (is_wanted and (result.current or result.state == "done"))
        if successor or (is_wanted, current) != (result.wanted, result.current):
            values = (is_wanted, current, successor, result.id)
            db.execute("UPDATE results SET wanted = ?, current = ?, successor = ? WHERE id = ?", values)
    _changed(db)


def set_waiting(db: Connection, scope: Scope, rows: Iterable[tuple[str, str, str | None, float | None, str]]) -> None:
    """Each row is the scan's id, its wafer and lot keys, when it becomes urgent, and its entry as JSON."""
    condition, values = scope.condition("lot_key")
    db.execute(f"DELETE FROM waiting WHERE {condition}", values)
    db.executemany("INSERT OR REPLACE INTO waiting VALUES (?, ?, ?, ?, ?)", rows)


def finish(db: Connection, result_id: str, *, status: str, row: str, document: str) -> None:
    db.execute("INSERT OR REPLACE INTO documents VALUES (?, ?)", (result_id, document))
    db.execute(
        "UPDATE results SET state = 'done', reason = NULL, current = wanted OR successor IS NOT NULL,"
        " status = ?, row = ? WHERE id = ?",
        (status, row, result_id),
    )
    _retire_predecessors(db, result_id)


def fail(db: Connection, result_id: str, reason: str, *, most_tries: int) -> bool:
    """Count a failed try, and say whether the pair is now set aside."""
    query = "UPDATE results SET tries = tries + 1, reason = ? WHERE id = ? AND state = 'pending'"
    db.execute(query, (reason, result_id))
    query = "UPDATE results SET state = 'set_aside' WHERE id = ? AND state = 'pending' AND tries >= ?"
    if set_aside := db.execute(query, (result_id, most_tries)).rowcount > 0:
        _retire_predecessors(db, result_id)
    return set_aside


def retry_set_aside(db: Connection) -> None:
    db.execute("UPDATE results SET state = 'pending', tries = 1 WHERE state = 'set_aside' AND wanted")


def latest_done(db: Connection, most: int) -> list[Entry]:
    return [Entry(*row) for row in db.execute(f"{_ENTRY} WHERE +state = 'done' ORDER BY rowid DESC LIMIT ?", (most,))]


def redo(db: Connection, result_ids: Iterable[str]) -> None:
    query = "UPDATE results SET state = 'pending', drawn = 0, tries = 0 WHERE id = ? AND state = 'done'"
    db.executemany(query, [(result_id,) for result_id in result_ids])


def retry_reports(db: Connection) -> None:
    db.execute("UPDATE results SET drawn = 0 WHERE state = 'done' AND drawn = -1")


def next_to_draw(db: Connection) -> Entry | None:
    row = db.execute(f"{_ENTRY} WHERE state = 'done' AND drawn = 0 ORDER BY rowid DESC LIMIT 1").fetchone()
    return Entry(*row) if row else None


def mark_drawn(db: Connection, result_id: str, *, succeeded: bool) -> None:
    db.execute("UPDATE results SET drawn = ? WHERE id = ? AND state = 'done'", (1 if succeeded else -1, result_id))


def changes(db: Connection) -> int:
    return int(db.execute("SELECT changes FROM progress").fetchone()[0])


def _retire_predecessors(db: Connection, result_id: str) -> None:
    db.execute("UPDATE results SET current = 0, successor = NULL WHERE successor = ?", (result_id,))
    _changed(db)


def _changed(db: Connection) -> None:
    db.execute("UPDATE progress SET changes = changes + 1")
