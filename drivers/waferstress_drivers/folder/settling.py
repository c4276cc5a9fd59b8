"""Wait until a file that changed is whole, and deliver it. Events and listings both lead here."""

import time
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from threading import Event

from waferstress_drivers.folder.files import ExportFolder, FileVersion, printable
from waferstress_drivers.folder.snapshots import Snapshots
from waferstress_drivers.source import Sink

_RETRY_SECONDS = 1.0
_BACKLOG_STEP = 20


@dataclass(frozen=True, slots=True)
class _Settling:
    version: FileVersion | None
    due: float


class SettlingFiles:
    """The files that have changed and are not archived yet."""

    def __init__(self, exports: ExportFolder, settle_seconds: float, sink: Sink) -> None:
        self.snapshots = Snapshots(exports)
        self.unreadable: dict[str, OSError] = {}
        self._exports = exports
        self._settle_seconds = settle_seconds
        self._sink = sink
        self._kept = dict(sink.stamps())
        self._settling: dict[str, _Settling] = {}
        self._backlog: OrderedDict[str, _Settling] = OrderedDict()

    def begin(self, names: Iterable[str], stop: Event) -> list[str]:
        """Take stock of a whole folder, and return its files from oldest to newest.

        What is new in it goes into a backlog, so that it does not delay the scan being made now.
        """
        found = []
        for name in takewhile(lambda _: not stop.is_set(), names):
            try:
                if version := self._exports.version(name):
                    found.append((version.modified_ns, name, version))
            except OSError:
                self._wait_for(name, None)
        found.sort()
        due = time.monotonic() + self._settle_seconds
        new = ((name, version) for _, name, version in found if not self._is_kept(name, version))
        self._backlog = OrderedDict(
            (name, _Settling(version, due)) for name, version in new if name not in self._settling
        )
        return [name for _, name, _ in found]

    def notice(self, name: str, *, written: bool = False) -> bool:
        """Look at a file, and say whether it has changed. One known to be `written` is read whatever its times say."""
        earlier = self._settling.get(name) or self._backlog.get(name)
        try:
            version = self._exports.version(name)
        except OSError:
            version, written = None, not earlier
        if not written:
            if not version:
                return False
            unchanged = earlier.version == version if earlier else self._is_kept(name, version)
            if unchanged:
                return False
        if not self._exports.wanted(name):
            return False
        # Without a close event, only a new length shows that this is not new bytes laid over old ones.
        if version and not written and self._resized(name, version):
            self.snapshots.take(name)
        self._wait_for(name, version)
        return True

    def deliver(self, stop: Event) -> None:
        """Hand over whatever is ready. Raises NotKeptError, and then has forgotten nothing."""
        # These exist nowhere else, so they are handed over even after `stop`.
        self._deliver_overwritten()
        now = time.monotonic()
        for name in [name for name, settling in self._settling.items() if settling.due <= now]:
            if stop.is_set():
                return
            self._deliver_settled(name)
        for _ in range(_BACKLOG_STEP):
            if self._backlog_due() <= now and not stop.is_set():
                name, settling = self._backlog.popitem(last=False)
                self._settling[name] = settling
                self._deliver_settled(name)

    def next_due(self) -> float:
        return min([self._backlog_due(), *(settling.due for settling in self._settling.values())])

    def _backlog_due(self) -> float:
        return next((settling.due for settling in self._backlog.values()), float("inf"))

    def _deliver_overwritten(self) -> None:
        while delivery := self.snapshots.overwritten():
            self._sink.keep(delivery)
            self.snapshots.kept()

    def _deliver_settled(self, name: str) -> None:
        try:
            version = self._exports.version(name) if self._exports.wanted(name) else None
            unchanged = version and version == self._settling[name].version
            delivery = self.snapshots.read(name, version) if version and unchanged else None
        except OSError as error:
            self.unreadable[name] = error
            self._settling[name] = _Settling(self._settling[name].version, time.monotonic() + _RETRY_SECONDS)
            return
        self.unreadable.pop(name, None)
        if version and not delivery:
            self._wait_for(name, version)
            return
        if version and delivery:
            self._deliver_overwritten()
            self._sink.keep(delivery)
            self._kept[delivery.name] = version.stamp
        self.snapshots.release(name, delivery)
        del self._settling[name]

    def _wait_for(self, name: str, version: FileVersion | None) -> None:
        self._backlog.pop(name, None)
        self._settling[name] = _Settling(version, time.monotonic() + self._settle_seconds)

    def _is_kept(self, name: str, version: FileVersion) -> bool:
        return self._kept.get(printable(name)) == version.stamp

    def _resized(self, name: str, version: FileVersion) -> bool:
        settling = self._settling.get(name)
        earlier = settling.version.stamp if settling and settling.version else self._kept.get(printable(name), "")
        return not earlier.startswith(f"{version.size}:")
