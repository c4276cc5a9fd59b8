"""The scan manager's thread, which reads new files and pairs their scans in turns."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from waferstress.pipeline.reader import Reader, reader_digest
from waferstress.pipeline.running import Run
from waferstress.pipeline.scan_manager.planner import Planner
from waferstress.pipeline.worker import limits_digest
from waferstress.settings.model import Settings
from waferstress.store.events import short_id
from waferstress.store.ledger import progress
from waferstress.store.ledger.of_results import jobs, stale_pages
from waferstress.store.ledger.of_scans import arrivals, scopes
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
        planner = self._planner
        # Files that arrive together are read before any is paired, which spares revisions that would not last.
        has_read = _for_a_turn(Reader(self.store, self.settings, self.run).step)
        return _for_a_turn(lambda: planner.plan_next(self.store)) or has_read


def apply_settings(store: Store, settings: Settings) -> None:
    """Give another chance to whatever the settings or the release may have mended."""
    readers = {source.name: reader_digest(source.format, source.holds) for source in settings.sources}
    with store.ledger() as db:
        arrivals.retry_rejected(db, readers)
        if progress.adopt_settings(db, "rules", Planner(settings).rules_digest):
            scopes.mark_all_unplanned(db)
        if progress.adopt_settings(db, "limits", limits_digest(settings)):
            jobs.retry_set_aside(db)
        expansions = [(each.name, repr(each.expansion)) for each in settings.book().substrates]
        if progress.adopt_settings(db, "expansions", short_id(expansions)):
            stale_pages.mark_every_series(db)


def _for_a_turn(step: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _TURN_SECONDS
    worked = step()
    while worked and time.monotonic() < deadline and step():
        pass
    return worked
