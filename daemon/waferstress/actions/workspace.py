"""An action's access to the data folder. It takes the daemon's steps itself, whether or not one is running."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Protocol, TypeVar

from waferstress.errors import StoreError
from waferstress.pipeline import tasks
from waferstress.pipeline.publisher import OverviewWriter, ReportWriter, WaferPageWriter
from waferstress.pipeline.running import Run
from waferstress.pipeline.scan_manager import Planner
from waferstress.pipeline.worker import Worker
from waferstress.runtime.sandbox import Sandbox
from waferstress.settings.model import Settings
from waferstress.store.archive import Archive
from waferstress.store.ledger.of_results import jobs, revisions
from waferstress.store.ledger.of_results.states import Progress
from waferstress.store.presence import is_running
from waferstress.store.store import Store

T = TypeVar("T")


class Tracker(Protocol):
    """Passes the items of a long task through, and may show someone how far it has come."""

    def __call__(self, items: Iterable[T], description: str, /) -> Iterable[T]: ...


def _untracked(items: Iterable[T], _description: str, /) -> Iterable[T]:
    return items


@dataclass(frozen=True)
class Workspace:
    settings: Settings
    store: Store
    run: Run
    track: Tracker = _untracked
    by: str | None = None
    """Who is acting."""
    seen: str | None = None
    """The `version` of the wafer's history that they saw. If it has changed since, an action is refused."""

    def plan_all(self) -> None:
        planner = Planner(self.settings)
        while planner.plan_next(self.store):
            pass

    def complete(self, result_id: str, run: Run | None = None) -> bool:
        """Make a result's files if they are not whole, and say whether they now are."""
        worker = Worker(self.store, self.settings, run or self.run)
        while True:
            with self.store.ledger() as db:
                job = jobs.job(db, result_id)
            if worker.complete(job):
                return True
            with self.store.ledger() as db:
                if revisions.entry(db, result_id).progress != Progress.PENDING:
                    return False

    def complete_pending(self) -> None:
        workers = [Worker(self.store, self.settings, self.run, troublesome) for troublesome in (False, True)]
        while any(worker.step() for worker in workers):
            pass

    def write_pages(self) -> list[str]:
        """Write every page that is out of date, and tell of what could not be written."""
        faults = []
        overview = OverviewWriter(self.store, self.settings, self.run)
        wafer_pages = WaferPageWriter(self.store, self.settings, self.run)
        reports = ReportWriter(self.store, self.settings.results_dir, self.run)
        for description, writer in (("overview", overview), ("wafers' pages", wafer_pages), ("reports", reports)):
            for _ in self.track(count(), f"Writing the {description}"):
                try:
                    if not writer.step():
                        break
                except StoreError as error:
                    faults.append(str(error))
                    break
        return faults

    def publish(self) -> list[str]:
        """Like `write_pages`, but left to the daemon where one is running."""
        return [] if is_running(self.settings.data_dir) else self.write_pages()


@contextmanager
def open_workspace(settings: Settings, track: Tracker = _untracked, by: str | None = None) -> Iterator[Workspace]:
    """Open the data folder for actions. The caller must already be a user who may write there."""
    data_dir, limits = settings.data_dir, settings.limits
    archive = Archive(data_dir)
    if archive.version() is None and not archive.journal.exists():
        raise StoreError(f"{data_dir} holds no archive, so nothing has been collected yet. Check data_dir")
    if not os.access(data_dir, os.W_OK):
        raise StoreError(f"this command writes to {data_dir}, and you may not. Run it with sudo")
    store = Store(data_dir)
    sandbox = Sandbox(
        seconds=limits.seconds, memory_mb=limits.memory_mb, modules=tasks.ANALYSING, niceness=0, pulse=lambda: None
    )
    try:
        yield Workspace(settings, store, sandbox, track, by)
    finally:
        sandbox.close()
        store.close()
