"""A command's access to the data folder. It does the daemon's steps itself, whether or not one is running."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

from waferstress.errors import StoreError
from waferstress.pipeline import tasks
from waferstress.pipeline.planner import plan_next
from waferstress.pipeline.publisher import Overview, draw
from waferstress.pipeline.worker import Analyst
from waferstress.results.result import REPORT_FILE
from waferstress.runtime.owner import become_owner
from waferstress.runtime.sandbox import Sandbox
from waferstress.settings.model import Settings
from waferstress.store import revisions
from waferstress.store.archive import Archive
from waferstress.store.presence import is_running
from waferstress.store.store import Store

T = TypeVar("T")


class Progress(Protocol):
    def __call__(self, items: Iterable[T], description: str, /) -> Iterable[T]: ...


@dataclass(frozen=True)
class Desk:
    settings: Settings
    store: Store
    sandbox: Sandbox
    progress: Progress
    warn: Callable[[str], None]

    def plan_all(self) -> None:
        book = self.settings.book()
        while plan_next(self.store, book):
            pass

    def complete(self, result_id: str) -> bool:
        """Make a result's files if they are not whole, and say whether they now are."""
        analyst = Analyst(self.store, self.settings.results_dir, self.sandbox)
        while True:
            with self.store.ledger() as db:
                job = revisions.job(db, result_id)
            if analyst.complete(job):
                return True
            with self.store.ledger() as db:
                if revisions.entry(db, result_id).state != "pending":
                    return False

    def draw_missing(self, result_ids: Iterable[str]) -> None:
        results_dir = self.settings.results_dir
        for result_id in self.progress(result_ids, "Drawing reports"):
            with self.store.ledger() as db:
                entry = revisions.entry(db, result_id)
            missing = entry.state == "done" and not (results_dir / entry.folder / REPORT_FILE).exists()
            if missing and not draw(self.store, results_dir, entry.id, entry.folder, self.sandbox):
                self.warn(f"the report of {entry.folder} could not be drawn")

    def write_overview(self) -> None:
        try:
            Overview(self.store, self.settings.results_dir, self.sandbox).refresh()
        except StoreError as error:
            self.warn(str(error))

    def publish(self, result_ids: Iterable[str]) -> None:
        """A running daemon does this within moments by itself."""
        if not is_running(self.settings.data_dir):
            self.write_overview()
            self.draw_missing(result_ids)


@contextmanager
def open_desk(settings: Settings, progress: Progress, warn: Callable[[str], None]) -> Iterator[Desk]:
    data_dir, limits = settings.data_dir, settings.limits
    archive = Archive(data_dir)
    if not archive.exists() and not archive.journal.exists():
        raise StoreError(f"{data_dir} holds no archive, so nothing has been collected yet. Check data_dir")
    become_owner(data_dir)
    if not os.access(data_dir, os.W_OK):
        raise StoreError(f"this command writes to {data_dir}, and you may not. Run it with sudo")
    store = Store(data_dir)
    sandbox = Sandbox(
        seconds=limits.seconds, memory_mb=limits.memory_mb, modules=tasks.ANALYSING, niceness=0, pulse=lambda: None
    )
    try:
        yield Desk(settings, store, sandbox, progress, warn)
    finally:
        sandbox.close()
        store.close()
