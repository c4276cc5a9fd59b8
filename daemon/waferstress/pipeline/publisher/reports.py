"""Draws each result's report.html, the newest first, and again when the result is superseded or withdrawn."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from waferstress.pipeline.publisher import tasks
from waferstress.pipeline.publisher.contents import standing_of
from waferstress.pipeline.publisher.files import replace_page
from waferstress.pipeline.publisher.retries import Retries
from waferstress.pipeline.running import Run, TaskError, with_a_second_try
from waferstress.results.result import REPORT_FILE, RESULT_FILE
from waferstress.store.ledger.of_results import jobs
from waferstress.store.ledger.of_results.revisions import Entry
from waferstress.store.ledger.of_results.states import Report
from waferstress.store.store import Store

log = logging.getLogger(__name__)


@dataclass
class ReportWriter:
    store: Store
    results_dir: Path
    run: Run
    _retries: Retries = field(default_factory=Retries)

    def step(self) -> bool:
        """Draw one report. False when none is due."""
        return self._retries.write_one(self._queue, self._draw)

    def _queue(self, most: int) -> dict[str, Entry]:
        with self.store.ledger() as db:
            return {entry.id: entry for entry in jobs.reports_to_draw(db, most)}

    def _draw(self, entry: Entry) -> None:
        folder, state = self.results_dir / entry.folder, Report.DRAWN
        # An old result that was cleared away needs no notice that it is superseded.
        is_outdated = entry.report == Report.OUTDATED and (folder.exists() or not self.results_dir.exists())
        if is_outdated or (entry.report == Report.DUE and not (folder / REPORT_FILE).is_file()):
            (folder / RESULT_FILE).stat()  # A share that is away may come back, which is no fault of the drawing.
            with self.store.ledger() as db:
                standing = standing_of(db, entry)
            try:
                for name, data in with_a_second_try(self.run, tasks.draw_report, folder, standing).items():
                    replace_page(self.store, folder / name, data)
            except TaskError as error:
                (folder / RESULT_FILE).stat()
                log.error("%s: no report, because %s", entry.folder, error)
                state = Report.FAILED
        with self.store.ledger() as db:
            jobs.mark_report(db, entry, state)
