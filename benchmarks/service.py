"""The real daemon on an empty store, and on one with 50,000 results whose exports are still in the folder.

python -m benchmarks.service [--results 50000]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.installation import SETTLE_SECONDS, Installation, wait_until
from benchmarks.old_store import fill
from waferstress_drivers.simulator.lot import measure_lot

WAFERS = 15
IDLE_SECONDS = 60
MOST_SLOWDOWN = 2.0
MOST_IDLE_PERCENT = 1.0


def measure(site: Installation) -> dict[str, float]:
    figures = {}
    with site.daemon() as daemon:
        began = time.monotonic()
        wait_until((site.results_dir / "summary.csv").exists, every=0.05)
        figures["Start to fresh index.html and summary.csv, s"] = time.monotonic() - began
        time.sleep(10)
        figures["Old files read at start"] = site.log.read_text().count(": archived ")
        figures["Idle, % of a core"] = idle_percent(daemon)
        delays = [delay(site, measured.files()) for measured in measure_lot(WAFERS, lot="NEW")]
        figures["Settled post scan to result.json, median s"] = statistics.median(delays)
        figures["The slowest of those, s"] = max(delays)
        wait_until(lambda: not site.counts()["reports_to_draw"], every=0.5)
        time.sleep(15)
        for words in (
            ["--help"],
            ["results", "--lot", "NEW"],
            ["results"],
            ["status"],
            ["show", "W01", "--lot", "NEW"],
        ):
            figures[f"`{' '.join(words)}`, s"] = statistics.median(duration(site, words) for _ in range(5))
    return figures


def idle_percent(daemon: psutil.Process) -> float:
    processes = [daemon, *daemon.children()]
    before = [sum(process.cpu_times()[:2]) for process in processes]
    time.sleep(IDLE_SECONDS)
    used = sum(sum(process.cpu_times()[:2]) - old for process, old in zip(processes, before, strict=True))
    return 100 * used / IDLE_SECONDS


def delay(site: Installation, files: dict[str, bytes]) -> float:
    """The pages are being written again for the pre scan meanwhile, as they would be on a busy day."""
    (pre_name, pre), (post_name, post) = files.items()
    (site.exports / pre_name).write_bytes(pre)
    time.sleep(1.5)
    with site.log.open() as log:
        log.seek(0, 2)
        (site.exports / post_name).write_bytes(post)
        settled = time.monotonic() + SETTLE_SECONDS
        wait_until(lambda: ": ok, in " in log.read(), every=0.002, seconds=60)
    return time.monotonic() - settled


def duration(site: Installation, words: list[str]) -> float:
    began = time.monotonic()
    if not site.command(*words):
        raise SystemExit(f"waferstress {' '.join(words)} printed nothing")
    return time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--results", type=int, default=50_000)
    count = parser.parse_args().results
    with tempfile.TemporaryDirectory() as folder:
        empty, full = Installation(Path(folder, "empty")), Installation(Path(folder, "full"))
        fill(full, count)
        before, after = measure(empty), measure(full)
    print(f"{'':48}{'Empty':>8}{count:>8}")
    for name in before:
        print(f"{name:48}{before[name]:8.3g}{after[name]:8.3g}")
    median = "Settled post scan to result.json, median s"
    slow = after[median] > MOST_SLOWDOWN * before[median]
    if slow or after["Old files read at start"] or after["Idle, % of a core"] > MOST_IDLE_PERCENT:
        raise SystemExit("a full store costs too much")


if __name__ == "__main__":
    main()
