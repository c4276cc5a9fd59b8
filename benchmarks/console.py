"""The console's searches and a wafer's page, with 50 results and with 50,000.

python -m benchmarks.console [--results 50000]

It gives the console's CPU time for a request, which other work on the machine hardly changes, and the wall time.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import psutil

from benchmarks.installation import COMMAND, Installation
from benchmarks.old_store import fill

FEW = 50
REQUESTS = 40
MOST_SLOWDOWN = 3.0
SEARCHES = ("", 'lot:"L1"', "W07", "L1-W07_post", "2020-01-02", "no-such-wafer", "7", "zq")
PAGES = {
    **{f"Search for '{query}'": "results/index.html?" + urlencode({"q": query}) for query in SEARCHES},
    "A wafer's page": "results/W07/index.html",
    "Asking for new scans": "live",
}
_direct = build_opener(ProxyHandler({}))


@contextmanager
def console_with(results: int, folder: Path) -> Iterator[tuple[str, psutil.Process]]:
    site = Installation(folder, '[console]\nlisten = "127.0.0.1:0"\n')
    if not site.data_dir.exists():
        fill(site, results)
    with subprocess.Popen([COMMAND, "console", "--config", site.config], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1], psutil.Process(process.pid)
        finally:
            process.terminate()


def fetch(url: str) -> None:
    with _direct.open(url) as response:
        response.read()


def milliseconds(url: str, console: psutil.Process) -> tuple[float, float]:
    """Of CPU and of wall time, for one request. The first is left out, since it compiles the templates."""
    fetch(url)
    cpu, began = sum(console.cpu_times()[:2]), time.perf_counter()
    for _ in range(REQUESTS):
        fetch(url)
    return (sum(console.cpu_times()[:2]) - cpu) * 1000 / REQUESTS, (time.perf_counter() - began) * 1000 / REQUESTS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--results", type=int, default=50_000)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the stores here, and use them again next time")
    arguments = parser.parse_args()
    too_slow = []
    with ExitStack() as stack:
        folder = arguments.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        consoles = [stack.enter_context(console_with(count, folder / str(count))) for count in (FEW, arguments.results)]
        print(f"| CPU ms (wall ms) | {FEW} results | {arguments.results:,} | Ratio |\n|---|---|---|---|")
        for name, path in PAGES.items():
            (few, few_wall), (many, many_wall) = (milliseconds(url + path, console) for url, console in consoles)
            print(
                f"| {name} | {few:.1f} ({few_wall:.0f}) | {many:.1f} ({many_wall:.0f}) | {many / few:.1f} |", flush=True
            )
            if many > MOST_SLOWDOWN * few:
                too_slow.append(name)
    if too_slow:
        raise SystemExit(f"more than {MOST_SLOWDOWN:g} times as slow: {'; '.join(too_slow)}")


if __name__ == "__main__":
    main()
