"""Gives each stage of the pipeline its thread and its child process, for one set of settings."""

import threading
import time
from collections.abc import Callable, Sequence

from waferstress.pipeline import tasks
from waferstress.pipeline.lost_results import FolderWatch
from waferstress.pipeline.publisher import OverviewWriter, ReportWriter, WaferPageWriter
from waferstress.pipeline.scan_manager import ScanManager
from waferstress.pipeline.worker import Worker
from waferstress.runtime.health import HealthBoard
from waferstress.runtime.sandbox import Sandbox
from waferstress.runtime.stage_thread import StageThread
from waferstress.settings.model import Settings
from waferstress.store.store import Store

_QUICK_SECONDS = 10.0
"""The longest that one bad pair can hold up the ordinary ones."""
_PAGES_NICENESS = 3


class RunningStages:
    def __init__(self, store: Store, settings: Settings, health: HealthBoard) -> None:
        self._stop, self._limits, self._health = threading.Event(), settings.limits, health
        self._stages: list[StageThread] = []
        results_dir = settings.results_dir
        # From the last stage to the first, since each wakes those that follow it.
        pages = [
            self._start("reports", lambda run: ReportWriter(store, results_dir, run).step, niceness=_PAGES_NICENESS),
            self._start("overview", lambda run: OverviewWriter(store, settings, run).step, niceness=_PAGES_NICENESS),
            self._start(
                "wafer pages", lambda run: WaferPageWriter(store, settings, run).step, niceness=_PAGES_NICENESS
            ),
        ]
        slow = self._start(
            "long analysis", lambda run: Worker(store, settings, run, troublesome=True).step, pages, tasks.ANALYSING
        )
        quick = self._start(
            "analysis",
            lambda run: Worker(store, settings, run).step,
            [slow, *pages],
            tasks.ANALYSING,
            seconds=min(_QUICK_SECONDS, settings.limits.seconds),
            warm=True,
        )
        self._start("results folder", lambda _: FolderWatch(store, results_dir).step, [quick, slow])
        self._first = self._start(
            "scan manager",
            lambda run: ScanManager(store, settings, run).step,
            [quick, slow, *pages],
            tasks.READING,
            warm=True,
        )

    def wake(self) -> None:
        """Tell the first stage that a file has arrived."""
        self._first.wake()

    def stuck_for(self, seconds: float) -> list[str]:
        return [stage.name for stage in reversed(self._stages) if time.monotonic() - stage.last_progress > seconds]

    def ask_to_stop(self) -> None:
        self._stop.set()
        for stage in self._stages:
            stage.wake()

    def stop(self, deadline: float) -> bool:
        """Stop every stage, and say whether all had ended by the deadline."""
        self.ask_to_stop()
        ended = [stage.has_ended_by(deadline) for stage in self._stages]
        return all(ended)

    def _start(
        self,
        name: str,
        make_step: Callable[[Sandbox], Callable[[], bool]],
        followers: Sequence[StageThread] = (),
        preload: Sequence[str] = (),
        *,
        seconds: float | None = None,
        niceness: int = 0,
        warm: bool = False,
    ) -> StageThread:
        stage = StageThread(name, self._health, self._stop)
        sandbox = Sandbox(
            seconds=seconds or self._limits.seconds,
            memory_mb=self._limits.memory_mb,
            modules=preload,
            niceness=niceness,
            pulse=stage.pulse,
        )
        stage.start(make_step(sandbox), sandbox, followers, warm=warm)
        self._stages.append(stage)
        return stage
