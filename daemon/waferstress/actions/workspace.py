"""An action's access to the data folder. It takes the daemon's steps itself, whether or not one is running."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

from waferstress.errors import StoreError, explain
from waferstress.pipeline import tasks
from waferstress.pipeline.publisher import OverviewWriter, ReportWriter
from waferstress.pipeline.running import Run
from waferstress.pipeline.scan_manager import Planner
from waferstress.pipeline.worker import Worker
from waferstress.runtime.sandbox import Sandbox
from waferstress.settings.model import Settings
from waferstress.store.archive import Archive
from waferstress.store.ledger import jobs, revisions
from waferstress.store.ledger.states import Progress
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

    def plan_all(self) -> None:
        planner = Planner(self.settings)
        while planner.plan_next(self.store):
            pass

    def complete(self, result_id: str) -> bool:
        """Make a result's files if they are not whole, and say whether they now are."""
        worker = Worker(self.store, self.settings, self.run)
        while True:
            with self.store.ledger() as db:
                job = jobs.job(db, result_id)
            if worker.complete(job):
                return True
            with self.store.ledger() as db:
                if revisions.entry(db, result_id).progress != Progress.PENDING:
                    return False

    def write_pages(self, result_ids: Iterable[str]) -> list[str]:
        """Write the overview and these results' missing reports, and tell of each page that could not be."""
        faults, results_dir = [], self.settings.results_dir
        try:
            OverviewWriter(self.store, results_dir, self.run).step()
        except StoreError as error:
            faults.append(str(error))
        for result_id in self.track(result_ids, "Drawing reports"):
            with self.store.ledger() as db:
                entry = revisions.entry(db, result_id)
            try:
                if entry.progress == Progress.DONE and not ReportWriter(self.store, results_dir, self.run).draw(entry):
                    faults.append(f"the report of {entry.folder} could not be drawn")
            except OSError as error:
                faults.append(explain(error))
        return faults

    def publish(self, result_ids: Iterable[str] = ()) -> list[str]:
        """Like `write_pages`, but left to the daemon where one is running."""
        return [] if is_running(self.settings.data_dir) else self.write_pages(result_ids)


@contextmanager
def open_workspace(settings: Settings, track: Tracker = _untracked) -> Iterator[Workspace]:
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
        yield Workspace(settings, store, sandbox, track)
    finally:
        sandbox.close()
        store.close()
