"""Brings a ledger of any older format to today's, in one transaction.

The old tables are renamed to `old_…`, today's are made, and the old format's migration fills them. A migration copies
what it finds and never works pairs out again, so no result is re-paired, renamed or renumbered.
"""

import json
import sqlite3
from collections.abc import Callable, Iterator
from importlib.resources import files
from pathlib import Path

from waferstress.scan import label_key
from waferstress.store.journal import entries_of_kinds
from waferstress.store.ledger import progress, replay
from waferstress.store.ledger.connection import FORMAT_VERSION, Ledger, version
from waferstress.store.ledger.of_results import revisions, stale_pages
from waferstress.store.ledger.of_scans import wafers


def _from_version_1(db: Ledger, journal: Path) -> None:
    _run_script(db, "from_version_1.sql")
    for arrival, former_ids in db.execute("SELECT id, former_ids FROM old_arrivals WHERE former_ids != ''").fetchall():
        db.executemany(
            "INSERT OR IGNORE INTO identities VALUES (?, ?, 0)", [(arrival, id) for id in former_ids.split()]
        )
    db.execute(
        "INSERT OR IGNORE INTO identities SELECT whole, known_as, 1 FROM growth JOIN identities ON arrival = part"
    )
    for (wafer_id,) in db.execute(
        "SELECT DISTINCT json_extract(facts, '$.wafer_id') FROM arrivals WHERE facts NOT NULL"
    ):
        wafers.add(db, wafer_id)
        stale_pages.mark(db, "wafer", label_key(wafer_id))
    # Version 1 kept only the effect of a decision, while the journal also has its time.
    for event in entries_of_kinds(journal, ("paired", "corrected", "withdrawn"), progress.journal_place(db)[0]):
        replay.apply(db, event)
    db.execute("DELETE FROM unplanned")
    db.execute("INSERT INTO unplanned (wafer_key, lot_key) SELECT * FROM old_unplanned ORDER BY rowid")
    for result_id, folder, document in db.execute("SELECT id, folder, document FROM results JOIN documents USING (id)"):
        revisions.describe(db, result_id, folder, json.loads(document))


MIGRATIONS: dict[int, Callable[[Ledger, Path], None]] = {1: _from_version_1}
"""By the version that they start from."""


def bring_up_to_date(db: Ledger, journal: Path) -> None:
    """Give a new ledger its tables, or migrate an older one. A crash on the way leaves it as it was."""
    if version(db) == FORMAT_VERSION:
        return
    db.execute("BEGIN IMMEDIATE")
    with db:
        found = version(db)
        old_tables = list(_put_tables_aside(db))
        _run_script(db, "schema.sql")
        if found:
            MIGRATIONS[found](db, journal)
        for table in old_tables:
            db.execute(f"DROP TABLE {table}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _put_tables_aside(db: Ledger) -> Iterator[str]:
    for table in ("search_runs", "search"):  # They are made from the documents, and have tables of their own.
        db.execute(f"DROP TABLE IF EXISTS {table}")
    listed = "SELECT type, name FROM sqlite_master WHERE sql IS NOT NULL ORDER BY type = 'table'"
    for kind, name in db.execute(listed).fetchall():
        if kind == "table":
            db.execute(f"ALTER TABLE {name} RENAME TO old_{name}")
            yield f"old_{name}"
        else:
            db.execute(f"DROP {kind} {name}")


def _run_script(db: Ledger, name: str) -> None:
    # `executescript` would commit the transaction first.
    statement = ""
    for line in files(__package__).joinpath(name).read_text(encoding="utf-8").splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            db.execute(statement)
            statement = ""
