"""Making the sources of the settings, and keeping each one running."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from waferstress.errors import SettingsError, explain
from waferstress.pipeline.intake import Intake
from waferstress.runtime.health import HealthBoard
from waferstress.settings.model import Settings, SourceEntry
from waferstress.store.store import Store
from waferstress_drivers.source import Health, Sink, Site, Source, SourceSettings

_RESTART_SECONDS = 2.0
_STOP_SECONDS = 4.0

log = logging.getLogger(__name__)


def build_source(entry: SourceEntry, settings: Settings, base: Path) -> Source:
    try:
        return entry.driver.build(Site(base, own_folders=(settings.data_dir, settings.results_dir)))
    except ValueError as error:
        raise SettingsError(f"source {entry.name}: {error}") from None


def build_sources(settings: Settings, base: Path) -> dict[str, Source]:
    sources, faults = {}, []
    for entry in settings.sources:
        try:
            sources[entry.name] = build_source(entry, settings, base)
        except SettingsError as error:
            faults.append(str(error))
    if faults:
        raise SettingsError("\n".join(faults))
    return sources


@dataclass(frozen=True)
class _Running:
    settings: SourceSettings
    stop: threading.Event
    thread: threading.Thread


class RunningSources:
    """Gives each source its thread."""

    def __init__(self, store: Store, health: HealthBoard, on_arrival: Callable[[], None]) -> None:
        self._store, self._health, self._on_arrival = store, health, on_arrival
        self._running: dict[str, _Running] = {}

    def run(self, settings: Settings, sources: Mapping[str, Source]) -> None:
        """Run just these sources. One whose settings are the same goes on, since a restart could cut a printout."""
        wanted = {entry.name: entry.driver for entry in settings.sources}
        outdated = [name for name, running in self._running.items() if wanted.get(name) != running.settings]
        self._stop(outdated, time.monotonic() + _STOP_SECONDS)
        self._health.expect_sources(wanted)
        for name in wanted:
            if name not in self._running:
                sink, stop = Intake(self._store, name, self._health.source, self._on_arrival), threading.Event()
                arguments = (sources[name], sink, stop)
                thread = threading.Thread(target=_keep_running, args=arguments, name=f"source {name}", daemon=True)
                self._running[name] = _Running(wanted[name], stop, thread)
                thread.start()
        if not wanted:
            log.warning("the settings have no [[sources]], so nothing is collected")

    def stop(self, deadline: float) -> bool:
        """Stop every source, and say whether all had ended by the deadline."""
        return self._stop(list(self._running), deadline)

    def _stop(self, names: list[str], deadline: float) -> bool:
        ending = [self._running.pop(name) for name in names]
        for source in ending:
            source.stop.set()
        for source in ending:
            source.thread.join(max(deadline - time.monotonic(), 0))
        return not any(source.thread.is_alive() for source in ending)


def _keep_running(source: Source, sink: Sink, stop: threading.Event) -> None:
    """Start a source again after a fault that nobody foresaw. It outlasts those of its link by itself."""
    last_fault = None
    while not stop.is_set():
        try:
            source.run(sink, stop)
        except Exception as error:
            if (fault := explain(error)) != last_fault:
                log.exception("a source failed, and is started again")
            last_fault = fault
            sink.report(Health(False, fault))
        stop.wait(_RESTART_SECONDS)
