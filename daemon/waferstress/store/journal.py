"""The archive's journal: all that has happened, one checksummed line each, only ever appended to."""

import os
import threading
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock
from pydantic import ValidationError

from waferstress.durable import sync_folder
from waferstress.store.events import EVENT, Event


class Journal:
    def __init__(self, path: Path, lock: Path) -> None:
        self.path = path
        self._among_threads = threading.Lock()
        self._among_processes = FileLock(lock, timeout=30)

    def append(self, events: Sequence[Event]) -> None:
        """Add entries, which are durable on return."""
        texts = [event.model_dump_json().encode() for event in events]
        with self._locked(), self.path.open("a+b") as file:
            end = _end_of_last_line(file)
            if end == 0:
                sync_folder(self.path.parent)
            # What follows the last line break was cut off by a crash or a full disk, and was never acknowledged.
            file.truncate(end)
            file.write(b"".join(b"%08x %s\n" % (zlib.crc32(text), text) for text in texts))
            file.flush()
            os.fsync(file.fileno())

    def size(self) -> int:
        try:
            return self.path.stat().st_size
        except FileNotFoundError:
            return 0

    def tail(self, offset: int) -> bytes:
        """The last bytes before an offset."""
        if not 0 < offset <= self.size():
            return b""
        with self.path.open("rb") as file:
            return file.read(offset - file.seek(max(offset - 400, 0)))

    def read(self, start: int = 0) -> Iterator[tuple[Event | None, int]]:
        """Each entry, or None for a damaged one, with the offset of the next."""
        if self.size() <= start:
            return
        with self.path.open("r+b") as file:
            with self._locked():
                # The ledger must never know of a line that a power cut could still take back.
                os.fsync(file.fileno())
                end = _end_of_last_line(file)
            file.seek(start)
            while start < end:
                line = file.readline()
                start += len(line)
                yield _decode(line), start

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._among_threads, self._among_processes:
            yield


def entries_of_kinds(path: Path, kinds: Sequence[str], end: int) -> Iterator[Event]:
    """Pick some kinds of entry out of a journal's first `end` bytes. It needs no lock, and no right to write."""
    marks = tuple(b'{"event":"%s"' % kind.encode() for kind in kinds)
    with suppress(FileNotFoundError), path.open("rb") as file:
        while file.tell() < end and (line := file.readline()):
            if line.partition(b" ")[2].startswith(marks) and (event := _decode(line)):
                yield event


def _decode(line: bytes) -> Event | None:
    checksum, _, text = line.rstrip(b"\r\n").partition(b" ")
    try:
        return EVENT.validate_json(text) if checksum == b"%08x" % zlib.crc32(text) else None
    except ValidationError:
        return None


def _end_of_last_line(file: BinaryIO) -> int:
    end = file.seek(0, os.SEEK_END)
    while end > 0:
        start = file.seek(max(end - 4096, 0))
        if (found := file.read(end - start).rfind(b"\n")) >= 0:
            return start + found + 1
        end = start
    return 0
