"""VISA resources that carry messages, as GPIB and USB do. VXI-11 is the one that a loopback socket can serve."""

import struct

from tests.drivers.rig import QUICK, running, tcp_server
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument

CREATE_LINK, WRITE, READ = 10, 11, 12
TIMED_OUT, END, COUNT_REACHED = 15, 4, 1


class Vxi11:
    """The core channel, which loses the first block that it is asked for."""

    def __init__(self, instrument):
        self.instrument = instrument
        self.output = b""
        self.empty_reads = 0
        self.blocks_to_lose = 1

    def attend(self, connection):
        with connection.makefile("rb") as stream:
            while mark := stream.read(4):
                call = stream.read(int.from_bytes(mark) & 0x7FFFFFFF)
                reply = call[:4] + struct.pack(">5I", 1, 0, 0, 0, 0) + self.result(call[23], call[40:])
                connection.sendall((len(reply) | 1 << 31).to_bytes(4) + reply)

    def result(self, procedure, arguments):
        if procedure == CREATE_LINK:
            return struct.pack(">4I", 0, 1, 0, 4096)
        if procedure == WRITE:
            size = int.from_bytes(arguments[16:20])
            self.output = self.instrument.answer(arguments[20 : 20 + size])
            if self.output.startswith(b"#") and self.blocks_to_lose:
                self.output, self.blocks_to_lose = b"", 0
            return struct.pack(">2I", 0, size)
        if procedure == READ:
            size = int.from_bytes(arguments[4:8])
            data, self.output = self.output[:size], self.output[size:]
            self.empty_reads += not data
            head = struct.pack(">3I", 0 if data else TIMED_OUT, COUNT_REACHED if self.output else END, len(data))
            return head + data + bytes(-len(data) % 4)
        return struct.pack(">I", 0)


def test_scans_are_collected_and_only_a_reply_that_is_due_is_read():
    scans = [bytes(range(256)) * 20, b"two"]
    device = Vxi11(Instrument(scans))
    with tcp_server(device.attend) as port:
        with running({"kind": "visa", "resource": f"TCPIP::127.0.0.1,{port}::INSTR", **QUICK}) as archive:
            until(lambda: not device.instrument.waiting)
        assert archive.sound == scans
    assert device.empty_reads == 1
