"""What a folder full of old exports costs the folder source: python -m benchmarks.large_folder [--files N]"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread

from waferstress_drivers.folder.files import FileVersion
from waferstress_drivers.folder.settings import FolderSettings
from waferstress_drivers.source import Delivery, Health, Site

SETTLE_SECONDS = 1.0
IDLE_SECONDS = 20


class Archive:
    def __init__(self, stamps: dict[str, str]) -> None:
        self.known = stamps
        self.names: SimpleQueue[str] = SimpleQueue()
        self.watching = Event()

    def keep(self, delivery: Delivery) -> None:
        self.names.put(delivery.name)

    def stamps(self) -> dict[str, str]:
        return self.known

    def report(self, health: Health) -> None:
        self.watching.set()


def measure(root: Path, files: int, folders: int) -> str:
    stamps = {}
    for number in range(files):
        name = f"lot{number % folders}/{number}.csv" if folders else f"{number}.csv"
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).touch()
        stamps[name] = FileVersion.of((root / name).stat()).stamp
    archive, stop = Archive(stamps), Event()
    source = FolderSettings(path=".", settle_seconds=SETTLE_SECONDS).build(Site(root))
    thread = Thread(target=source.run, args=(archive, stop), daemon=True)
    began = time.monotonic()
    thread.start()
    archive.watching.wait()
    start_up = time.monotonic() - began
    # Each folder is listed a second time soon after the first.
    time.sleep(4 + folders / 200)
    used = time.process_time()
    time.sleep(IDLE_SECONDS)
    idle = (time.process_time() - used) / IDLE_SECONDS
    delays = []
    for number in range(7):
        began = time.monotonic()
        (root / f"new{number}.csv").write_text("scan")
        if (name := archive.names.get(timeout=60)) != f"new{number}.csv":
            raise SystemExit(f"{name} was read again")
        delays.append(time.monotonic() - began - SETTLE_SECONDS)
    stop.set()
    thread.join()
    delay = statistics.median(delays)
    return f"start-up {start_up:.2f} s, idle {idle:.2%} of a core, settled file to delivery {delay:.3f} s"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=100_000)
    count = parser.parse_args().files
    for files, folders in [(0, 0), (count, 0), (count, count // 50)]:
        with tempfile.TemporaryDirectory() as folder:
            print(f"{files:,} files, {folders:,} subfolders: {measure(Path(folder), files, folders)}", flush=True)
