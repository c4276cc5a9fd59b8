"""What every kind of source promises the daemon."""

import subprocess
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count

import pytest
from pydantic import ValidationError

from tests.drivers.rig import Archive, build, instrument_table, running
from tests.waiting import until
from waferstress_drivers.kinds import KINDS
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.serving import serve_pty, serve_tcp

EVERY_BYTE = bytes(range(256)) * 40
WAYS = ["folder", "serial-pty", "serial-tcp", "visa-pty", "visa-tcp"]
SLOW_WAYS = {"serial-tcp", "visa-pty"}


@dataclass
class Tool:
    table: dict
    measure: object
    holds: object
    """Says how many scans the tool still has."""


@pytest.fixture(params=[pytest.param(way, marks=pytest.mark.slow) if way in SLOW_WAYS else way for way in WAYS])
def tool(request, tmp_path):
    kind, _, link = request.param.partition("-")
    with ExitStack() as stack:
        if kind == "folder":
            numbers = count()
            yield Tool(
                {"kind": kind, "path": str(tmp_path), "settle_seconds": 0.05},
                lambda data: (tmp_path / f"{next(numbers)}.csv").write_bytes(data),
                lambda: len(list(tmp_path.iterdir())),
            )
        else:
            instrument = Instrument()
            address = stack.enter_context((serve_pty if link == "pty" else serve_tcp)(instrument))
            yield Tool(instrument_table(kind, address), instrument.add, lambda: instrument.waiting)


def test_every_kind_is_tried_here():
    assert {way.partition("-")[0] for way in WAYS} == set(KINDS)


def test_scans_made_before_and_after_the_start_arrive_once_and_unchanged(tool):
    tool.measure(EVERY_BYTE)
    with running(tool.table) as archive:
        until(lambda: archive.deliveries)
        tool.measure(b"5 \xb5m\r\n")
        until(lambda: len(archive.deliveries) == 2)
        archive.until_well()
    assert archive.sound == [EVERY_BYTE, b"5 \xb5m\r\n"]
    assert all(health.ok for health in archive.changes)


def test_a_scan_that_can_not_be_kept_stays_with_the_tool_and_is_offered_again(tool):
    archive = Archive()
    archive.full = True
    tool.measure(b"scan")
    with running(tool.table, archive=archive):
        archive.until_ill("the disk is full")
        assert tool.holds() == 1
        archive.full = False
        archive.until_well()
    assert archive.sound == [b"scan"]


def test_check_takes_nothing(tool):
    tool.measure(b"scan")
    assert build(tool.table).check().ok
    assert tool.holds() == 1


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"kind": "folder", "path": "{}"}, "is missing"),
        ({"kind": "serial", "port": "{}"}, "no such device"),
        ({"kind": "visa", "resource": "ASRL{}::INSTR"}, "no such device"),
    ],
)
def test_an_absent_tool_is_reported_alike_by_check_and_run(tmp_path, table, words):
    table = {key: value.format(tmp_path / "absent") for key, value in table.items()}
    with running(table) as archive:
        archive.until_ill(words)
    assert archive.changes == [build(table).check()]


def test_a_mistyped_key_is_refused(tool):
    with pytest.raises(ValidationError, match="timout"):
        build(tool.table | {"timout": 1})


def test_naming_the_kinds_loads_no_device_library():
    code = "import sys, waferstress_drivers.kinds; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "waferstress_drivers.kinds" in loaded
    assert not {"watchdog", "serial", "pyvisa", "numpy"}.intersection(loaded)
