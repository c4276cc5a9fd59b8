"""Start, supervise, stop."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from waferstress.durable import make_folder
from waferstress.pipeline import tasks
from waferstress.pipeline.intake import Intake
from waferstress.pipeline.publisher import Overview, draw_next
from waferstress.pipeline.scan_manager import ScanManager
from waferstress.pipeline.worker import Analyst
from waferstress.runtime.health import Board
from waferstress.runtime.owner import become_owner
from waferstress.runtime.sandbox import Sandbox
from waferstress.runtime.sources import build_sources, keep_running
from waferstress.runtime.stage import Stage
from waferstress.runtime.systemd import notify, watchdog_seconds
from waferstress.settings.model import Settings
from waferstress.store.presence import claim
from waferstress.store.store import Store
from waferstress.version import VERSION

_TICK_SECONDS = 0.25
_STALL_SECONDS = 90.0
_STOP_SECONDS = 4.0
_QUICK_SECONDS = 10.0
"""The longest that one bad pair can hold up the ordinary ones."""

log = logging.getLogger(__name__)
Work = dict[str, Callable[[], None]]


def run_daemon(settings: Settings, base: Path, told_to_stop: Callable[[], bool]) -> None:
    """`base` is where the sources' relative paths start."""
    sources = build_sources(settings, base)
    become_owner(settings.data_dir)
    make_folder(settings.data_dir)
    lock = claim(settings.data_dir)
    store = Store(settings.data_dir)
    store.archive.sweep()

    stop = threading.Event()
    board = Board(settings.data_dir, sources)
    board.write()
    stages, work = _stages(store, settings, board, stop)
    for name, source in sources.items():
        work[f"source {name}"] = partial(keep_running, source, Intake(store, name, board.source, stages[0].wake), stop)
    threads = [threading.Thread(target=target, name=name, daemon=True) for name, target in work.items()]
    for thread in threads:
        thread.start()
    log.info("waferstress %s is running; results go to %s", VERSION, settings.results_dir)
    if not sources:
        log.warning("the settings have no [[sources]], so nothing is collected")
    notify("READY=1")

    _supervise(stages, board, told_to_stop)

    notify("STOPPING=1")
    stop.set()
    for stage in stages:
        stage.wake()
    # Any step may be cut off safely, so a thread that is stuck on a dead share is simply left behind.
    deadline = time.monotonic() + _STOP_SECONDS
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    if not any(thread.is_alive() for thread in threads):
        store.close()
        lock.release()
    log.info("stopped")


def _stages(store: Store, settings: Settings, board: Board, stop: threading.Event) -> tuple[list[Stage], Work]:
    """The scan manager comes first."""
    stages = [Stage(name, board, stop) for name in ("scan manager", "analysis", "long analysis", "reports", "overview")]
    manager, quick, slow, reports, overview = stages
    limits, results_dir = settings.limits, settings.results_dir
    work: Work = {}

    def add(
        stage: Stage,
        make_step: Callable[[Sandbox], Callable[[], bool]],
        followers: Sequence[Stage] = (),
        preload: Sequence[str] = (),
        seconds: float = limits.seconds,
    ) -> None:
        niceness = 3 if stage in (reports, overview) else 0
        box = Sandbox(
            seconds=seconds, memory_mb=limits.memory_mb, modules=preload, niceness=niceness, pulse=stage.pulse
        )
        work[stage.name] = partial(stage.run, make_step(box), box, followers, warm=stage in (manager, quick))

    add(manager, lambda box: ScanManager(store, settings, box).step, (quick, slow, overview), tasks.READING)
    quick_seconds = min(_QUICK_SECONDS, limits.seconds)
    add(quick, lambda box: Analyst(store, results_dir, box).step, stages[2:], tasks.ANALYSING, quick_seconds)
    add(slow, lambda box: Analyst(store, results_dir, box, troublesome=True).step, stages[3:], tasks.ANALYSING)
    add(reports, lambda box: partial(draw_next, store, results_dir, box))
    add(overview, lambda box: Overview(store, results_dir, box).step)
    return stages, work


def _supervise(stages: Sequence[Stage], board: Board, told_to_stop: Callable[[], bool]) -> None:
    """The watchdog is fed only while every stage keeps coming round its loop."""
    watchdog = watchdog_seconds()
    patience = max(watchdog / 2, 3.0) if watchdog else _STALL_SECONDS
    last_fed = 0.0
    while not told_to_stop():
        moment = time.monotonic()
        stuck = ", ".join(stage.name for stage in stages if moment - stage.last_progress > patience)
        board.problem("supervisor", f"stuck: {stuck}. Check the disks and shares" if stuck else None)
        board.write()
        if watchdog and not stuck and moment - last_fed > watchdog / 8:
            notify("WATCHDOG=1")
            last_fed = moment
        time.sleep(_TICK_SECONDS)
