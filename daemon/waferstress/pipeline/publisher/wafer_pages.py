"""Keeps each wafer's page, and the files of its series, in step with the ledger."""

import shutil
from dataclasses import dataclass, field
from time import monotonic

from waferstress.durable import make_folder
from waferstress.pipeline.publisher import tasks
from waferstress.pipeline.publisher.files import replace_page
from waferstress.pipeline.publisher.retries import Retries
from waferstress.pipeline.running import Run
from waferstress.results.folders import INDEX_FILE
from waferstress.settings.model import Settings
from waferstress.store.ledger.of_results import series, stale_pages
from waferstress.store.ledger.of_results.stale_pages import StalePage
from waferstress.store.ledger.of_scans import wafers
from waferstress.store.store import Store

_LONGEST_REST_SECONDS = 5.0


@dataclass
class WaferPageWriter:
    store: Store
    settings: Settings
    run: Run
    _retries: Retries = field(default_factory=Retries)
    _resting: dict[str, float] = field(default_factory=dict)
    """Until when each page that was just written is left alone, so that a burst of scans costs one drawing."""

    def step(self) -> bool:
        """Write one page. False when none is due."""
        return self._retries.write_one(self._queue, self._write)

    def _queue(self, most: int) -> dict[str, StalePage]:
        self._resting = {key: until for key, until in self._resting.items() if until > monotonic()}
        with self.store.ledger() as db:
            pages = stale_pages.newest(db, most + len(self._resting))
        return {page.key: page for page in pages if page.key not in self._resting}

    def _write(self, page: StalePage) -> None:
        started = monotonic()
        if page.kind == "wafer":
            self._write_wafer(page.key)
        else:
            self._write_series(page.key)
        with self.store.ledger() as db:
            stale_pages.mark_written(db, page)
        self._resting[page.key] = monotonic() + min(3 * (monotonic() - started), _LONGEST_REST_SECONDS)

    def _write_wafer(self, wafer_key: str) -> None:
        results_dir = self.settings.results_dir
        with self.store.ledger() as db:
            spellings = wafers.spellings(db, wafer_key)
        if spellings:
            html = self.run(tasks.draw_wafer, self.store.data_dir, min(spellings.values()))
            # The index links a waiting scan to the folder of its own spelling of the ID.
            for folder in spellings:
                make_folder(results_dir / folder)
                replace_page(self.store, results_dir / folder / INDEX_FILE, html)

    def _write_series(self, folder: str) -> None:
        target = self.settings.results_dir / folder
        with self.store.ledger() as db:
            is_a_series = series.has_enough(db, folder)
        substrates = self.settings.book().substrates
        if is_a_series and (files := self.run(tasks.draw_series, self.store.data_dir, folder, substrates)):
            make_folder(target)
            for name, data in files.items():
                replace_page(self.store, target / name, data)
        elif target.is_dir():
            shutil.rmtree(target)
