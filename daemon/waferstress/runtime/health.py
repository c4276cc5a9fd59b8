"""What the daemon knows of its own health. Each change is logged once, and shown by `status`."""

import logging
import os
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from waferstress.store.presence import write_health
from waferstress.store.store import now
from waferstress_drivers.source import Health

_LONGEST_TEXT = 1000
_FIRST_REPORT_SECONDS = 120.0

log = logging.getLogger(__name__)


class HealthBoard:
    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._lock = threading.Lock()
        self._started_at = now().isoformat(timespec="seconds")
        self._sources: dict[str, dict[str, Any]] = {}
        self._next_report: dict[str, float] = {}
        self._settings: dict[str, str | None] = {}
        self._problems: dict[str, str] = {}
        self._written: dict[str, Any] = {}

    def settings_in_force(self, path: Path, fingerprint: str | None) -> None:
        self._settings = {"path": str(path), "fingerprint": fingerprint}

    def expect_sources(self, names: Iterable[str]) -> None:
        """List just these sources from now on. Each new one has some time for its first report."""
        first_due = time.monotonic() + _FIRST_REPORT_SECONDS
        with self._lock:
            starting = Health(True, "starting")
            self._sources = {name: self._sources.get(name) or self._entry(name, starting) for name in names}
            self._next_report = {name: self._next_report.get(name, first_due) for name in self._sources}

    def source(self, name: str, health: Health) -> None:
        entry = self._entry(name, health)
        with self._lock:
            if name not in self._sources:
                return
            self._next_report[name] = time.monotonic() + health.good_for
            if entry | {"since": None} != self._sources[name] | {"since": None}:
                log.log(logging.INFO if health.ok else logging.ERROR, "%s: %s", name, health.detail)
                self._sources[name] = entry

    def problem(self, stage: str, message: str | None) -> bool:
        """Note a stage's problem, or with None that it has none, and say whether this is news."""
        with self._lock:
            if message == self._problems.get(stage):
                return False
            if message:
                log.error("%s: %s", stage, message)
                self._problems[stage] = message
            else:
                log.info("%s: working again", stage)
                del self._problems[stage]
            return True

    def count_problems(self) -> int:
        with self._lock:
            return len(self._problems) + sum(not source["ok"] for source in self._sources.values())

    def write(self) -> None:
        for name, due in list(self._next_report.items()):
            if time.monotonic() > due:
                self.source(name, Health(False, "it has stopped answering; check its share or its link"))
        with self._lock:
            health = {
                "pid": os.getpid(),
                "started_at": self._started_at,
                "settings": self._settings,
                "sources": list(self._sources.values()),
                "problems": sorted({message[:_LONGEST_TEXT] for message in self._problems.values()}),
            }
        if health != self._written:
            with suppress(OSError):  # Tried again in a moment; `status` sees a full disk for itself.
                write_health(self._data_dir, health)
                self._written = health

    @staticmethod
    def _entry(name: str, health: Health) -> dict[str, Any]:
        since = now().isoformat(timespec="seconds")
        return {"name": name, "ok": health.ok, "detail": health.detail[:_LONGEST_TEXT], "since": since}
