"""Draws each result's report.html, the newest first."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from waferstress.errors import StoreError, explain
from waferstress.pipeline import tasks
from waferstress.pipeline.publisher.files import replace_page
from waferstress.pipeline.publisher.retries import Retries
from waferstress.pipeline.running import Run, TaskError, with_a_second_try
from waferstress.results.result import REPORT_FILE, RESULT_FILE
from waferstress.store.ledger import jobs
from waferstress.store.ledger.revisions import Entry
from waferstress.store.ledger.states import Report
from waferstress.store.store import Store

log = logging.getLogger(__name__)


@dataclass
class ReportWriter:
    store: Store
    results_dir: Path
    run: Run
    _retries: Retries = field(default_factory=Retries)

    def step(self) -> bool:
        """Draw one report. False when none is due. One that can't be written waits, and lets the others pass."""
        with self.store.ledger() as db:
            queue = jobs.reports_to_draw(db, most=len(self._retries) + 1)
        if len(queue) <= len(self._retries):
            self._retries.keep_only({entry.id for entry in queue})
        queue.sort(key=lambda entry: entry.id in self._retries)
        entry = next((entry for entry in queue if self._retries.is_due(entry.id)), None)
        if entry is None:
            if cause := self._retries.first_cause():
                raise StoreError(f"not every report can be written: {cause}")
            return False
        try:
            self.draw(entry)
        except OSError as error:
            self._retries.failed(entry.id, explain(error))
            raise StoreError(f"not every report can be written: {self._retries.first_cause()}") from error
        return True

    def draw(self, entry: Entry) -> bool:
        """Give a result its report unless it has one, and say whether it could be drawn."""
        folder, state = self.results_dir / entry.folder, Report.DRAWN
        if not (folder / REPORT_FILE).is_file():
            (folder / RESULT_FILE).stat()  # A share that is away may come back, which is no fault of the drawing.
            try:
                replace_page(self.store, folder / REPORT_FILE, with_a_second_try(self.run, tasks.draw_report, folder))
            except TaskError as error:
                (folder / RESULT_FILE).stat()
                log.error("%s: no report, because %s", entry.folder, error)
                state = Report.FAILED
        with self.store.ledger() as db:
            jobs.mark_report(db, entry.id, state)
        return state == Report.DRAWN
