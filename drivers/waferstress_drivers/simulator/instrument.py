"""The simulated instrument's memory and its command table: the reference protocol, with no link and no faults."""

import zlib
from collections.abc import Iterable
from itertools import count
from threading import Lock


class Instrument:
    """Holds scans until a host has fetched and acknowledged them."""

    def __init__(self, scans: Iterable[bytes] = ()) -> None:
        self.acknowledged: list[bytes] = []
        self._lock = Lock()
        self._numbers = count(1)
        self._scans: dict[bytes, bytes] = {}
        for scan in scans:
            self.add(scan)

    @property
    def waiting(self) -> int:
        """How many scans have not been acknowledged."""
        return len(self._scans)

    def add(self, scan: bytes) -> None:
        with self._lock:
            self._scans[b"%d" % next(self._numbers)] = scan

    def reboot(self) -> None:
        """Switch off and on. The scans survive, but under ids that others had before."""
        with self._lock:
            self._numbers = count(1)
            self._scans = {b"%d" % next(self._numbers): scan for scan in self._scans.values()}

    def answer(self, command: bytes) -> bytes:
        """The reply, with its terminator."""
        with self._lock:
            return self._answer(command.split()) + b"\n"

    def _answer(self, words: list[bytes]) -> bytes:
        match words:
            case [b"*IDN?"]:
                return b"waferstress,simulator,0,1.0"
            case [b"SCAN:NEXT?"]:
                return next(iter(self._scans), b"NONE")
            case [b"SCAN:DATA?" | b"SCAN:CRC?" | b"SCAN:ACK", scan_id] if scan_id not in self._scans:
                return b"ERROR no such scan"
            case [b"SCAN:DATA?", scan_id]:
                length = b"%d" % len(self._scans[scan_id])
                return b"#%d%b%b" % (len(length), length, self._scans[scan_id])
            case [b"SCAN:CRC?", scan_id]:
                return b"%08X" % zlib.crc32(self._scans[scan_id])
            case [b"SCAN:ACK", scan_id]:
                self.acknowledged.append(self._scans.pop(scan_id))
                return b"OK"
        return b"ERROR unknown command"
