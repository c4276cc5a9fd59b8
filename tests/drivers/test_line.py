"""A serial line's settings: they take effect, or are refused by name. And what the line spoils is noticed."""

import termios
from importlib.resources import files

import pytest

from tests.drivers.rig import build, instrument_table, running, scripted
from tests.waiting import until
from waferstress_drivers.instrument.transports.terminal import ErrorMarks
from waferstress_drivers.simulator.instrument import Instrument

KINDS = pytest.mark.parametrize("kind", ["serial", "visa"])
LINE_KEYS = {"baud_rate": 9600, "data_bits": 7, "parity": "even", "stop_bits": 2, "flow_control": "rtscts"}
PORTS = [
    {"kind": "serial", "port": "absent/tty"},
    {"kind": "serial", "port": "rfc2217://127.0.0.1:1"},
    {"kind": "visa", "resource": "ASRLabsent/tty::INSTR"},
]


@KINDS
def test_line_settings_reach_the_port(kind, terminal):
    table = instrument_table(kind, terminal.address, baud_rate=19200, stop_bits=2, flow_control="rtscts")
    with scripted(terminal, Instrument().answer), running(table) as archive:
        archive.until_well()
        _, _, control, _, _, speed, _ = termios.tcgetattr(terminal.wire.descriptor)
    assert speed == termios.B19200
    assert control & termios.CSTOPB
    assert control & termios.CRTSCTS


@pytest.mark.parametrize(
    "table",
    [
        {"kind": "serial", "port": "socket://127.0.0.1:1"},
        {"kind": "visa", "resource": "TCPIP::127.0.0.1::1::SOCKET"},
        {"kind": "visa", "resource": "TCPIP::127.0.0.1::INSTR"},
        {"kind": "visa", "resource": "GPIB0::12::INSTR", "library": "@ivi"},
        {"kind": "visa", "resource": "USB::0x1234::0x5678::7::INSTR"},
    ],
)
def test_a_line_setting_is_refused_where_there_is_no_line(table):
    build(table)
    for key, value in LINE_KEYS.items():
        with pytest.raises(ValueError, match=f"^{key} would do nothing"):
            build(table | {key: value})


@pytest.mark.parametrize("table", PORTS)
@pytest.mark.parametrize(("key", "value"), [("flow_control", "dsrdtr"), ("flow_control", "xonxoff"), ("data_bits", 6)])
def test_a_line_setting_that_can_not_work_is_refused(table, key, value):
    build(table | LINE_KEYS | {"parity": "mark"})
    with pytest.raises(ValueError, match=f'{key} = "?{value}'):
        build(table | {key: value})


def test_xonxoff_carries_blocks_that_the_profile_calls_text(terminal, tmp_path):
    reference = files("waferstress_drivers.instrument").joinpath("profiles/reference.toml").read_text()
    (tmp_path / "text.toml").write_text(reference.replace("[scan]", "[scan]\ntext_only = true"))
    table = instrument_table("serial", terminal.address, flow_control="xonxoff", profile=str(tmp_path / "text.toml"))
    with scripted(terminal, Instrument([b"text"]).answer), running(table) as archive:
        assert until(lambda: archive.sound) == [b"text"]


@KINDS
@pytest.mark.parametrize(("key", "value"), [("parity", "even"), ("parity", "mark"), ("data_bits", 7)])
def test_a_setting_that_the_device_drops_is_named(kind, key, value, terminal):
    source = build(instrument_table(kind, terminal.address, profile="listen", **{key: value}))
    # The system call fails only at the second try, when it has nothing else to change.
    assert f"does not take {key} = {value}" in source.check().detail
    assert key in source.check().detail


@KINDS
def test_the_kernel_is_told_to_check_each_byte_while_the_port_is_ours(kind, terminal):
    checking = termios.INPCK | termios.PARMRK
    with running(instrument_table(kind, terminal.address, profile="listen")) as archive:
        archive.until_well()
        assert termios.tcgetattr(terminal.wire.descriptor)[0] & checking == checking
    assert not termios.tcgetattr(terminal.wire.descriptor)[0] & termios.PARMRK


@pytest.mark.parametrize(
    ("marked", "data", "is_spoilt"),
    [
        (b"a\xff\xff\0b\xff\xff", b"a\xff\0b\xff", False),
        (b"1.\xff\x007\n", b"1.7\n", True),
        (b"\xff\xff\xff\0\xff\xff\0\0", b"\xff\xff\0", True),
    ],
)
def test_the_kernels_marks_are_read_wherever_a_read_splits_them(marked, data, is_spoilt):
    for at in range(len(marked)):
        marks = ErrorMarks()
        reads = [marks.remove(marked[:at]), marks.remove(marked[at:])]
        assert b"".join(read.data for read in reads) == data
        assert any(read.damage for read in reads) == is_spoilt
