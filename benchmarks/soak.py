"""Thousands of wafers through the real daemon, by folder and by VISA: once with SIGKILLs, and once watching its size.

python -m benchmarks.soak [--wafers 5000] [--kills 100]
"""

import argparse
import hashlib
import json
import random
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.installation import Installation, wait_until
from waferstress.store.archive import Archive
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.lot import Measured, measure_lot
from waferstress_drivers.simulator.serving import serve_tcp

SAMPLES = 10
MOST_GROWTH = 1.15


@contextmanager
def fab() -> Iterator[tuple[Installation, Instrument]]:
    instrument = Instrument()
    with tempfile.TemporaryDirectory() as folder, serve_tcp(instrument) as address:
        source = f'[[sources]]\nkind = "visa"\nresource = "{address.resource}"\npoll_seconds = 0.2\n'
        yield Installation(Path(folder), source), instrument


def offer(wafers: Sequence[Measured], site: Installation, instrument: Instrument, chance: random.Random) -> None:
    files = [file for wafer in wafers for file in wafer.files().items()]
    for name, data in chance.sample(files, len(files)):
        if chance.random() < 0.5:
            instrument.add(data)
        else:
            (site.exports / name).write_bytes(data)


def has_results(site: Installation, count: float) -> bool:
    return (site.results_dir / "index.html").exists() and site.counts()["results"] >= count


def with_kills(lot: Sequence[Measured], kills: int) -> None:
    chance, began = random.Random(1), time.monotonic()
    with fab() as (site, instrument):
        for kill in range(kills):
            start, end = (len(lot) * index // kills for index in (kill, kill + 1))
            offer(lot[start:end], site, instrument, chance)
            with site.daemon() as daemon:
                # One kill in three comes during start-up and intake; the others while results are being saved.
                if kill % 3 == 1:
                    time.sleep(chance.uniform(0.2, 1.5))
                else:
                    target = chance.uniform(start, start + 0.9 * (end - start))
                    wait_until(lambda target=target: has_results(site, target), every=0.1)
                    time.sleep(chance.uniform(0, 0.1))
                daemon.kill()
        with site.daemon():
            wait_until(
                lambda: has_results(site, len(lot)) and not instrument.waiting and not site.counts()["queued"], 1
            )
        verify(site, lot)
    print(f"{len(lot)} wafers through {kills} kills: none lost, doubled or wrong ({time.monotonic() - began:.0f} s)")


def without_kills(lot: Sequence[Measured]) -> None:
    chance, began, sizes = random.Random(2), time.monotonic(), []
    print("\nWafers  Daemon MB  With workers MB  Threads  Open files")
    with fab() as (site, instrument), site.daemon() as daemon:
        for sample in range(SAMPLES):
            start, end = (len(lot) * index // SAMPLES for index in (sample, sample + 1))
            offer(lot[start:end], site, instrument, chance)
            wait_until(lambda end=end: has_results(site, end), every=1)
            sizes.append(size_of(daemon))
            print("{:6}  {:9.0f}  {:15.0f}  {:7}  {:10}".format(end, *sizes[-1]), flush=True)
        verify(site, lot)
    print(f"{len(lot) / (time.monotonic() - began):.0f} wafers a second")
    early, late = ([max(column) for column in zip(*part, strict=True)] for part in (sizes[1:4], sizes[-3:]))
    if any(after > MOST_GROWTH * before + 2 for before, after in zip(early, late, strict=True)):
        raise SystemExit("the daemon grows")


def size_of(daemon: psutil.Process) -> tuple[float, float, int, int]:
    megabytes = [process.memory_info().rss / 1e6 for process in (daemon, *daemon.children())]
    return megabytes[0], sum(megabytes), daemon.num_threads(), daemon.num_fds()


def verify(site: Installation, lot: Sequence[Measured]) -> None:
    listed = json.loads(site.command("results", "--format", "json"))
    status = json.loads(site.command("status", "--json"))
    folders = [path.parent for path in site.results_dir.glob("W*/*/points.csv") if path.stat().st_size]
    on_disk = {result["wafer_id"]: result for result in (json.loads((f / "result.json").read_bytes()) for f in folders)}
    counts = [len(listed), len(folders), status["scans"] / 2, len(list(Archive(site.data_dir).files())) / 2]
    if counts != [len(lot)] * 4 or any(status[name] for name in ("waiting", "rejected", "set_aside")):
        raise SystemExit(f"results, folders, scans / 2 and archived files / 2 are {counts}; status: {status}")
    for measured in lot:
        result = on_disk[measured.wafer.wafer_id]
        sent = [hashlib.sha256(scan).hexdigest() for scan in (measured.pre, measured.post)]
        used = [result["scans"][phase]["sha256"] for phase in ("pre", "post")]
        if used != sent or abs(result["stress_mpa"]["mean"] - measured.true_stress / 1e6) > 1:
            raise SystemExit(f"{measured.wafer.wafer_id} is wrong")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wafers", type=int, default=5000)
    parser.add_argument("--kills", type=int, default=100)
    options = parser.parse_args()
    lot = list(measure_lot(options.wafers))
    if options.kills:
        with_kills(lot, options.kills)
    without_kills(lot)


if __name__ == "__main__":
    main()
