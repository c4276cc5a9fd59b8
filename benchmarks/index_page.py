"""How long index.html takes to make, and to load, search, sort and download from in Chromium.

python -m benchmarks.index_page [RESULTS [WAITING]]
"""

import random
import shutil
import statistics
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from waferstress.reports.index import overview_files
from waferstress.results.pending import Pending
from waferstress.results.row import Row

NOW = datetime(2026, 3, 2, 14, 15, tzinfo=UTC)
RECIPES = {"nitride": 200.0, "oxide": -300.0, "tungsten": 1200.0, "polysilicon": -80.0}
NUMBERS = [
    name
    for name in Row._fields
    if name not in Row._field_defaults or name.endswith(("bow_um", "radius_m", "warp_um", "n_per_m"))
]
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Reading the height makes the browser lay the page out, so that is counted too.
TIMED = """([selector, text]) => {
  const target = document.querySelector(selector), start = performance.now();
  if (text === null) target.click();
  else { target.value = text; target.dispatchEvent(new Event("input", {bubbles: true})); }
  document.body.offsetHeight;
  return performance.now() - start;
}"""


def results(count: int) -> list[Row]:
    chance, rows = random.Random(1), []
    for age in range(count):
        lot, slot = divmod(count - 1 - age, 25)
        recipe, target = list(RECIPES.items())[lot % len(RECIPES)]
        stress, reach = chance.gauss(target, abs(target) / 25), abs(target) / 8
        wafer, result_id = f"L{lot:04}-{slot + 1:02}", f"{chance.getrandbits(48):012x}"
        known = {
            "wafer_id": wafer,
            "lot": f"L{lot:04}",
            "step": None,
            "recipe": recipe,
            "measured_at": (NOW - timedelta(minutes=20 * age)).isoformat(),
            "status": "ok" if abs(stress - target) <= reach else "out_of_spec",
            "stress_uncertainty_mpa": chance.uniform(0.3, 0.9),
            "lower_limit_mpa": target - reach,
            "upper_limit_mpa": target + reach,
            "substrate": "Si(100)",
            "algorithm": "B32",
            "model": "stoney",
            "warnings": "large_deflection" if chance.random() < 0.05 else "",
            "revision": 1,
            "result_id": result_id,
            "folder": f"{wafer}/{result_id}",
            "trusted": chance.random() > 0.02,
            "stress_total_uncertainty_mpa": chance.uniform(1, 3),
            "pre_measured_at": (NOW - timedelta(minutes=20 * age + 300)).isoformat(),
            "pre_file": f"{recipe}/{wafer}_pre.csv",
            "post_file": f"{recipe}/{wafer}_post.csv",
            "operator": f"operator {lot % 12}",
            "layout": "diameters",
            "header": {"Run": f"R{lot}", "Chamber": f"PM{lot % 3}", "Slot": str(slot), "Laser": "670 nm"},
            "also_known_by": ["exports"],
        }
        # Each number has digits of its own, or the packed summary would come out too small.
        numbers = {name: float(f"{chance.gauss(stress, 1):.12g}") for name in NUMBERS}
        rows.append(Row(**numbers | known))
    return rows


def waiting(count: int) -> list[Pending]:
    reason, when = "Waiting for its post scan.", NOW.isoformat()
    return [
        Pending(f"{n:08x}", f"N{n}", None, "pre", f"N{n}.csv", "exports", when, reason, False) for n in range(count)
    ]


def browse(page: Page, file: Path) -> None:
    start = time.perf_counter()
    page.goto(file.as_uri())
    page.locator("#results tbody tr").first.wait_for()
    print(f"load                 {time.perf_counter() - start:6.2f} s")
    keys = [page.evaluate(TIMED, ["#search", "L0001-07"[:length]]) for length in [*range(1, 9), 0]]
    print(f"search, a key        {statistics.median(keys):6.0f} ms, slowest {max(keys):.0f} ms")
    sorts = [page.evaluate(TIMED, [f"#results th:nth-child({column}) button", None]) for column in (2, 3, 4, 5, 8)]
    print(f"sort, a column       {statistics.median(sorts):6.0f} ms, slowest {max(sorts):.0f} ms")
    page.fill("#search", "lot:L0001")
    start = time.perf_counter()
    with page.expect_download():
        page.click("#download")
    print(f"download a lot       {time.perf_counter() - start:6.2f} s")


def main(result_count: int = 50_000, waiting_count: int = 5_000) -> None:
    rows, scans = results(result_count), waiting(waiting_count)
    print(f"{result_count:,} results and {waiting_count:,} waiting scans")
    start = time.process_time()
    files = overview_files(rows, waiting=scans, rejected=[], set_aside=[], written_at=NOW)
    sizes = ", ".join(f"{name} {len(content) / 1e6:.1f} MB" for name, content in files.items())
    print(f"make both files      {time.process_time() - start:6.2f} s of CPU: {sizes}")
    if not (chromium := shutil.which("chromium")):
        sys.exit("The rest needs chromium on the PATH.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = Path(folder, "index.html")
        file.write_bytes(files["index.html"])
        browse(playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(), file)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
