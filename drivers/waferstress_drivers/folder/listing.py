"""Find changed files by listing the folder tree, at a cost for each look that does not grow with its size."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from waferstress_drivers.folder.files import ExportFolder, is_junk

# A folder's time may tick as seldom as every 2 s, so a second change can hide behind the first.
_COARSE_CLOCK_SECONDS = 2.5
# Some shares never update a folder's time. They are listed anyway, the less often the larger they are.
_RELIST_SECONDS = 5.0
_RELIST_SECONDS_PER_ENTRY = 0.005


class Rotation:
    """Whose turn it is to be looked at: the latest to change every time, and a few of the others in rotation."""

    def __init__(self, latest: int, others: int) -> None:
        self._sizes = latest, others
        self._all: set[str] = set()
        self._latest: dict[str, None] = {}
        self._round: list[str] = []

    def __len__(self) -> int:
        return len(self._all)

    def add(self, name: str) -> None:
        self._all.add(name)

    def changed(self, name: str) -> None:
        self._all.add(name)
        self._latest.pop(name, None)
        self._latest[name] = None
        if len(self._latest) > self._sizes[0]:
            del self._latest[next(iter(self._latest))]

    def remove(self, name: str) -> None:
        self._all.discard(name)
        self._latest.pop(name, None)

    def turn(self) -> set[str]:
        self._round = self._round or list(self._all)
        others = [self._round.pop() for _ in range(min(self._sizes[1], len(self._round)))]
        return self._all.intersection(others).union(self._latest)


@dataclass
class _Folder:
    real: Path
    times: tuple[int, int] | None = None
    due: float = 0.0
    """When it is listed again although its times are unchanged."""
    rested: float = 0.0
    """When it may be listed again if they have changed."""
    files: dict[str, int] = field(default_factory=dict)
    """Inode numbers by name: a listing gives them for free, and they show a file that was replaced."""
    folders: set[str] = field(default_factory=set)


class Listing:
    """What the folder tree held when each part of it was last listed."""

    def __init__(self, exports: ExportFolder) -> None:
        self._exports = exports
        self._root = exports.real("")
        self._folders = {"": _Folder(self._root)}
        self._real = {self._root}
        self._folder_rotation = Rotation(latest=50, others=200)
        self.files = Rotation(latest=100, others=100)
        self.unreadable: dict[str, OSError] = {}

    def suspects(self) -> Iterator[str]:
        """Files that may be new or changed. The first call names every file."""
        yield from self.files.turn()
        waiting = list({"", *self._folder_rotation.turn(), *self.unreadable})
        while waiting:
            name = waiting.pop()
            if folder := self._folders.get(name):
                try:
                    yield from self._look(name, folder, waiting)
                    self.unreadable.pop(name, None)
                except (FileNotFoundError, NotADirectoryError):
                    # Its parent's next listing drops it.
                    self.unreadable.pop(name, None)
                except OSError as error:
                    self.unreadable[name] = error

    def _look(self, name: str, folder: _Folder, waiting: list[str]) -> Iterator[str]:
        status = os.stat(self._exports.path(name))  # noqa: PTH116 (a Path costs more than the call)
        times = status.st_mtime_ns, status.st_ctime_ns
        changed = times != folder.times
        start = time.monotonic()
        if start < (folder.rested if changed else folder.due):
            return
        files, folders = self._entries(name, folder)
        now = time.monotonic()
        # A huge folder that keeps changing is not listed back to back.
        folder.rested = now + min(20 * (now - start), _RELIST_SECONDS)
        size = len(self.files) + 20 * len(self._folders)
        folder.due = now + (_COARSE_CLOCK_SECONDS if changed else _RELIST_SECONDS + _RELIST_SECONDS_PER_ENTRY * size)
        if changed and (folder.times or time.time() - status.st_mtime < 86400):
            self._folder_rotation.changed(name)
        known, folder.files, folder.times = folder.files, files, times
        for gone in folder.folders - folders:
            self._forget(gone)
        new = [child for child in sorted(folders - folder.folders) if self._admit(child)]
        folder.folders = (folder.folders & folders).union(new)
        waiting.extend(new)
        if files != known:
            for gone in known.keys() - files.keys():
                self.files.remove(gone)
            for child in [child for child, inode in files.items() if known.get(child) != inode]:
                self.files.add(child)
                yield child

    def _entries(self, name: str, folder: _Folder) -> tuple[dict[str, int], set[str]]:
        files, folders = {}, set()
        prefix = f"{name}/" if name else ""
        with os.scandir(self._exports.path(name)) as entries:
            for entry in entries:
                child = prefix + entry.name
                if child not in folder.files and is_junk(entry.name):
                    continue
                # Unlike the entry's own test, isdir is quiet about a link to itself.
                if os.path.isdir(entry) if entry.is_symlink() else entry.is_dir():  # noqa: PTH112
                    folders.add(child)
                else:
                    files[child] = entry.inode()
        return files, folders

    def _admit(self, name: str) -> bool:
        real = self._exports.real(name)
        # A link is followed only if it leads somewhere new, which also rules out loops.
        linked = real != self._root / name
        if linked and (real in self._real or real.is_relative_to(self._root) or self._root.is_relative_to(real)):
            return False
        if self._exports.is_own(real):
            return False
        self._folders[name] = _Folder(real)
        self._real.add(real)
        self._folder_rotation.add(name)
        return True

    def _forget(self, name: str) -> None:
        folder = self._folders.pop(name)
        self._real.discard(folder.real)
        self._folder_rotation.remove(name)
        self.unreadable.pop(name, None)
        for file in folder.files:
            self.files.remove(file)
        for child in folder.folders:
            self._forget(child)
