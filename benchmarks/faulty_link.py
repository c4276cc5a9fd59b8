"""Take simulated wafers through the real daemon over a link that spoils one exchange in ten, and check every result.

python -m benchmarks.faulty_link [--wafers 200] [--seed 1] [--kind serial|visa]
"""

import argparse
import hashlib
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from waferstress_drivers.simulator.faults import Fault, Faults
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.lot import Measured, measure_lot
from waferstress_drivers.simulator.serving import serve_pty, serve_tcp

COMMAND = str(Path(sys.executable).with_name("waferstress"))
TIMEOUT_SECONDS = 0.2
TOLERANCE_MPA = 1.0
SETTINGS = """data_dir = "state"
results_dir = "results"

[[sources]]
kind = "{kind}"
{address}
timeout_seconds = {timeout}
poll_seconds = 0.2
"""


def ask(config: Path, *words: str) -> Any:
    answer = subprocess.run([COMMAND, *words, "--config", config], capture_output=True, text=True)
    if not answer.stdout:
        raise SystemExit(f"waferstress {' '.join(words)} failed: {answer.stderr}")
    return json.loads(answer.stdout)


def collect(kind: str, lot: list[Measured], faults: Faults, folder: Path) -> Path:
    """Run the daemon until it has every scan and every result, or is far too late. Returns its settings file."""
    instrument = Instrument(scan for measured in lot for scan in (measured.pre, measured.post))
    serial = kind == "serial"
    server = serve_pty(instrument, folder / "tty", faults=faults) if serial else serve_tcp(instrument, faults=faults)
    config = folder / "waferstress.toml"
    with server as address, (folder / "log").open("w") as log:
        where = f'port = "{address.port}"' if serial else f'resource = "{address.resource}"'
        config.write_text(SETTINGS.format(kind=kind, address=where, timeout=TIMEOUT_SECONDS))
        with subprocess.Popen([COMMAND, "run", "--config", config], stdout=log, stderr=log) as daemon:
            try:
                deadline = time.monotonic() + 90 + 5 * len(lot)
                while daemon.poll() is None and time.monotonic() < deadline:
                    if not instrument.waiting and len(ask(config, "results", "--format", "json")) >= len(lot):
                        break
                    time.sleep(0.5)
            finally:
                daemon.terminate()
    if daemon.returncode or instrument.waiting:
        log_text = (folder / "log").read_text()
        raise SystemExit(f"exit status {daemon.returncode}, {instrument.waiting} scans left behind\n{log_text[-3000:]}")
    return config


def mistakes(lot: list[Measured], results: list[Any], status: Any) -> list[str]:
    found = {result["wafer_id"]: result for result in results}
    wrong = []
    for measured in lot:
        wafer = measured.wafer.wafer_id
        if wafer not in found:
            wrong.append(f"{wafer} has no result")
        elif abs(found[wafer]["stress_mpa"]["mean"] - measured.true_stress / 1e6) > TOLERANCE_MPA:
            wrong.append(f"{wafer} has the wrong stress")
        elif any(
            found[wafer]["scans"][phase]["sha256"] != hashlib.sha256(scan).hexdigest()
            for phase, scan in (("pre", measured.pre), ("post", measured.post))
        ):
            wrong.append(f"{wafer} was computed from other bytes than were sent")
    counts = len(results), status["scans"], len(status["rejected"])
    if counts != (len(lot), 2 * len(lot), 0):
        wrong.append("{} results, {} scans, {} rejected".format(*counts))
    return wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wafers", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kind", choices=["serial", "visa"], help="both, if not given")
    options = parser.parse_args()
    lot = list(measure_lot(options.wafers, seed=options.seed))
    for kind in [options.kind] if options.kind else ["serial", "visa"]:
        faults = Faults(list(Fault), rate=0.1, seed=options.seed, seconds=1.5 * TIMEOUT_SECONDS)
        began = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            config = collect(kind, lot, faults, Path(folder))
            wrong = mistakes(lot, ask(config, "results", "--format", "json"), ask(config, "status", "--json"))
        if wrong:
            raise SystemExit(f"{kind}: " + "; ".join(wrong))
        print(
            f"{kind}: exactly {len(lot)} right results, with {faults.done.total()} faults "
            f"in {faults.exchanges} exchanges, in {time.monotonic() - began:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
