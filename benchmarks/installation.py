"""A folder with settings, and a real daemon process on it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil

from waferstress.store.ledger import reading
from waferstress.store.ledger.of_results import outstanding

COMMAND = str(Path(sys.executable).with_name("waferstress"))
SETTLE_SECONDS = 0.2
FOLDER_SOURCE = f'[[sources]]\nname = "tool"\nkind = "folder"\npath = "exports"\nsettle_seconds = {SETTLE_SECONDS}\n'


class Installation:
    def __init__(self, folder: Path, more_sources: str = "") -> None:
        self.exports, self.data_dir, self.results_dir = (folder / name for name in ("exports", "state", "results"))
        self.config, self.log = folder / "waferstress.toml", folder / "log"
        self.exports.mkdir(parents=True, exist_ok=True)
        self.config.write_text(FOLDER_SOURCE + more_sources)

    @contextmanager
    def daemon(self) -> Iterator[Any]:
        with self.log.open("ab") as log, psutil.Popen([COMMAND, "run", "--config", self.config], stderr=log) as process:
            try:
                yield process
            finally:
                if process.poll() is None:
                    process.terminate()

    def command(self, *words: str) -> str:
        environment = os.environ | {"WAFERSTRESS_CONFIG": str(self.config)}
        return subprocess.run([COMMAND, *words], capture_output=True, text=True, env=environment).stdout

    def counts(self) -> dict[str, int]:
        with reading(self.data_dir) as db:
            return outstanding.counts(db)


def wait_until(condition: Callable[[], object], every: float, seconds: float = 1800) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"gave up after {seconds:g} s")
        time.sleep(every)
