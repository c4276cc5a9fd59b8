"""Serve one host over one open socket or pseudo-terminal, with the faults that are due."""

import select
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

from waferstress_drivers.simulator.faults import Fault, Faults
from waferstress_drivers.simulator.instrument import Instrument

WAKE_SECONDS = 0.05
_LONGEST_COMMAND = 4096


class UnpluggedError(Exception):
    """The link is to disappear for a while."""


@dataclass(frozen=True)
class Wire:
    """The instrument's end of a link, which does not block."""

    descriptor: int
    read: Callable[[int], bytes]
    write: Callable[[bytes], int]

    def readable(self, seconds: float) -> bool:
        return bool(select.select([self.descriptor], [], [], seconds)[0])

    def writable(self, seconds: float) -> bool:
        return bool(select.select([], [self.descriptor], [], seconds)[1])


@dataclass(frozen=True)
class Session:
    """Answers a host's commands at the link's speed, and spoils the replies that `faults` picks."""

    instrument: Instrument
    faults: Faults
    baud_rate: int | None
    stop: Event

    def serve(self, wire: Wire) -> None:
        """Answer commands until `stop` is set or the host hangs up. Raises UnpluggedError and OSError."""
        pending = previous = b""
        while not self.stop.is_set():
            if wire.readable(WAKE_SECONDS):
                if not (data := wire.read(_LONGEST_COMMAND)):
                    return
                *commands, pending = (pending[-_LONGEST_COMMAND:] + data).split(b"\n")
                for command in filter(bytes.strip, commands):
                    previous = self._exchange(wire, command, previous)

    def _exchange(self, wire: Wire, command: bytes, previous: bytes) -> bytes:
        if self.faults.absent:
            raise UnpluggedError
        fault = self.faults.draw(command)
        if fault is Fault.REBOOT:
            self.instrument.reboot()
            raise UnpluggedError
        reply = self.instrument.answer(command)
        if fault is Fault.LATE:
            self.stop.wait(self.faults.seconds)
        if fault is Fault.ENDLESS:
            while not self.stop.is_set() and not wire.readable(0.005):
                if wire.writable(0):
                    wire.write(b"0.123456," * 32)
        elif fault is Fault.TRICKLE:
            self._send(wire, reply, len(reply) / self.faults.seconds)
        else:
            bytes_per_second = self.baud_rate / 10 if self.baud_rate else None
            self._send(wire, self._spoilt(reply, previous, fault), bytes_per_second)
        if fault is Fault.UNPLUG:
            raise UnpluggedError
        return reply

    def _spoilt(self, reply: bytes, previous: bytes, fault: Fault | None) -> bytes:
        random = self.faults.random
        match fault:
            case Fault.SILENT:
                return b""
            case Fault.STALE:
                return previous + reply
            case Fault.NOISE:
                return random.randbytes(random.randint(1, 40)) + reply
            case Fault.CORRUPT:
                at = random.randrange(len(reply) - 1)
                return reply[:at] + bytes([reply[at] ^ 1]) + reply[at + 1 :]
            case Fault.CUT | Fault.UNPLUG:
                return reply[: len(reply) // 2]
        return reply

    def _send(self, wire: Wire, data: bytes, bytes_per_second: float | None) -> None:
        piece = max(round(bytes_per_second * 0.02), 1) if bytes_per_second else 65536
        sent = 0
        while sent < len(data) and not self.stop.is_set():
            if wire.writable(WAKE_SECONDS):
                count = wire.write(data[sent : sent + piece])
                sent += count
                if bytes_per_second and sent < len(data):
                    self.stop.wait(count / bytes_per_second)
