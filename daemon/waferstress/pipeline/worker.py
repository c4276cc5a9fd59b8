"""The worker: it computes a planned revision, and saves its files."""

import logging
from dataclasses import dataclass, field

from filelock import FileLock

from waferstress.errors import InputError, StoreError, ThicknessMapError
from waferstress.pipeline import lost_results, tasks
from waferstress.pipeline.running import Run, TaskError
from waferstress.results.folders import checksums, intact_files, save_files
from waferstress.results.result import RESULT_FILE, Document, load_document
from waferstress.results.trust import is_trusted
from waferstress.settings.model import Settings
from waferstress.store.events import MapRefused, Planned, Saved, short_id
from waferstress.store.ledger import progress
from waferstress.store.ledger.of_results import jobs
from waferstress.store.ledger.of_results.jobs import Job
from waferstress.store.ledger.of_scans import thicknesses
from waferstress.store.store import Store
from waferstress.version import VERSION

_TRIES = 3
_MANY_POINTS = 100_000

log = logging.getLogger(__name__)


def limits_digest(settings: Settings) -> str:
    """Changes whenever a pair that was set aside deserves another try."""
    return short_id(VERSION, settings.limits.model_dump_json())


@dataclass
class Worker:
    """Turns plans into result files.

    The daemon has two. One takes ordinary pairs, and leaves to the other the troublesome ones that could hold them up.
    """

    store: Store
    settings: Settings
    run: Run
    troublesome: bool = False
    _unsaved: list[str] = field(default_factory=list)
    _last: tuple[str, dict[str, bytes]] | None = None

    def step(self) -> bool:
        """Take the next job. False when there is none."""
        with self.store.ledger() as db:
            most = len(self._unsaved) + 1
            queue = jobs.pending(db, troublesome=self.troublesome, many_points=_MANY_POINTS, most=most)
            if not queue:
                self._unsaved.clear()
                return False
            # A result that could not be saved goes to the back, since only its own folder may be at fault.
            places = {result_id: place for place, result_id in enumerate(self._unsaved)}
            job = jobs.job(db, min(queue, key=lambda result_id: places.get(result_id, -1)))
        self._unsaved = [*(other for other in self._unsaved if other != job.plan.id), job.plan.id]
        self.complete(job)
        self._unsaved.pop()
        return True

    def complete(self, job: Job) -> Document | None:
        """Make a result's files, or take those that a crash left whole. None if that revision can't be had."""
        plan = job.plan
        try:
            files = self._files(job)
        except (InputError, TaskError) as error:
            if not (isinstance(error, ThicknessMapError) and self._refuse_measured_map(plan, str(error))):
                self._fail(job, error)
            return None
        except ChildProcessError:
            raise
        except OSError as error:
            cause = error.strerror or error
            raise StoreError(f"results can't be saved in {self.settings.results_dir}: {cause}") from error
        self._last = None
        if files is None:
            lost_results.replace(self.store, plan)
            return None
        document = load_document(files[RESULT_FILE], plan.folder)
        with self.store.ledger() as db:
            if (found := checksums(files)) != job.checksums:
                self.store.record(db, Saved(result_id=plan.id, checksums=found))
            jobs.finish(db, plan, document)
        verdict = document["status"] if is_trusted(document) else "Check first"
        log.info("wafer %s: %s, in %s", plan.wafer_id, verdict, plan.folder)
        return document

    def _files(self, job: Job) -> dict[str, bytes] | None:
        """None if the files were saved once, and can't be made the same again."""
        plan, folder = job.plan, self.settings.results_dir / job.plan.folder
        if whole := intact_files(folder, job.checksums):
            return whole
        if self._last is None or self._last[0] != plan.id:
            # Kept until it is saved, so that a full disk does not cost a long analysis each try.
            self._last = (plan.id, self.run(tasks.compute, self.store.data_dir, plan))
        files = self._last[1]
        if job.checksums:
            if (restored := lost_results.as_they_were(self.store, job, folder, files)) is None:
                return None
            files = restored
        with FileLock(self.store.data_dir / "results.lock", timeout=60):
            # A command beside the daemon may have been quicker.
            if whole := intact_files(folder, job.checksums):
                return whole
            save_files(self.settings.results_dir, plan.folder, files)
        return files

    def _refuse_measured_map(self, plan: Planned, reason: str) -> bool:
        """Nobody can try a source's map beforehand, so one that does not fit is taken back. False for a person's."""
        assert plan.inputs.film_thickness_map is not None
        with self.store.ledger() as db:
            if rows := thicknesses.rows_of_map(db, plan.wafer_id, plan.inputs.film_thickness_map.sha256):
                self.store.record(db, *(MapRefused(row=row, reason=reason) for row in rows))
                jobs.give_up(db, plan.id, reason)
                log.warning("wafer %s: %s", plan.wafer_id, reason)
        return bool(rows)

    def _fail(self, job: Job, error: InputError | TaskError) -> None:
        certain = isinstance(error, InputError)
        reason = str(error) if certain else f"The analysis was given up, because {error}"
        with self.store.ledger() as db:
            set_aside = jobs.fail(db, job.plan.id, reason, most_tries=1 if certain else _TRIES)
            progress.note_settings_used(db, "limits", limits_digest(self.settings))
        log.warning("wafer %s: %s: %s", job.plan.wafer_id, "set aside" if set_aside else "will be tried again", error)
