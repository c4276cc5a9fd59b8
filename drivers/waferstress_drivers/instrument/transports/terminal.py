"""What pyserial leaves undone on a POSIX serial device: it neither notices spoilt bytes nor keeps others out."""

import fcntl
import os
import re
import struct
import sys
import termios
from contextlib import suppress

from waferstress_drivers.instrument.transports.line import LineSettings
from waferstress_drivers.instrument.transports.transport import Received

_SPOILT = "a byte came with a parity or framing error; check the cable, baud_rate, data_bits and parity"
_OVERRUN = "bytes came faster than the port took them, and some were lost; use flow_control or a lower baud_rate"
# With PARMRK the kernel puts FF 00 before a spoilt byte or a break, and doubles a real FF.
_MARK = re.compile(rb"\xff(?:(?P<real>\xff)|\0(?P<spoilt>.)|(?P<unfinished>\0?\Z))", re.DOTALL)
_LINUX_TIOCGICOUNT = 0x545D
_LINUX_PSEUDO_TERMINALS = range(136, 144)
_COUNTERS = struct.Struct("20i")
_OVERRUN_COUNTERS = (7, 10)


class ErrorMarks:
    """Takes the kernel's marks out of a port's input. A mark may be split between two reads."""

    def __init__(self) -> None:
        self._unfinished = b""

    def remove(self, data: bytes) -> Received:
        data, self._unfinished = self._unfinished + data, b""
        damage = None

        def unmarked(mark: re.Match[bytes]) -> bytes:
            nonlocal damage
            if mark.lastgroup == "unfinished":
                self._unfinished = mark[0]
                return b""
            if mark.lastgroup == "spoilt":
                damage = _SPOILT
            return mark[0][-1:]

        data = _MARK.sub(unmarked, data)
        return Received(data, damage=damage)


class Terminal:
    """An open serial device, set to the line that was asked for. Raises ValueError if it does not take a setting."""

    def __init__(self, descriptor: int, line: LineSettings) -> None:
        self._descriptor = descriptor
        self._marks = ErrorMarks()
        self._overruns = self._count_overruns()
        modes = termios.tcgetattr(descriptor)
        # A driver drops what it can't do, and the call succeeds.
        if dropped := _dropped_settings(modes[2], modes[5], line):
            raise ValueError(f"the device does not take {' or '.join(dropped)}")
        modes[0] = modes[0] & ~(termios.IGNPAR | termios.BRKINT) | termios.INPCK | termios.PARMRK
        termios.tcsetattr(descriptor, termios.TCSANOW, modes)
        # pyserial's lock binds only programs that ask for it. This binds all but root, and ends when the port is
        # closed. On a pseudo-terminal it would outlive a killed service, and keep out the next.
        if os.major(os.fstat(descriptor).st_rdev) not in _LINUX_PSEUDO_TERMINALS:
            fcntl.ioctl(descriptor, termios.TIOCEXCL)

    def checked(self, data: bytes) -> Received:
        """What was read, and whether the line spoilt it."""
        received = self._marks.remove(data)
        if received.data and (overruns := self._count_overruns()) != self._overruns:
            self._overruns = overruns
            return Received(received.data, damage=_OVERRUN)
        return received

    def release(self) -> None:
        """Undo what would outlast the closing if another program had the device open too."""
        with suppress(OSError, termios.error):
            fcntl.ioctl(self._descriptor, termios.TIOCNXCL)
            modes = termios.tcgetattr(self._descriptor)
            modes[0] &= ~termios.PARMRK
            termios.tcsetattr(self._descriptor, termios.TCSANOW, modes)

    def _count_overruns(self) -> int:
        if sys.platform == "linux":
            # Not every driver counts.
            with suppress(OSError):
                counters = _COUNTERS.unpack(fcntl.ioctl(self._descriptor, _LINUX_TIOCGICOUNT, bytes(_COUNTERS.size)))
                return sum(int(counters[index]) for index in _OVERRUN_COUNTERS)
        return 0


def _dropped_settings(control: int, speed: int, line: LineSettings) -> list[str]:
    taken = {
        "baud_rate": speed == getattr(termios, f"B{line.baud_rate}", speed),
        "data_bits": control & termios.CSIZE == getattr(termios, f"CS{line.data_bits}"),
        "parity": bool(control & termios.PARENB) == (line.parity != "none"),
        "stop_bits": bool(control & termios.CSTOPB) == (line.stop_bits == 2),
        "flow_control": bool(control & termios.CRTSCTS) == (line.flow_control == "rtscts"),
    }
    return [f"{key} = {getattr(line, key)}" for key, is_taken in taken.items() if not is_taken]
