"""VISA resources that carry messages, whose replies end with END."""

import subprocess
import sys
from importlib.resources import files

import pytest

from tests.drivers.buses import STALL, Device, hislip, usbtmc, vxi11
from tests.drivers.rig import QUICK, build, running
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument

BUSES = pytest.mark.parametrize("bus", [vxi11, hislip, usbtmc])
SCANS = [bytes(range(256)) * 20, b"ends a line\n", b"two\r\n\n"]
REFERENCE = files("waferstress_drivers.instrument").joinpath("profiles/reference.toml").read_text()


def payload(block):
    return block[2 + int(block[1:2]) : -1]


# How an instrument frames a line and a scan, given the reference protocol's, and the profile's words for that.
HABITS = {
    "LF and END": (lambda line: line, lambda block: block, '"block"'),
    "END alone": (lambda line: line[:-1], lambda block: block[:-1], '"block"'),
    "#0": (lambda line: line, lambda block: b"#0%b\n" % payload(block), '"block"'),
    "#0, END alone": (lambda line: line[:-1], lambda block: b"#0" + payload(block), '"block"'),
    "message": (lambda line: line[:-1], payload, '"message"'),
    "message and LF": (lambda line: line, lambda block: payload(block) + b"\n", '"message"'),
    "marker": (
        lambda line: line[:-1],
        lambda block: payload(block) + b"\x1a\x1a",
        '"marker"\nend_marker = "\\u001a\\u001a\\n"',
    ),
}


def collect(bus, habit, scans, tmp_path, spoil=lambda reply: reply, profile=REFERENCE):
    """Collect every scan, of which the first transfer is spoilt. Returns the archive and the device."""
    instrument, (as_line, as_scan, framing), spoilers = Instrument(scans), HABITS[habit], [spoil]

    def answer(command):
        reply = instrument.answer(command)
        if b"DATA?" not in command:
            return as_line(reply)
        return spoilers.pop()(as_scan(reply)) if spoilers else as_scan(reply)

    (tmp_path / "tool.toml").write_text(profile.replace('"block"', framing))
    device = Device(answer)
    table = {"kind": "visa", "profile": str(tmp_path / "tool.toml"), **QUICK}
    with bus(device) as resource, running(table | {"resource": resource}) as archive:
        until(lambda: not instrument.waiting)
    assert not archive.damaged
    return archive, device


@pytest.mark.slow
@BUSES
@pytest.mark.parametrize("habit", HABITS)
def test_every_way_to_end_a_reply_gives_the_same_bytes(bus, habit, tmp_path):
    assert collect(bus, habit, SCANS, tmp_path)[0].sound == SCANS


@pytest.mark.parametrize("bus", [vxi11, usbtmc])
def test_only_a_reply_that_is_due_is_read(bus, tmp_path):
    archive, device = collect(bus, "END alone", SCANS, tmp_path, spoil=lambda _: b"")
    assert (archive.sound, device.empty_reads) == (SCANS, 1)


@BUSES
def test_a_block_that_stalls_before_its_end_is_not_taken_for_whole(bus, tmp_path):
    # With neither a checksum nor a second transfer to give it away.
    profile = REFERENCE[: REFERENCE.index("[checksum]")]
    (tmp_path / "tool.toml").write_text(profile)
    instrument = Instrument([b"scan"])
    device = Device(lambda command: b"#0" + b"1\n" * 900 + STALL if b"DATA?" in command else instrument.answer(command))
    table = {"kind": "visa", "profile": str(tmp_path / "tool.toml"), **QUICK, "timeout_seconds": 0.1}
    with bus(device) as resource, running(table | {"resource": resource}) as archive:
        archive.until_ill("can't be collected")
    assert not archive.sound


@pytest.mark.parametrize("bus", [vxi11, pytest.param(hislip, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("habit", "head"), [("END alone", 6), ("#0, END alone", 2)])
def test_a_reply_that_exactly_fills_a_read_is_collected(bus, habit, head, tmp_path):
    scans = [b"x" * (size - head) for size in range(1024, 1003, -2)]
    assert collect(bus, habit, scans, tmp_path)[0].sound == scans


@pytest.mark.slow
def test_a_usb_block_may_be_longer_than_one_read(tmp_path):
    scans = [bytes(range(256)) * 5000]
    assert collect(usbtmc, "END alone", scans, tmp_path)[0].sound == scans


@pytest.mark.parametrize(
    "resource",
    [
        "TCPIP::127.0.0.1::INSTR",
        "TCPIP::127.0.0.1::hislip0::INSTR",
        "GPIB0::12::INSTR",
        "USB::0x1234::0x5678::7::INSTR",
    ],
)
def test_listening_on_a_bus_is_refused_and_a_link_that_works_is_named(resource):
    with pytest.raises(ValueError, match="serial port or on TCPIP::HOST::PORT::SOCKET"):
        build({"kind": "visa", "resource": resource, "profile": "listen"})


def test_framing_by_end_is_refused_where_there_is_none(tmp_path):
    (tmp_path / "tool.toml").write_text(REFERENCE.replace('"block"', '"message"'))
    with pytest.raises(ValueError, match="needs the END of a bus"):
        build({"kind": "serial", "port": "absent/tty", "profile": str(tmp_path / "tool.toml")})


def test_a_usb_device_that_is_not_found_points_to_the_udev_rule():
    with usbtmc(Device(Instrument().answer)) as resource:
        assert build({"kind": "visa", "resource": resource}).check().ok
        assert "udev rule" in build({"kind": "visa", "resource": resource.replace("::7", "::8")}).check().detail


@pytest.mark.slow
@pytest.mark.parametrize(
    ("resource", "flag"), [("USB::0x1234::0x5678::7::INSTR", "--usb"), ("GPIB0::12::INSTR", "--gpib")]
)
def test_a_missing_extra_is_named(resource, flag):
    code = (
        "import sys; sys.modules.update(usb=None, gpib_ctypes=None, gpib=None); from tests.drivers.rig import build;"
        f"print(build(dict(kind='visa', resource='{resource}')).check().detail)"
    )
    root = __file__.removesuffix("tests/drivers/test_visa_bus.py")
    assert flag in subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True).stdout
