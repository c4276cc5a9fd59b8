"""Keeps summary.csv and index.html in step with the ledger and with the clock."""

import math
import time
from dataclasses import dataclass, field

from waferstress.durable import make_folder
from waferstress.errors import StoreError, explain
from waferstress.pipeline.publisher import tasks
from waferstress.pipeline.publisher.files import replace_page
from waferstress.pipeline.publisher.memory import release_freed_memory
from waferstress.pipeline.running import Run
from waferstress.settings.model import Settings
from waferstress.store.ledger import progress
from waferstress.store.ledger.of_results import outstanding
from waferstress.store.store import Store


@dataclass
class OverviewWriter:
    store: Store
    settings: Settings
    run: Run
    _shown: int | None = None
    """The ledger's count of changes when the pages were last drawn."""
    _good_until: float = math.inf
    """When a scan that they show as simply waiting becomes overdue."""
    _not_before: float = -math.inf
    _unwritten: dict[str, bytes] = field(default_factory=dict)
    _left: dict[str, tuple[int, int] | None] = field(default_factory=dict)
    """Each page's size and time, as it was written."""

    def step(self) -> bool:
        """Write the pages if they are out of date. It never counts as work, since no stage follows this one."""
        if any(self._stamp(name) != stamp for name, stamp in self._left.items()):
            self._shown, self._left = None, {}
        with self.store.ledger() as db:
            changes = progress.changes(db)
        if (changes != self._shown or time.time() >= self._good_until) and time.monotonic() >= self._not_before:
            self._draw(changes)
        if self._unwritten:
            self._write()
            release_freed_memory()
        return False

    def _draw(self, changes: int) -> None:
        started = time.monotonic()
        with self.store.ledger() as db:
            good_until = outstanding.next_overdue(db, after=time.time()) or math.inf
        self._unwritten = self.run(tasks.draw_overview, self.store.data_dir, self.settings.summary.header_keys)
        self._shown, self._good_until = changes, good_until
        # With many results the pages take seconds, and must not become the daemon's main work.
        self._not_before = time.monotonic() + min(max(3 * (time.monotonic() - started), 0.5), 8)

    def _write(self) -> None:
        faults = []
        for name, data in list(self._unwritten.items()):
            try:
                make_folder(self.settings.results_dir)
                replace_page(self.store, self.settings.results_dir / name, data)
                self._left[name] = self._stamp(name)
                del self._unwritten[name]
            except OSError as error:
                faults.append(explain(error))
        if faults:
            raise StoreError(f"not up to date: {'; '.join(faults)}. If it is open in Excel, close it")

    def _stamp(self, name: str) -> tuple[int, int] | None:
        try:
            status = (self.settings.results_dir / name).stat()
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns
