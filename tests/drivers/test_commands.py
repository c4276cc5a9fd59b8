"""`simulate`, and the drivers inside the real daemon."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.drivers.rig import QUICK, running
from tests.waiting import until
from waferstress_drivers.simulator.lot import measure_lot

SIMULATE = [Path(sys.executable).with_name("waferstress"), "simulate", "--speed", "0", "--wafers", "1", "--seed", "3"]
(MEASURED,) = measure_lot(1, seed=3)


def simulate(*words):
    return subprocess.run([*SIMULATE, *words], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("where", "kind", "key", "ending"),
    [(["--tcp", "0"], "visa", "resource", signal.SIGTERM), (["--pty"], "serial", "port", signal.SIGINT)],
)
@pytest.mark.slow
def test_the_printed_address_serves_the_lot_until_a_signal(where, kind, key, ending):
    faults = ["--fault", "off", "--fault", "unplug", "--fault-seconds", "0.2"]
    with subprocess.Popen([*SIMULATE, *where, *faults], stdout=subprocess.PIPE, text=True) as process:
        try:
            address = re.search(f'{key} = "(.+)"', process.stdout.readline() + process.stdout.readline())[1]
            with running({"kind": kind, key: address, **QUICK}) as archive:
                until(lambda: len(archive.deliveries) == 2)
        finally:
            process.send_signal(ending)
        assert f"{MEASURED.true_stress / 1e6:.1f} MPa" in process.stdout.read()
    assert process.returncode == 0
    assert archive.sound == [MEASURED.pre, MEASURED.post]


@pytest.mark.slow
def test_exports_are_written_but_never_over_a_real_one(tmp_path):
    assert simulate("--folder", tmp_path).returncode == 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == MEASURED.files()
    (tmp_path / "W01_pre.csv").write_text("real")
    assert simulate("--folder", tmp_path).returncode == 2
    assert (tmp_path / "W01_pre.csv").read_text() == "real"


@pytest.mark.parametrize(
    ("words", "message"),
    [([], "exactly one of"), (["--pty", "--fault", "fire"], "no 'fire'"), (["--pty", "--noise", "2"], "no unit")],
)
@pytest.mark.slow
def test_wrong_usage_is_explained(words, message):
    answer = simulate(*words)
    assert answer.returncode == 2
    assert message in answer.stderr


@pytest.mark.parametrize("kind", ["serial", "visa"])
@pytest.mark.slow
def test_the_daemon_gets_every_result_right_over_a_faulty_link(kind):
    script = Path(__file__).resolve().parents[2] / "benchmarks/faulty_link.py"
    answer = subprocess.run([sys.executable, script, "--wafers", "5", "--kind", kind], capture_output=True, text=True)
    assert re.match(rf"{kind}: exactly 5 right results, with [1-9]", answer.stdout), answer.stderr
