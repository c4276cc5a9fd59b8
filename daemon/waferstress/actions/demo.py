"""A small simulated lot from a tool with real errors, taken through a real daemon process."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from waferstress.errors import StoreError
from waferstress.queries.results import current_rows
from waferstress.results.folders import SUMMARY_FILE
from waferstress.results.row import Row
from waferstress.store.ledger import reading
from waferstress.store.ledger.of_results import outstanding
from waferstress.store.store import now
from waferstress.units import MPA
from waferstress_drivers.simulator.cycle import measure_cycle
from waferstress_drivers.simulator.imperfections import REAL_TOOL
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.records import table_of_records
from waferstress_drivers.simulator.serving import serve_tcp
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

SETTINGS_FILE = "waferstress.toml"
TOOL = Tool(errors=REAL_TOOL)
CYCLED_WAFER = "AL01"
_SETTINGS = """\
data_dir = "state"
results_dir = "results"

[analysis]
repeatability = "5e-5 /m"

[recipes.nitride]
stress_limits_mpa = [150, 250]
film_thickness_tolerance = "1%"

[recipes.oxide]
model = "plate"
stress_limits_mpa = [-360, -240]

[recipes.metal]
film_modulus = "105 GPa"
repeatability = "1.3e-4 /m"

[[sources]]
kind = "folder"
path = "exports"
settle_seconds = 0.3

[[sources]]
kind = "visa"
resource = "{resource}"
poll_seconds = 0.2
"""
_LOT = (
    ("folder", "nitride", Film(198 * MPA)),
    ("VISA", "nitride", Film(206 * MPA)),
    ("folder", "oxide", Film(-300 * MPA, pattern=Pattern.SPOT)),
    ("VISA", "oxide", Film(-285 * MPA, pattern=Pattern.RADIAL)),
    ("folder", "nitride", Film(271 * MPA)),
    ("VISA", "oxide", Film(-310 * MPA, pattern=Pattern.DIRECTED)),
)
_PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class Outcome:
    """One wafer's result beside its truth."""

    came_by: str
    pattern: str
    true_mpa: float
    row: Row

    @property
    def relative_error(self) -> float:
        return abs((self.row.stress_mpa or 0) / self.true_mpa - 1)


def run_demo(folder: Path) -> list[Outcome]:
    """Take the lot through the daemon, and stop it again."""
    with live_demo(folder) as outcomes:
        return outcomes


@contextmanager
def live_demo(folder: Path) -> Iterator[list[Outcome]]:
    """Set up an installation in `folder`, send it the lot and a thermal cycle, and wait for the results.

    The daemon and the simulated instrument run for as long as the `with` block lasts.
    """
    exports, instrument = folder / "exports", Instrument()
    exports.mkdir(parents=True)
    wafers = [Wafer(f"W{number:02}", film, "DEMO") for number, (*_, film) in enumerate(_LOT, start=1)]
    with serve_tcp(instrument) as address:
        (folder / SETTINGS_FILE).write_text(_SETTINGS.format(resource=address.resource), encoding="utf-8")
        with _daemon(folder) as wait_until:
            for phase, hours_ago in (("pre", 3), ("post", 1)):
                for index, (wafer, (came_by, recipe, _)) in enumerate(zip(wafers, _LOT, strict=True)):
                    when = now().replace(microsecond=0) + timedelta(hours=-hours_ago, minutes=5 * index)
                    scan = TOOL.scan(wafer, "pre" if phase == "pre" else "post", when, recipe=recipe)
                    if came_by == "VISA":
                        instrument.add(scan)
                    else:
                        (exports / f"{wafer.wafer_id}_{phase}.csv").write_bytes(scan)
            cycled = _run_a_thermal_cycle(exports)
            wait_until(lambda: _is_finished(folder, len(wafers) + cycled))
            rows = {row.wafer_id: row for row in current_rows(folder / "state")}
            yield [
                Outcome(came_by, film.pattern.value, wafer.mean_stress(TOOL.reach) / MPA, rows[wafer.wafer_id])
                for wafer, (came_by, _, film) in zip(wafers, _LOT, strict=True)
            ]


def series_page(folder: Path) -> Path | None:
    """The page of the thermal cycle, once it is there."""
    return next((folder / "results" / CYCLED_WAFER).glob("*/series.html"), None)


def _run_a_thermal_cycle(exports: Path) -> int:
    """Export a metal film's cycle on a hot stage, as a table of radii. Returns how many results it will give."""
    wafer, start = Wafer(CYCLED_WAFER, Film(120 * MPA), "DEMO"), now().replace(microsecond=0) - timedelta(hours=5)
    cycle = measure_cycle(wafer, replace(TOOL, lines=1), start, recipe="metal")
    (exports / "hot_stage.csv").write_bytes(table_of_records(cycle.files().values()))
    return len(cycle.posts)


def _is_finished(folder: Path, results: int) -> bool:
    summary = folder / "results" / SUMMARY_FILE
    if not summary.exists() or len(summary.read_bytes().splitlines()) <= results or series_page(folder) is None:
        return False
    with reading(folder / "state") as db:
        return not outstanding.counts(db)["reports_to_draw"]


@contextmanager
def _daemon(folder: Path) -> Iterator[Callable[[Callable[[], bool]], None]]:
    """Run the daemon, and give a function that waits for a condition for as long as the daemon lives."""
    log = folder / "daemon.log"
    command = [sys.executable, "-m", "waferstress", "run", "--config", str(folder / SETTINGS_FILE)]
    # A real installation's overrides must not lead simulated wafers into its archive.
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("WAFERSTRESS_")}

    def wait_until(condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not condition():
            if process.poll() is not None or time.monotonic() > deadline:
                raise StoreError(f"the daemon did not finish the lot; its log is {log}")
            time.sleep(0.1)

    with log.open("wb") as file, subprocess.Popen(command, stderr=file, env=environment) as process:
        try:
            yield wait_until
        finally:
            process.terminate()
