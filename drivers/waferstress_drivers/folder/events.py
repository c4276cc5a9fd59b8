"""The operating system's word that a file changed. It only saves time: the listing finds what it misses."""

import logging
import os
from contextlib import suppress
from pathlib import Path
from threading import Lock

from watchdog import events
from watchdog.observers import Observer

from waferstress_drivers.folder.files import ExportFolder
from waferstress_drivers.folder.snapshots import Snapshots

log = logging.getLogger(__name__)

# Not opening and closing for reading, which our own reads would raise.
_HEARD: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileClosedEvent,
    events.FileMovedEvent,
    events.DirDeletedEvent,
]


class FileEvents(events.FileSystemEventHandler):
    """Gathers the names of files that were written, and has each copied before it can be overwritten."""

    def __init__(self, exports: ExportFolder, snapshots: Snapshots) -> None:
        self._exports = exports
        self._snapshots = snapshots
        self._root = exports.real("")
        self._lock = Lock()
        self._names: set[str] = set()
        self.heard_any = False
        self._observer = Observer()
        try:
            self._observer.schedule(self, str(self._root), recursive=True, event_filter=_HEARD)
            self._observer.start()
        except OSError as error:
            log.debug("no events from %s: %s", self._root, error)

    def ended(self) -> bool:
        """A deleted folder ends its events for good, although the observer lives on."""
        return self._observer.is_alive() and not all(emitter.is_alive() for emitter in self._observer.emitters)

    def drain(self) -> set[str]:
        with self._lock:
            names, self._names = self._names, set()
        return names

    def close(self) -> None:
        if self._observer.is_alive():
            self._observer.stop()
            self._observer.join()

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        # An exception here would end the observer.
        with suppress(OSError, ValueError):
            self._hear(event)

    def _hear(self, event: events.FileSystemEvent) -> None:
        self.heard_any = True
        name = self._name(event.dest_path or event.src_path)
        if event.is_directory or not self._exports.wanted(name):
            return
        if event.dest_path and event.src_path:
            self._snapshots.renamed(self._name(event.src_path), name)
        # A file that is moved in from elsewhere is only "created".
        if not isinstance(event, events.FileModifiedEvent):
            self._snapshots.take(name)
        with self._lock:
            self._names.add(name)

    def _name(self, path: str | bytes) -> str:
        return Path(os.fsdecode(path)).relative_to(self._root).as_posix()
