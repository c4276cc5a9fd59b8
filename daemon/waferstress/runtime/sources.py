"""Making the sources of the settings, and keeping each one running."""

import logging
import threading
from pathlib import Path

from waferstress.errors import SettingsError, explain
from waferstress.settings.model import Settings, SourceEntry
from waferstress_drivers.source import Health, Sink, Site, Source

_RESTART_SECONDS = 2.0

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


def keep_running(source: Source, sink: Sink, stop: threading.Event) -> None:
    """A source outlasts the faults of its link by itself. This is for the ones that nobody foresaw."""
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
