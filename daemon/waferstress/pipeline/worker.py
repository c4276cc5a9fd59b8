"""The fourth stage: a planned revision becomes result files."""

import json
import logging
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock

from waferstress.errors import InputError, StoreError
from waferstress.pipeline import tasks
from waferstress.results.folders import checksums, intact_files, save_files
from waferstress.results.result import RESULT_FILE, Document, load_document
from waferstress.results.row import row_of
from waferstress.runtime.sandbox import Run, TaskError
from waferstress.store import revisions
from waferstress.store.events import Saved
from waferstress.store.revisions import Job
from waferstress.store.store import Store

_TRIES = 3
_MANY_POINTS = 100_000

log = logging.getLogger(__name__)


@dataclass
class Analyst:
    """The daemon has two. One takes ordinary pairs, and leaves to the other those that could hold them up."""

    store: Store
    results_dir: Path
    run: Run
    troublesome: bool = False
    _unsaved: list[str] = field(default_factory=list)
    _last: tuple[str, dict[str, bytes]] | None = None

    def step(self) -> bool:
        """False when there is nothing to do."""
        with self.store.ledger() as db:
            most = len(self._unsaved) + 1
            queue = revisions.pending(db, troublesome=self.troublesome, many_points=_MANY_POINTS, most=most)
            if not queue:
                self._unsaved.clear()
                return False
            # A result that could not be saved goes to the back, since only its own folder may be at fault.
            places = {result_id: place for place, result_id in enumerate(self._unsaved)}
            job = revisions.job(db, min(queue, key=lambda result_id: places.get(result_id, -1)))
        self._unsaved = [*(other for other in self._unsaved if other != job.id), job.id]
        self.complete(job)
        self._unsaved.pop()
        return True

    def complete(self, job: Job) -> Document | None:
        """None if the analysis failed. Files that a crash left whole are taken as they are."""
        try:
            files = self._files(job)
        except (InputError, TaskError) as error:
            self._fail(job, error)
            return None
        except ChildProcessError:
            raise
        except OSError as error:
            raise StoreError(f"results can't be saved in {self.results_dir}: {error.strerror or error}") from error
        self._last = None
        document = load_document(files[RESULT_FILE], job.plan.folder)
        row = json.dumps(row_of(document, job.plan.folder)._asdict())
        with self.store.ledger() as db:
            if (found := checksums(files)) != job.checksums:
                self.store.record(db, Saved(result_id=job.id, checksums=found))
            revisions.finish(db, job.id, status=document["status"], row=row, document=json.dumps(document))
        log.info("wafer %s: %s, in %s", job.plan.wafer_id, document["status"], job.plan.folder)
        return document

    def _files(self, job: Job) -> dict[str, bytes]:
        folder = self.results_dir / job.plan.folder
        if files := intact_files(folder, job.checksums):
            return files
        if self._last is None or self._last[0] != job.id:
            # Kept until it is saved, so that a full disk does not cost a long analysis each try.
            self._last = (job.id, self.run(tasks.compute, self.store.data_dir, job.plan))
        with FileLock(self.store.data_dir / "results.lock", timeout=60):
            # A command beside the daemon may have been quicker.
            if files := intact_files(folder, job.checksums):
                return files
            save_files(self.results_dir, job.plan.folder, self._last[1])
        return self._last[1]

    def _fail(self, job: Job, error: InputError | TaskError) -> None:
        certain = isinstance(error, InputError)
        reason = str(error) if certain else f"The analysis was given up, because {error}"
        with self.store.ledger() as db:
            set_aside = revisions.fail(db, job.id, reason, most_tries=1 if certain else _TRIES)
        log.warning("wafer %s: %s: %s", job.plan.wafer_id, "set aside" if set_aside else "will be tried again", error)
