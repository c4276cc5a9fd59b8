"""The console's searches and a wafer's page, with 50 results and with 50,000.

python -m benchmarks.console [--results 50000]

Both consoles run at once and are asked in turn, so that a busy machine slows them alike.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from benchmarks.installation import COMMAND, Installation
from benchmarks.old_store import fill

FEW = 50
ROUNDS = 21
MOST_SLOWDOWN = 3.0
SEARCHES = ("", 'lot:"L1"', "W07", "L1-W07_post", "2020-01-02", "no-such-wafer", "zq")
PAGES = {
    **{f"Search for '{query}'": "results/index.html?" + urlencode({"q": query}) for query in SEARCHES},
    "A wafer's page": "results/W07/index.html",
    "Asking for new scans": "live",
}
_direct = build_opener(ProxyHandler({}))


@contextmanager
def console_with(results: int, folder: Path) -> Iterator[str]:
    site = Installation(folder, '[console]\nlisten = "127.0.0.1:0"\n')
    if not site.data_dir.exists():
        fill(site, results)
    with subprocess.Popen([COMMAND, "console", "--config", site.config], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


def milliseconds(url: str) -> float:
    began = time.perf_counter()
    with _direct.open(url) as response:
        response.read()
    return 1000 * (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--results", type=int, default=50_000)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the stores here, and use them again next time")
    arguments = parser.parse_args()
    too_slow = []
    with ExitStack() as stack:
        folder = arguments.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        urls = [stack.enter_context(console_with(count, folder / str(count))) for count in (FEW, arguments.results)]
        print(f"| Median ms | {FEW} results | {arguments.results:,} | Ratio |\n|---|---|---|---|")
        for name, path in PAGES.items():
            rounds = [[milliseconds(url + path) for url in urls] for _ in range(ROUNDS)]
            few, many = map(statistics.median, zip(*rounds, strict=True))
            print(f"| {name} | {few:.1f} | {many:.1f} | {many / few:.1f} |", flush=True)
            if many > MOST_SLOWDOWN * few:
                too_slow.append(name)
    if too_slow:
        raise SystemExit(f"more than {MOST_SLOWDOWN:g} times as slow: {'; '.join(too_slow)}")


if __name__ == "__main__":
    main()
