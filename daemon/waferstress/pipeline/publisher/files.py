"""Replaces a page on disk, in turn with whoever else may be writing it."""

from pathlib import Path

from filelock import FileLock

from waferstress.durable import write_file
from waferstress.store.store import Store


def replace_page(store: Store, path: Path, data: bytes) -> None:
    with FileLock(store.data_dir / "pages.lock", timeout=60):
        write_file(path, data)
