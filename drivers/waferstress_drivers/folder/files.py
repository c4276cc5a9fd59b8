"""Which files of the watched folder are exports, and how one is read. Nothing here writes."""

import os
import re
import stat
from dataclasses import dataclass
from pathlib import Path
from threading import Thread

from waferstress_drivers.source import Delivery, Site

_FIRST_LOOK_SECONDS = 3.0
_JUNK = re.compile(
    r"""[.~].* | .*~ | \#.*\# | .*:Zone\.Identifier
    | .*\.(tmp|temp|part|partial|filepart|crdownload|download|swp|swx|swo|lock|lck|lnk)
    | .*___jb_(tmp|old)___ | (eh)?thumbs\.db | desktop\.ini
    | \$recycle\.bin | system\ volume\ information | lost\+found | __macosx | @eadir | \#recycle""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)


def is_junk(name: str) -> bool:
    """Whether a file or folder is hidden, or belongs to an editor, Office, a copy tool or the file system."""
    return _JUNK.fullmatch(name) is not None


def printable(name: str) -> str:
    """A name that JSON and SQLite accept. Bytes that are not UTF-8 are spelled out, so names stay distinct."""
    return name if name.isascii() else os.fsencode(name).decode("utf-8", "backslashreplace")


@dataclass(frozen=True, slots=True)
class FileVersion:
    """One state of a file. The change time tells apart two copies with the same size and modification time."""

    size: int
    modified_ns: int
    changed_ns: int

    @classmethod
    def of(cls, status: os.stat_result) -> "FileVersion":
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns)

    @property
    def stamp(self) -> str:
        # No inode number: a remounted share deals out new ones.
        return f"{self.size}:{self.modified_ns}:{self.changed_ns}"


class ExportFolder:
    """The watched folder. A `name` is a path below it with forward slashes, and "" is the folder itself."""

    def __init__(self, path: str, site: Site) -> None:
        self.root = (site.base / Path(path).expanduser()).absolute()
        self.size_limit = site.size_limit
        self._own = site.own_folders
        if self._root_is_own():
            raise ValueError(
                f"the folder {printable(str(self.root))} is, or lies inside, the data or results folder; "
                "give the tool's exports a folder of their own"
            )

    def _root_is_own(self) -> bool:
        """A dead share can block this look for ever, which must not keep the other sources from starting."""
        answer: list[bool] = []
        look = Thread(target=lambda: answer.append(self.is_own(self.real(""))), daemon=True)
        look.start()
        look.join(_FIRST_LOOK_SECONDS)
        # No answer does no harm, since `wanted` leaves out our own files one by one.
        return any(answer)

    def path(self, name: str) -> str:
        return f"{self.root}/{name}"

    def real(self, name: str) -> Path:
        return Path(os.path.realpath(self.path(name)))

    def is_own(self, real: Path) -> bool:
        return any(real.is_relative_to(os.path.realpath(own)) for own in self._own)

    def wanted(self, name: str) -> bool:
        return not any(map(is_junk, name.split("/"))) and not self.is_own(self.real(name))

    def version(self, name: str) -> FileVersion | None:
        """None if there is no regular file of that name. Raises OSError if that can't be told."""
        try:
            status = os.stat(self.path(name))  # noqa: PTH116 (a Path costs more than the call)
        except PermissionError:
            raise
        except OSError:
            if not os.path.islink(self.path(name)) and os.path.lexists(self.path(name)):  # noqa: PTH114
                raise
            return None
        return FileVersion.of(status) if stat.S_ISREG(status.st_mode) else None

    def read(self, name: str, version: FileVersion) -> Delivery | None:
        """The file's bytes, or None if it is no longer that version. Raises OSError."""
        data, damage = b"", None
        if version.size > self.size_limit:
            damage = (
                f"the file has {version.size:,} bytes, past the limit of {self.size_limit:,} for one scan, "
                "so it was neither read nor archived; export fewer points, or move it if it is not a scan"
            )
        else:
            # Non-blocking, in case a FIFO has just taken the file's place.
            flags = getattr(os, "O_NONBLOCK", 0)
            with open(self.path(name), "rb", opener=lambda path, mode: os.open(path, mode | flags)) as file:
                data = file.read(version.size + 1) or b""
            if self.version(name) != version or len(data) != version.size:
                return None
        return Delivery(data, printable(name), version.modified_ns / 1e9, version.stamp, damage)
