"""The raw bytes of every scan, each in a file that is named by its checksum and never changed."""

import hashlib
import uuid
from collections.abc import Iterator
from pathlib import Path

from waferstress.durable import make_folder, sync_folder, write_file
from waferstress.errors import InputError, NewerFormatError, StoreError

FORMAT_VERSION = 2
"""Version 2 adds events and fields to the journal. Every entry of version 1 is still valid as it stands."""


class Archive:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "archive"
        self.journal = self.folder / "journal.log"
        self._scans = self.folder / "scans"
        self._version_file = self.folder / "format_version"

    def version(self) -> int | None:
        """The archive's format version, or None where there is no archive. One of a later release is refused."""
        try:
            version = int(self._version_file.read_bytes())
        except FileNotFoundError:
            return None
        except ValueError:
            raise StoreError(f"{self._version_file} is damaged; restore it from a backup") from None
        if version > FORMAT_VERSION:
            raise NewerFormatError(self.folder, version, FORMAT_VERSION)
        return version

    def prepare(self) -> None:
        """Make the archive, or raise its version, so that an older release can't take new entries for damage."""
        if self.version() != FORMAT_VERSION:
            make_folder(self._scans)
            write_file(self._version_file, f"{FORMAT_VERSION}\n".encode(), via=self._temporary())

    def put(self, data: bytes) -> str:
        """Keep the bytes durably, and give their checksum. A second copy is not kept, unless the first has gone bad."""
        sha256 = hashlib.sha256(data).hexdigest()
        path = self._path(sha256)
        if path.is_file() and path.read_bytes() == data:
            sync_folder(path.parent)  # Its writer may have been killed just short of this.
        else:
            make_folder(path.parent)
            write_file(path, data, via=self._temporary())
        return sha256

    def get(self, sha256: str) -> bytes:
        path = self._path(sha256)
        cure = "restore it from a backup, or copy the scan into an export folder again"
        try:
            data = path.read_bytes()
        except FileNotFoundError:
            raise InputError(f"{path} is missing from the archive; {cure}") from None
        if hashlib.sha256(data).hexdigest() != sha256:
            raise InputError(f"{path} fails its checksum; {cure}")
        return data

    def remove(self, sha256: str) -> None:
        """Only for an earlier save of a growing table, all of whose rows are archived by themselves."""
        self._path(sha256).unlink(missing_ok=True)

    def sweep(self) -> None:
        """Remove what a killed `put` has left."""
        for leftover in self.folder.glob(".*.tmp"):
            leftover.unlink(missing_ok=True)

    def files(self) -> Iterator[Path]:
        return self._scans.glob("??/" + "[0-9a-f]" * 64)

    def _path(self, sha256: str) -> Path:
        return self._scans / sha256[:2] / sha256

    def _temporary(self) -> Path:
        return self.folder / f".{uuid.uuid4().hex}.tmp"
