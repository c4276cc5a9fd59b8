"""Leaves a sign of life beside index.html, by which that page tells a quiet daemon from one that has stopped."""

import math
import threading
import time
from contextlib import suppress
from pathlib import Path

from waferstress.durable import write_file
from waferstress.reports.heartbeat import HEARTBEAT_FILE, HEARTBEAT_SECONDS, heartbeat_js
from waferstress.store.store import now


class Heartbeat:
    """It writes from a thread of its own, since the results folder may be a share that hangs."""

    def __init__(self, results_dir: Path) -> None:
        self._path = results_dir / HEARTBEAT_FILE
        self._writer: threading.Thread | None = None
        self._written: tuple[float, int] = (-math.inf, 0)

    def beat(self, problems: int) -> None:
        """Call this often, and only while the daemon is really working."""
        at, told = self._written
        is_due = time.monotonic() - at > HEARTBEAT_SECONDS or problems != told
        if is_due and not (self._writer and self._writer.is_alive()):
            self._start(running=True, problems=problems)

    def stop(self, deadline: float) -> None:
        if self._writer:
            self._writer.join(max(deadline - time.monotonic(), 0))
        self._start(running=False, problems=0).join(max(deadline - time.monotonic(), 0.5))

    def _start(self, *, running: bool, problems: int) -> threading.Thread:
        def write() -> None:
            with suppress(OSError):  # The publisher tells of a folder that can't be written.
                write_file(self._path, heartbeat_js(now(), running, problems))
                self._written = (time.monotonic(), problems)

        self._writer = threading.Thread(target=write, name="heartbeat", daemon=True)
        self._writer.start()
        return self._writer
