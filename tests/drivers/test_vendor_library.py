"""VISA through a library other than pyvisa-py. No vendor's has been tried: this one imitates their manuals."""

import sys

import pytest

from tests.drivers import pyvisa_strict
from tests.drivers.buses import Device, vxi11
from tests.drivers.rig import QUICK, build, running
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.serving import serve_pty, serve_tcp

VENDOR = {"kind": "visa", "library": "@strict", **QUICK}


@pytest.fixture(autouse=True)
def _installed(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvisa_strict", pyvisa_strict)


@pytest.mark.parametrize(("serve", "locks"), [(serve_pty, True), (serve_tcp, False)])
def test_scans_are_collected_and_a_serial_port_is_locked(serve, locks):
    instrument, locked = Instrument([bytes(range(256))]), pyvisa_strict.StrictLibrary.locked
    with serve(instrument) as address, running(VENDOR | {"resource": address.resource}) as archive:
        until(lambda: not instrument.waiting)
    assert archive.sound == [bytes(range(256))]
    assert (pyvisa_strict.StrictLibrary.locked > locked) == locks


@pytest.mark.parametrize(
    ("keys", "words"),
    [({}, "connected to"), ({"profile": "listen"}, "carries only replies"), ({"baud_rate": 300}, "baud_rate would do")],
)
def test_what_an_alias_can_not_do_is_refused_once_it_is_open(keys, words):
    with vxi11(Device(Instrument().answer)) as pyvisa_strict.ALIASES["gauge"]:
        assert words in build(VENDOR | {"resource": "gauge"} | keys).check().detail
