"""What grows must not slow the next scan down: a table of 10,000 rows, a series of 1,000 scans, and 2,000 lots.

python -m benchmarks.growth

Each figure is the processor time from a file's delivery to its saved result, with the stages run in this process.
"""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.installation import Installation
from benchmarks.old_store import START, fill
from waferstress.actions import scans
from waferstress.actions.scans import ScanName
from waferstress.actions.workspace import Workspace
from waferstress.pipeline.intake import receive
from waferstress.pipeline.publisher import ReportWriter, WaferPageWriter
from waferstress.pipeline.reader import Reader
from waferstress.settings.load import load_settings
from waferstress.store.ledger.of_results import stale_pages
from waferstress.store.presence import claim
from waferstress.store.store import Store
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Wafer
from waferstress_drivers.source import Delivery

INPUTS = '[analysis]\nsubstrate = "Si(100)"\nsubstrate_thickness = "525 um"\nfilm_thickness = "500 nm"\n'
HEADINGS = "Wafer ID,Phase,Date,Radius (m)\n"
LATER = datetime(2030, 1, 1, tzinfo=UTC)
TRIES = 5


def directly(function: Callable[..., Any], /, *arguments: Any) -> Any:
    return function(*arguments)


@contextmanager
def workspace(prepare: Callable[[Installation], None] = lambda _: None) -> Iterator[Workspace]:
    with tempfile.TemporaryDirectory() as folder:
        site = Installation(Path(folder), INPUTS)
        prepare(site)
        with closing(Store(site.data_dir)) as store, claim(site.data_dir):
            yield Workspace(load_settings(site.config), store, directly)


def take(space: Workspace, files: dict[str, bytes], *, analyse: bool = True) -> float:
    began = time.process_time()
    for name, data in files.items():
        receive(space.store, "tool", Delivery(data, name))
    while Reader(space.store, space.settings, directly).step():
        pass
    space.plan_all()
    if analyse:
        space.complete_pending()
    return time.process_time() - began


def table() -> bool:
    def row(index: int) -> str:
        phase, radius = ("Single", 80) if index % 2 else ("First", 250)
        return f"W{index // 2},{phase},{START + timedelta(minutes=index):%Y-%m-%d %H:%M},{radius}\n"

    with workspace() as space:
        text = HEADINGS + "".join(map(row, range(10_000)))
        with mock.patch("os.fsync"):
            take(space, {"log.csv": text.encode()})
        small, appended = [], []
        for index in range(10_000, 10_000 + 2 * TRIES, 2):
            take(space, {f"{index}a.csv": (HEADINGS + row(index + 100)).encode()})
            small.append(take(space, {f"{index}b.csv": (HEADINGS + row(index + 101)).encode()}))
            for each in (index, index + 1):
                text += row(each)
                seconds = take(space, {"log.csv": text.encode()})
            appended.append(seconds)
        megabytes = sum(path.stat().st_size for path in space.store.archive.files()) / 1e6
    print(f"The table has {len(text) / 1e6:.2f} MB, and after {2 * TRIES} more saves the archive {megabytes:.2f} MB")
    return tell("A new file of one row, and a row appended to 10,000", small, appended, most=3)


def series() -> bool:
    tool, wafer = Tool(), Wafer("W01")

    def post(index: int) -> dict[str, bytes]:
        return {
            f"{index}.csv": tool.scan(
                wafer, "post", START + timedelta(minutes=index), temperature=f"{25 + index % 300} C"
            )
        }

    def with_pages(space: Workspace, index: int) -> tuple[float, float]:
        seconds, began = take(space, post(index)), time.process_time()
        with space.store.ledger() as db:
            stale_pages.mark(db, "wafer", "w01")
        ReportWriter(space.store, space.settings.results_dir, directly).step()
        pages = WaferPageWriter(space.store, space.settings, directly)
        while pages.step():
            pass
        return seconds, seconds + time.process_time() - began

    with workspace() as space:
        take(space, {"pre.csv": tool.scan(wafer, "pre", START)})
        first = [with_pages(space, index) for index in range(1, 2 + TRIES)][1:]
        with mock.patch("os.fsync"):
            take(space, {name: data for index in range(2 + TRIES, 1000 - TRIES) for name, data in post(index).items()})
        last = [with_pages(space, index) for index in range(1000 - TRIES, 1000)]
    (first_results, first_pages), (last_results, last_pages) = (zip(*each, strict=True) for each in (first, last))
    results = tell("The first scans of a series, and the last of 1,000", first_results, last_results, most=2.2)
    return (
        tell("The same with the report, the wafer's page and the series' files", first_pages, last_pages, most=2.2)
        and results
    )


def lots() -> bool:
    tool = Tool(lines=4, points=13)

    def scan(lot: str, phase: Any, hours: int) -> dict[str, bytes]:
        return {
            f"{hours}.csv": tool.scan(
                Wafer("W01", lot=f"N{hours // 2}"), phase, LATER + timedelta(hours=hours), lot=lot
            )
        }

    def wafers(space: Workspace, start: int) -> list[float]:
        hours = range(start, start + 2 * TRIES, 2)
        return [take(space, scan(f"N{h}", "pre", h)) + take(space, scan(f"N{h}", "post", h + 1)) for h in hours]

    with mock.patch("benchmarks.old_store.LOT_SIZE", 1), workspace(lambda site: fill(site, 2000)) as space:
        before = wafers(space, 0)
        take(space, scan("N20", "pre", 20) | scan("", "post", 21))
        scans.pair(space, ScanName("20.csv"), ScanName("21.csv"))
        after = wafers(space, 30)
    return tell("A wafer whose ID is in 2,000 lots, before and after a pairing by hand", before, after, most=2)


def tell(what: str, before: Any, after: Any, *, most: float) -> bool:
    before, after = statistics.median(before), statistics.median(after)
    print(f"{what}: {before:.3f} s and {after:.3f} s, {after / before:.1f} times (at most {most:g})", flush=True)
    return bool(after <= most * before)


if __name__ == "__main__":
    if not all([lots(), series(), table()]):
        raise SystemExit("growth costs too much")
