"""Copies of files that have not settled yet, in case the tool overwrites them first."""

from contextlib import suppress
from dataclasses import replace
from threading import Lock

from waferstress_drivers.folder.files import ExportFolder, FileVersion, printable
from waferstress_drivers.source import Delivery

_BUDGET_BYTES = 128 * 1024 * 1024


class Snapshots:
    """The latest copy of each file, and those overwritten since. Shared by the source's thread and watchdog's."""

    def __init__(self, exports: ExportFolder) -> None:
        self._exports = exports
        self._lock = Lock()
        self._latest: dict[str, Delivery] = {}
        self._overwritten: list[Delivery] = []
        self._bytes = 0

    def take(self, name: str) -> None:
        # A file that can't be read now is reported when it has settled.
        with self._lock, suppress(OSError):
            version = self._exports.version(name)
            fits = version and 0 < version.size <= min(_BUDGET_BYTES - self._bytes, self._exports.size_limit)
            if version and fits and (copy := self._exports.read(name, version)):
                self._succeed(name, copy)

    def read(self, name: str, version: FileVersion) -> Delivery | None:
        """Read a file that has settled. The copy is held until `release`, since the sink may refuse it."""
        with self._lock:
            if copy := self._exports.read(name, version):
                self._succeed(name, copy)
            return copy

    def release(self, name: str, kept: Delivery | None) -> None:
        """The file has been kept, or (None) is gone. A copy taken since then stays."""
        with self._lock:
            if name in self._latest and (kept is None or self._latest[name] is kept):
                self._retire(self._latest.pop(name), kept)

    def renamed(self, old: str, new: str) -> None:
        with self._lock:
            if copy := self._latest.pop(old, None):
                self._bytes -= len(copy.data)
                self._succeed(new, replace(copy, name=printable(new)))

    def overwritten(self) -> Delivery | None:
        """The oldest scan that now exists only here. It stays until `kept` is called."""
        with self._lock:
            return self._overwritten[0] if self._overwritten else None

    def kept(self) -> None:
        with self._lock:
            self._bytes -= len(self._overwritten.pop(0).data)

    def _succeed(self, name: str, copy: Delivery) -> None:
        if name in self._latest:
            self._retire(self._latest[name], copy)
        self._latest[name] = copy
        self._bytes += len(copy.data)

    def _retire(self, copy: Delivery, successor: Delivery | None) -> None:
        # Copy tools set the length first, so the part still to come reads as zeros.
        grew = (successor.data if successor else b"").startswith(copy.data.rstrip(b"\0"))
        # The beginning of a file that went on past the size limit is no scan either.
        if grew or (successor and successor.damage):
            self._bytes -= len(copy.data)
        else:
            self._overwritten.append(replace(copy, stamp=None))
