"""Watch a folder, through its absences, and say how that is going."""

import os
import time
from threading import Event

from waferstress_drivers.folder.events import FileEvents
from waferstress_drivers.folder.files import ExportFolder, printable
from waferstress_drivers.folder.listing import Listing
from waferstress_drivers.folder.settling import SettlingFiles
from waferstress_drivers.source import Health, NotKeptError, Sink

_LOOK_SECONDS = 1.0
_WAKE_SECONDS = 0.1
# A dead share can block a call for ever, and then this thread can't say so itself.
_HUNG_SECONDS = 60.0


class FolderSource:
    """The source for a tool that saves a file for each scan."""

    def __init__(self, exports: ExportFolder, settle_seconds: float) -> None:
        self._exports = exports
        self._settle_seconds = settle_seconds
        self._shown = printable(str(exports.root))

    def check(self) -> Health:
        try:
            os.scandir(self._exports.root).close()
        except OSError as error:
            return self._unreachable(error)
        return Health(True, f"{self._shown} can be read")

    def run(self, sink: Sink, stop: Event) -> None:
        files = SettlingFiles(self._exports, self._settle_seconds, sink)
        while not stop.is_set():
            if (health := self.check()).ok:
                events = FileEvents(self._exports, files.snapshots)
                try:
                    self._watch(files, events, sink, stop)
                finally:
                    events.close()
                stop.wait(_WAKE_SECONDS)
            else:
                sink.report(health)
                _deliver(files, stop)
                stop.wait(_LOOK_SECONDS)
        _deliver(files, stop)

    def _watch(self, files: SettlingFiles, events: FileEvents, sink: Sink, stop: Event) -> None:
        """Return on `stop`, or when the folder is no longer the one that this began with."""
        identity = self._identity()
        listing = Listing(self._exports)
        for name in files.begin(listing.suspects(), stop):
            listing.files.changed(name)
        next_look = next_try = 0.0
        unannounced = silent = False
        refusal = None
        while not stop.is_set():
            for name in events.drain():
                files.notice(name, written=True)
                listing.files.changed(name)
            if looking := time.monotonic() >= next_look:
                if not identity or self._identity() != identity or events.ended() or "" in listing.unreadable:
                    return
                # An event gets until the next look to catch up with the listing.
                silent = unannounced and not events.heard_any
                for name in filter(files.notice, listing.suspects()):
                    listing.files.changed(name)
                    unannounced = unannounced or bool(next_look)
                next_look = time.monotonic() + _LOOK_SECONDS
            if time.monotonic() >= next_try:
                refusal = _deliver(files, stop)
                next_try = time.monotonic() + _LOOK_SECONDS if refusal else 0.0
            if looking:
                sink.report(refusal or self._health(listing.unreadable | files.unreadable, silent))
            until_due = max(files.next_due(), next_try) - time.monotonic()
            stop.wait(min(max(until_due, 0), _WAKE_SECONDS))

    def _identity(self) -> tuple[int, int] | None:
        try:
            status = self._exports.root.stat()
        except OSError:
            return None
        return status.st_dev, status.st_ino

    def _health(self, unreadable: dict[str, OSError], silent: bool) -> Health:
        if not unreadable:
            how = ", which sends no events and is listed every second instead" if silent else ""
            return Health(True, f"watching {self._shown}{how}", _HUNG_SECONDS)
        name = min(unreadable)
        if not name:
            return self._unreachable(unreadable[name])
        others = f" and {len(unreadable) - 1} more" if len(unreadable) > 1 else ""
        return Health(
            False,
            f"can't read {printable(name)}{others} in {self._shown} ({unreadable[name].strerror}); "
            "close it in the program that holds it, or let the service's user read it",
        )

    def _unreachable(self, error: OSError) -> Health:
        if isinstance(error, FileNotFoundError):
            return Health(False, f"the folder {self._shown} is missing; make it, mount its share, or correct `path`")
        return Health(
            False,
            f"can't list the folder {self._shown} ({error.strerror}); check `path`, its share and its permissions",
        )


def _deliver(files: SettlingFiles, stop: Event) -> Health | None:
    try:
        files.deliver(stop)
    except NotKeptError as error:
        return Health(False, f"an export is waiting because it can't be archived: {error}")
    return None
