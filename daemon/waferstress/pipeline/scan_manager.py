"""Reading and planning, taken in turns by one thread."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from waferstress.pairing.values import Rules
from waferstress.pipeline.planner import plan_next, rules_of
from waferstress.pipeline.reader import read_next, reader_digest
from waferstress.runtime.sandbox import Run
from waferstress.settings.model import Settings
from waferstress.store import arrivals, revisions
from waferstress.store import scopes as scope
from waferstress.store.events import short_id
from waferstress.store.store import Store
from waferstress.version import VERSION

_TURN_SECONDS = 0.5


@dataclass
class ScanManager:
    store: Store
    settings: Settings
    run: Run
    _settings_applied: bool = False

    def step(self) -> bool:
        if not self.store.catch_up():
            return True
        if not self._settings_applied:
            apply_settings(self.store, self.settings)
            self._settings_applied = True
        # Files that arrive together are read before any is paired, which spares revisions that would not last.
        formats, book = self.settings.formats(), self.settings.book()
        has_read = _for_a_turn(lambda: read_next(self.store, formats, self.run))
        return _for_a_turn(lambda: plan_next(self.store, book)) or has_read


def apply_settings(store: Store, settings: Settings) -> None:
    """Give another chance to whatever the settings or the release may have mended."""
    book = settings.book()
    rules = {name: rules_of(book, name) for name in sorted(book.recipes)}
    with store.ledger() as db:
        readers = {source: reader_digest(options) for source, options in settings.formats().items()}
        arrivals.retry_rejected(db, readers)
        special = any(rule != Rules() for rule in rules.values())
        if scope.settings_changed(db, "rules", short_id(repr(rules) if special else None)):
            scope.unplan_all(db)
        if scope.settings_changed(db, "limits", short_id(VERSION, settings.limits.model_dump_json())):
            revisions.retry_set_aside(db)


def _for_a_turn(step: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _TURN_SECONDS
    worked = step()
    while worked and time.monotonic() < deadline and step():
        pass
    return worked
