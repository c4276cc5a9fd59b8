"""Writing to the data folder, safely beside other threads and other processes."""

import logging
import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from filelock import FileLock

from waferstress.durable import rename
from waferstress.errors import StoreError
from waferstress.store.archive import Archive
from waferstress.store.events import Event
from waferstress.store.journal import Journal
from waferstress.store.ledger import Ledger, connection, migrations, progress
from waferstress.store.ledger.replay import apply

_ENTRIES_PER_TRANSACTION = 2000
_STEPS_BETWEEN_SIGNS_OF_LIFE = 100_000

log = logging.getLogger(__name__)


class Store:
    """The way to write to the data folder. Each change goes to the journal first, and reaches the ledger from there.

    So a crash between the two loses nothing, and a lost or damaged ledger is simply an empty one that has the
    whole journal still to read.
    """

    def __init__(self, data_dir: Path) -> None:
        self.data_dir = data_dir
        self.archive = Archive(data_dir)
        self.archive.prepare()
        self.journal = Journal(self.archive.journal, lock=data_dir / "journal.lock")
        self._path = connection.ledger_path(data_dir)
        self._among_threads = threading.RLock()
        self._opening = FileLock(data_dir / "ledger.lock", timeout=60)
        self._db: Ledger | None = None
        self._opened: os.stat_result | None = None
        with suppress(sqlite3.Error):  # Refuses a newer format at once. Other faults are mended as they are met.
            connection.connect(self._path, "rw").close()

    @contextmanager
    def ledger(self) -> Iterator[Ledger]:
        """A transaction on a ledger that holds all of the journal. Keep it short: other writers wait."""
        with self._among_threads:
            try:
                while not self.catch_up():
                    pass
                with self._transaction() as db:
                    self._replay(db)
                    yield db
            except sqlite3.Error as error:
                raise self._failure(error) from error

    def record(self, db: Ledger, *events: Event) -> None:
        """Add events to the journal and the ledger, within `ledger()`. They stand even if it then fails."""
        if events:
            self.journal.append(events)
            self._replay(db)

    @contextmanager
    def rehearsal(self) -> Iterator[Ledger]:
        """A transaction that leaves no trace, to see what would come of some events. `rehearse` takes them."""
        with self.ledger() as db:
            db.execute("SAVEPOINT rehearsal")
            yield db
            db.execute("ROLLBACK TO rehearsal")

    def rehearse(self, db: Ledger, *events: Event) -> None:
        for event in events:
            apply(db, event)

    def open_ledger(self, on_progress: Callable[[], None]) -> None:
        """Open the ledger now. A migration may take minutes, and calls `on_progress` as long as it gets on."""
        # Other faults are reported by whoever needs the ledger next, while scans are archived all the same.
        with self._among_threads, suppress(sqlite3.Error, OSError):
            self._connection(on_progress)

    def catch_up(self) -> bool:
        """Do a bounded share of a long replay, and say whether the rest is short."""
        with self._among_threads:
            try:
                if self.journal.size() - self._offset() < 1_000_000:
                    return True
                with self._transaction() as db:
                    return self._replay(db, _ENTRIES_PER_TRANSACTION) < _ENTRIES_PER_TRANSACTION
            except sqlite3.Error as error:
                raise self._failure(error) from error

    def ledger_is_sound(self) -> bool:
        """Check the ledger for damage. It reads every page, so it is slow."""
        with self._among_threads:
            try:
                self._offset()
                return bool(self._connection().execute("PRAGMA integrity_check").fetchall()[0][0] == "ok")
            except sqlite3.Error as error:
                if connection.is_damage(error) or error.sqlite_errorcode == sqlite3.SQLITE_ERROR:  # A table is gone.
                    return False
                raise connection.store_error(self._path, error) from error

    def discard_ledger(self, to: Path | None = None) -> None:
        """Put the ledger aside, for whoever wants to know what happened. The next use makes a new one."""
        with self._among_threads, self._opening:
            opened = self._opened
            self.close()
            # Another process may have found the damage first, and made the new one already.
            if self._path.exists() and (opened is None or os.path.samestat(opened, self._path.stat())):
                rename(self._path, to or self._path.with_suffix(".damaged"))

    def close(self) -> None:
        with self._among_threads:
            if self._db:
                self._db.close()
            self._db = self._opened = None

    @contextmanager
    def _transaction(self) -> Iterator[Ledger]:
        db = self._connection()
        db.execute("BEGIN IMMEDIATE")
        with db:
            yield db

    def _connection(self, on_progress: Callable[[], None] | None = None) -> Ledger:
        if self._opened and not (self._path.exists() and os.path.samestat(self._opened, self._path.stat())):
            self.close()
        if self._db is None:
            with self._opening:
                db = connection.connect(self._path, "rwc")
                try:
                    db.set_progress_handler(on_progress, _STEPS_BETWEEN_SIGNS_OF_LIFE)
                    migrations.bring_up_to_date(db, self.journal.path)
                    db.set_progress_handler(None, 0)
                except BaseException:
                    db.close()
                    raise
                self._db, self._opened = db, self._path.stat()
        return self._db

    def _offset(self) -> int:
        """How much of the journal the ledger holds. After a restore from a backup, it must start again."""
        offset, tail = progress.journal_place(self._connection())
        if tail == self.journal.tail(offset):
            return offset
        log.error("%s is not the journal that the ledger was made from, so a new ledger is made", self.journal.path)
        self.discard_ledger(connection.unmatched_path(self.data_dir))
        return 0

    def _replay(self, db: Ledger, most: int | None = None) -> int:
        count, (offset, _) = 0, progress.journal_place(db)
        for event, end in islice(self.journal.read(offset), most):
            count, offset = count + 1, end
            if event:
                apply(db, event)
            else:
                log.error("%s: skipped a damaged entry that ends at byte %d", self.journal.path, end)
                progress.count_damaged_entry(db)
        if count:
            progress.move_to(db, offset, self.journal.tail(offset))
        return count

    def _failure(self, error: sqlite3.Error) -> StoreError:
        if not connection.is_damage(error):
            return connection.store_error(self._path, error)
        self.discard_ledger()
        return StoreError(f"{self._path} was damaged ({error}), and is being made again from the archive")


def now() -> datetime:
    return datetime.now(UTC).astimezone()
