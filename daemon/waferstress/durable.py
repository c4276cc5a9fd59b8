"""Changes to the disk that are whole and survive a power cut by the time the call returns."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path


def write_file(path: Path, data: bytes, *, via: Path | None = None) -> None:
    """Readers see the old content or the new, never a part.

    It is written under one fixed name first, so that the next try clears up after a crash. Writers of one path must
    therefore take turns, or each bring its own `via`.
    """
    temporary = via or path.with_name(f".{path.name}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        rename(temporary, path)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from error


def rename(old: Path, new: Path) -> None:
    old.replace(new)
    sync_folder(new.parent)


def make_folder(path: Path) -> None:
    if not path.is_dir():
        if path.parent != path:
            make_folder(path.parent)
        path.mkdir(exist_ok=True)
        sync_folder(path.parent)


def sync_folder(path: Path) -> None:
    if sys.platform == "win32":  # Windows can't open a folder.
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some shares can't sync a folder.
            raise
    finally:
        os.close(descriptor)
