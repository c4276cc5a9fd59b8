"""Connects to the ledger's file, and explains what can go wrong with it."""

import sqlite3
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

from waferstress.errors import NewerFormatError, StoreError
from waferstress.scan import label_key

Ledger: TypeAlias = sqlite3.Connection
"""An open ledger. Outside this package it is only handed on."""

FORMAT_VERSION = 2
_BUSY_SECONDS = 60


def ledger_path(data_dir: Path) -> Path:
    return data_dir / "ledger.sqlite"


def unmatched_path(data_dir: Path) -> Path:
    """Where a ledger is put aside when the journal is no longer the one that it was made from."""
    return data_dir / "ledger.unmatched"


def connect(path: Path, mode: str) -> Ledger:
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


def version(db: Ledger) -> int:
    """The ledger's format version, which is 0 while it has no tables."""
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def glob(pattern: str) -> str:
    """Turn a user's pattern into one for SQL's GLOB on a label key, with * and ? as the only wildcards."""
    return label_key(pattern).replace("[", "[[]")


def is_damage(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def store_error(path: Path, error: sqlite3.Error) -> StoreError:
    if is_damage(error):
        return StoreError(f"{path} is damaged ({error}); `waferstress rebuild` makes it again from the archive")
    if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
        return StoreError(f"{path} was left in the middle of a write; start the service, which completes it")
    return StoreError(f"{path}: {error}")


def iso_time(seconds: float) -> str:
    """One of the ledger's times, in ISO 8601 and this PC's time zone."""
    return datetime.fromtimestamp(seconds).astimezone().isoformat(timespec="seconds")
