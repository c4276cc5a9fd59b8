"""The SQLite ledger: where it is, its format, and opening it to read."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path

from waferstress.errors import NewerFormatError, StoreError
from waferstress.scan import label_key
from waferstress.store.archive import Archive

FORMAT_VERSION = 1
_BUSY_SECONDS = 60


def ledger_path(data_dir: Path) -> Path:
    return data_dir / "ledger.sqlite"


def unmatched_path(data_dir: Path) -> Path:
    """A ledger is put here when the journal is no longer the one that it was made from."""
    return data_dir / "ledger.unmatched"


def connect(path: Path, mode: str) -> sqlite3.Connection:
    # The rollback journal stays on: in WAL mode, someone who may only read could not query a stopped daemon's ledger.
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    db = sqlite3.connect(uri, uri=True, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False)
    db.row_factory = sqlite3.Row
    try:
        if (found := version(db)) > FORMAT_VERSION:
            raise NewerFormatError(path, found, FORMAT_VERSION)
    except BaseException:
        db.close()
        raise
    return db


def version(db: sqlite3.Connection) -> int:
    """0 for a ledger that has no tables yet."""
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def create_tables(db: sqlite3.Connection) -> None:
    schema = files(__package__).joinpath("schema.sql").read_text(encoding="utf-8")
    db.executescript(f"BEGIN IMMEDIATE; {schema} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")


def glob(pattern: str) -> str:
    """For SQL's GLOB on a label key, with * and ? as the only wildcards."""
    return label_key(pattern).replace("[", "[[]")


def is_damage(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def store_error(path: Path, error: sqlite3.Error) -> StoreError:
    if is_damage(error):
        return StoreError(f"{path} is damaged ({error}); `waferstress rebuild` makes it again from the archive")
    if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
        return StoreError(f"{path} was left in the middle of a write; start the service, which completes it")
    return StoreError(f"{path}: {error}")


@contextmanager
def reading(data_dir: Path) -> Iterator[sqlite3.Connection]:
    """Needs no right to write, and creates nothing. Where the daemon has never run, the ledger is empty."""
    path = ledger_path(data_dir)
    archive = Archive(data_dir)
    has_history = archive.exists() and archive.journal.exists()
    try:
        if path.exists():
            # Falls back to read-only by itself. Someone who may write also rolls back what a crash left behind.
            with closing(connect(path, "rw")) as db:
                db.execute("PRAGMA query_only = ON")
                if version(db):
                    yield db
                    return
        if has_history:
            raise StoreError(f"{path} is missing; `waferstress rebuild` makes it again from the archive")
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            db.row_factory = sqlite3.Row
            create_tables(db)
            yield db
    except sqlite3.Error as error:
        raise store_error(path, error) from error
