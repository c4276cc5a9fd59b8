"""Opens the ledger for someone who only reads."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from waferstress.errors import StoreError
from waferstress.store.archive import Archive
from waferstress.store.ledger.connection import FORMAT_VERSION, Ledger, connect, ledger_path, store_error, version
from waferstress.store.ledger.migrations import bring_up_to_date


@contextmanager
def reading(data_dir: Path) -> Iterator[Ledger]:
    """Open the ledger without the right to write, and create nothing. Where the daemon has never run, it is empty.

    A ledger of an older format is migrated in memory, since only a writer may migrate the file.
    """
    path, archive = ledger_path(data_dir), Archive(data_dir)
    has_history = archive.version() is not None and archive.journal.exists()
    try:
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
            copy.row_factory = sqlite3.Row
            if path.exists():
                # Falls back to read-only by itself. Someone who may write also rolls back what a crash left behind.
                with closing(connect(path, "rw")) as db:
                    db.execute("PRAGMA query_only = ON")
                    if version(db) == FORMAT_VERSION:
                        yield db
                        return
                    db.backup(copy)
            if has_history and not version(copy):
                raise StoreError(f"{path} is missing; `waferstress rebuild` makes it again from the archive")
            bring_up_to_date(copy, archive.journal)
            yield copy
    except sqlite3.Error as error:
        raise store_error(path, error) from error


def passes_a_quick_check(db: Ledger) -> bool:
    return bool(db.execute("PRAGMA quick_check(1)").fetchall()[0][0] == "ok")
