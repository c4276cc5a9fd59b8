"""The scan manager's thread, which reads new files and pairs their scans in turns."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from waferstress.pipeline.reader import read_next, reader_digest
from waferstress.pipeline.running import Run
from waferstress.pipeline.scan_manager.planner import Planner
from waferstress.pipeline.worker import limits_digest
from waferstress.settings.model import Settings
from waferstress.store.ledger import arrivals, jobs, progress, scopes
from waferstress.store.store import Store

_TURN_SECONDS = 0.5


@dataclass
class ScanManager:
    store: Store
    settings: Settings
    run: Run
    _planner: Planner | None = None

    def step(self) -> bool:
        """Do some work, and say whether there was any."""
        if not self.store.catch_up():
            return True
        if self._planner is None:
            apply_settings(self.store, self.settings)
            self._planner = Planner(self.settings)
        planner, formats = self._planner, self.settings.formats()
        # Files that arrive together are read before any is paired, which spares revisions that would not last.
        has_read = _for_a_turn(lambda: read_next(self.store, formats, self.run))
        return _for_a_turn(lambda: planner.plan_next(self.store)) or has_read


def apply_settings(store: Store, settings: Settings) -> None:
    """Give another chance to whatever the settings or the release may have mended."""
    readers = {source: reader_digest(options) for source, options in settings.formats().items()}
    with store.ledger() as db:
        arrivals.retry_rejected(db, readers)
        if progress.adopt_settings(db, "rules", Planner(settings).rules_digest):
            scopes.mark_all_unplanned(db)
        if progress.adopt_settings(db, "limits", limits_digest(settings)):
            jobs.retry_set_aside(db)


def _for_a_turn(step: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _TURN_SECONDS
    worked = step()
    while worked and time.monotonic() < deadline and step():
        pass
    return worked
