"""Whether a daemon is running on a data folder, and how it is doing."""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from waferstress.errors import StoreError

# The file keeps one size and is overwritten in place, so that it can tell of a full disk.
_HEALTH_BYTES = 64 * 1024


def claim(data_dir: Path) -> FileLock:
    """Become the one daemon of this folder. The lock holds until it is released or the process ends in any way."""
    lock = FileLock(data_dir / "daemon.lock", mode=0o644)
    try:
        lock.acquire(timeout=1)  # `is_running` holds it for an instant.
    except Timeout:
        raise StoreError(f"another waferstress daemon is already running on {data_dir}; stop it first") from None
    return lock


def is_running(data_dir: Path) -> bool:
    path = data_dir / "daemon.lock"
    if sys.platform == "win32":
        try:
            with FileLock(path, timeout=0):
                return False
        except Timeout:
            return True
    import fcntl

    # FileLock would need the right to write, which operators don't have.
    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except FileNotFoundError:
        pass
    return False


def write_health(data_dir: Path, health: dict[str, Any]) -> None:
    with os.fdopen(os.open(data_dir / "health.json", os.O_RDWR | os.O_CREAT, 0o666), "r+b") as file:
        file.write(json.dumps(health).encode().ljust(_HEALTH_BYTES))
        file.truncate()


def read_health(data_dir: Path) -> dict[str, Any]:
    """What the daemon last wrote of its health. It is empty if that can't be had."""
    for _ in range(5):
        try:
            return dict(json.loads((data_dir / "health.json").read_bytes()))
        except FileNotFoundError:
            break
        except ValueError:  # Caught in the middle of a write.
            time.sleep(0.02)
    return {}
