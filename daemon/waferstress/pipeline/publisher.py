"""The last stage: reports, the summary and the index. No result ever waits for these."""

import logging
import math
import time
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock

from waferstress.durable import make_folder, write_file
from waferstress.errors import StoreError, explain
from waferstress.pipeline import tasks
from waferstress.results.folders import INDEX_FILE
from waferstress.results.result import REPORT_FILE
from waferstress.runtime.memory import release_freed_memory
from waferstress.runtime.sandbox import Run, TaskError, with_a_second_try
from waferstress.store import revisions
from waferstress.store.store import Store

# Enough for weeks. Older results may have been cleared away on purpose, and are left to `rebuild`.
_RESULTS_TO_LOOK_FOR = 1000

log = logging.getLogger(__name__)


def draw_next(store: Store, results_dir: Path, run: Run) -> bool:
    """False when every result has its report."""
    with store.ledger() as db:
        entry = revisions.next_to_draw(db)
    if entry is None:
        return False
    if (results_dir / entry.folder / REPORT_FILE).exists():
        with store.ledger() as db:
            revisions.mark_drawn(db, entry.id, succeeded=True)
    else:
        draw(store, results_dir, entry.id, entry.folder, run)
    return True


def draw(store: Store, results_dir: Path, result_id: str, folder: str, run: Run) -> bool:
    target = results_dir / folder
    succeeded = True
    try:
        _replace(store, target / REPORT_FILE, with_a_second_try(run, tasks.draw_report, target))
    except TaskError as error:
        if not (results_dir / INDEX_FILE).exists():  # The whole share is away, and may come back.
            raise StoreError(f"reports can't be drawn, since {results_dir} is missing or empty") from error
        log.error("%s: no report, because %s", folder, error)
        succeeded = False
    with store.ledger() as db:
        revisions.mark_drawn(db, result_id, succeeded=succeeded)
    return succeeded


@dataclass
class Overview:
    """Keeps summary.csv and index.html in step with the ledger."""

    store: Store
    results_dir: Path
    run: Run
    _shown: int | None = None
    _unwritten: dict[str, bytes] = field(default_factory=dict)
    _not_before: float = -math.inf
    _left: dict[str, tuple[int, int] | None] = field(default_factory=dict)
    """Each page's size and time, as it was written."""

    def step(self) -> bool:
        if any(self._stamp(name) != stamp for name, stamp in self._left.items()) or self._shown is None:
            self._redo_missing_results()
            self._shown, self._left = -1, {}
        self.refresh()
        return False

    def refresh(self) -> None:
        with self.store.ledger() as db:
            changes = revisions.changes(db)
        if changes != self._shown and time.monotonic() >= self._not_before:
            started = time.monotonic()
            self._unwritten, self._shown = self.run(tasks.draw_overview, self.store.data_dir), changes
            # With many results the pages take seconds, and must not become the daemon's main work.
            self._not_before = time.monotonic() + min(max(3 * (time.monotonic() - started), 0.5), 8)
        if self._unwritten:
            self._write()
            release_freed_memory()

    def _redo_missing_results(self) -> None:
        """Pages that are not as we left them may mean another folder: a share has dropped, or has come back."""
        with self.store.ledger() as db:
            latest = revisions.latest_done(db, _RESULTS_TO_LOOK_FOR)
        if missing := [entry.id for entry in latest if not (self.results_dir / entry.folder).exists()]:
            log.warning("%d results are missing from %s, and are made again", len(missing), self.results_dir)
            with self.store.ledger() as db:
                revisions.redo(db, missing)

    def _write(self) -> None:
        faults = []
        for name, data in list(self._unwritten.items()):
            try:
                make_folder(self.results_dir)
                _replace(self.store, self.results_dir / name, data)
                self._left[name] = self._stamp(name)
                del self._unwritten[name]
            except OSError as error:
                faults.append(explain(error))
        if faults:
            raise StoreError(f"not up to date: {'; '.join(faults)}. If it is open in Excel, close it")

    def _stamp(self, name: str) -> tuple[int, int] | None:
        try:
            status = (self.results_dir / name).stat()
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns


def _replace(store: Store, path: Path, data: bytes) -> None:
    with FileLock(store.data_dir / "pages.lock", timeout=60):  # A command may be writing the same page.
        write_file(path, data)
