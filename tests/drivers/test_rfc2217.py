"""A port behind a terminal server that speaks RFC 2217. The server is pyserial's own."""

import select
from contextlib import contextmanager
from queue import SimpleQueue
from types import SimpleNamespace

import pytest
import serial
import serial.rfc2217

from tests.drivers.rig import QUICK, running, tcp_server
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument

pytestmark = pytest.mark.filterwarnings("ignore:set(Daemon|Name):DeprecationWarning")
PRINTOUT = b"height\r\n" + bytes(range(32, 256)) * 200
HANG_UP = None


@contextmanager
def terminal_server(answer=None):
    """Yields the URL, a queue of what the tool prints, and the server's own serial port."""
    printed, line = SimpleQueue(), serial.serial_for_url("loop://")

    def attend(connection):
        manager = serial.rfc2217.PortManager(line, SimpleNamespace(write=connection.sendall))
        while True:
            if select.select([connection], [], [], 0.01)[0]:
                if not (data := connection.recv(4096)):
                    return
                if command := b"".join(manager.filter(data)):
                    printed.put(answer(command))
            while not printed.empty():
                if (data := printed.get()) is HANG_UP:
                    return
                connection.sendall(data.replace(b"\xff", b"\xff\xff"))

    with line, tcp_server(attend) as port:
        yield f"rfc2217://127.0.0.1:{port}", printed, line


def test_all_that_came_before_the_server_hung_up_is_delivered(tmp_path):
    (tmp_path / "tool.toml").write_text('[listen]\nsilence_seconds = 600\nend_marker = "\\f"')
    table = {"kind": "serial", "profile": str(tmp_path / "tool.toml")}
    with terminal_server() as (url, printed, _), running(table | {"port": url}) as archive:
        archive.until_well()
        printed.put(PRINTOUT + b"\f" + PRINTOUT[:20_000])
        printed.put(HANG_UP)
        until(lambda: archive.damaged)
    assert archive.sound == [PRINTOUT]
    assert [delivery.data for delivery in archive.damaged] == [PRINTOUT[:20_000]]


def test_scans_are_collected_and_line_settings_reach_the_servers_port():
    instrument = Instrument([PRINTOUT])
    table = {"kind": "serial", **QUICK, "timeout_seconds": 5, "baud_rate": 19200, "parity": "mark"}
    with terminal_server(instrument.answer) as (url, _, line), running(table | {"port": url}) as archive:
        until(lambda: not instrument.waiting)
    assert archive.sound == [PRINTOUT]
    assert (line.baudrate, line.parity) == (19200, "M")
