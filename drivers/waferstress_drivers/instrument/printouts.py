"""Cut a printed stream into deliveries, and tell a whole printout from a piece of one."""

import re
import time
from collections import deque
from datetime import UTC, datetime

from waferstress_drivers.instrument.profile import Listen
from waferstress_drivers.instrument.replies import find_marker
from waferstress_drivers.instrument.transports import Received
from waferstress_drivers.source import Delivery

_PADDING = b" \t\r\n\f\0"
_AGAIN = "print the scan again"
_NO_START = f"the beginning of the transmission may be missing; {_AGAIN}, or give the profile a start_marker"
# How long after a cut its rest is looked for, whatever that begins with.
_REST_SECONDS = 30.0
_FIRST_WORD = re.compile(rb"[^\w\n]{0,8}[A-Za-z_]{2,40}")
_NUMBERS = re.compile(rb"nan|\Aa?n\b|[\d.+\-e\s]", re.IGNORECASE)


class Printouts:
    """The printouts of one tool, across connections. Those that have ended wait in `ready` until they are kept."""

    def __init__(self, profile: Listen, size_limit: int) -> None:
        self.ready: deque[Delivery] = deque()
        self.endless = False
        self._end_marker = (profile.end_marker or "").encode("latin-1")
        self._size_limit = size_limit
        self._beginnings = _Beginnings(profile)
        self._buffer = bytearray()
        self._line_damage: str | None = None
        self._began_at: float | None = None

    def connected(self) -> None:
        self._beginnings.connected()

    def add(self, received: Received) -> None:
        searched = len(self._buffer)
        self._buffer += received.data
        self._note(received)
        while self._end_marker and (at := find_marker(self._buffer, self._end_marker, searched)) >= 0:
            rest = self._buffer[at + len(self._end_marker) :]
            del self._buffer[at:]
            self._end(cut=None)
            self._buffer, searched = rest, 0
            self._note(Received(bytes(rest), damage=received.damage))
        if len(self._buffer) > self._size_limit:
            self._end(cut=None)
            # The rest is dropped, or a babbling line would fill the archive.
            self.endless = True

    def fell_silent(self) -> None:
        self._end(f"the transmission stopped before its end_marker; {_AGAIN}" if self._end_marker else None)

    def cut_short(self, cause: str) -> None:
        self._end(f"{cause} before the transmission ended; {_AGAIN}")

    def _note(self, received: Received) -> None:
        if received.data:
            self._line_damage = self._line_damage or received.damage
        if self._began_at is None and received.data.strip(_PADDING):
            self._began_at = time.monotonic()

    def _end(self, cut: str | None) -> None:
        if self._began_at is not None and self._buffer.strip(_PADDING) and not self.endless:
            too_long = None
            if len(self._buffer) > self._size_limit:
                too_long = f"the transmission went past the limit of {self._size_limit:,} bytes; raise max_bytes"
            # The line break that follows one marker must not become part of the next scan.
            data = bytes(self._buffer[: self._size_limit]).lstrip(b"\r\n" if self._end_marker else b"")
            *abandoned, last = self._beginnings.split(data)
            for piece in abandoned:
                self._offer(piece, f"another transmission began before this one ended; {_AGAIN}")
            no_start = self._beginnings.doubt(last, self._began_at, was_cut=cut is not None)
            self._offer(last, too_long or self._line_damage or cut or no_start)
        self._buffer, self.endless = bytearray(), False
        self._line_damage = self._began_at = None

    def _offer(self, data: bytes, damage: str | None) -> None:
        self.ready.append(Delivery(data, f"printed {datetime.now(UTC):%Y%m%dT%H%M%S%fZ}", damage=damage))


class _Beginnings:
    """Decides whether a transmission was heard from its beginning. A tool prints on, whether we listen or not."""

    def __init__(self, profile: Listen) -> None:
        self._marker = (profile.start_marker or "").encode("latin-1")
        self._silence = profile.silence_seconds
        self._first_words: deque[bytes] = deque(maxlen=8)
        self._connected_at = 0.0
        self._cut_at: float | None = None

    def connected(self) -> None:
        self._connected_at = time.monotonic()

    def split(self, data: bytes) -> list[bytes]:
        """The transmission, parted before each start_marker that has more than padding before it."""
        pieces = []
        while self._marker:
            padding = len(data) - len(data.lstrip(_PADDING))
            at = data.find(self._marker, padding + 1)
            if at < 0:
                break
            pieces.append(data[:at])
            data = data[at:]
        return [*pieces, data]

    def doubt(self, data: bytes, began_at: float, *, was_cut: bool) -> str | None:
        """Why this may be only the rest of a printout, if it may. What it means for the next one is remembered."""
        if self._marker:
            return None if self._marker in data else f"the transmission lacks its start_marker; {_AGAIN}"
        word = _FIRST_WORD.match(data.lstrip(_PADDING))
        if word and word[0] in self._first_words:
            is_heard = True
        elif self._cut_at is not None:
            waited = began_at - max(self._cut_at, self._connected_at)
            is_heard = waited > max(_REST_SECONDS, self._silence) and not _begins_among_rows(data)
        else:
            is_heard = began_at - self._connected_at >= self._silence or not _begins_among_rows(data)
        if is_heard and word and word[0] not in self._first_words:
            self._first_words.append(word[0])
        self._cut_at = time.monotonic() if was_cut else None
        return None if is_heard else _NO_START


def _begins_among_rows(data: bytes) -> bool:
    """Whether the first line holds only numbers, or is the end of a row like the second."""
    first, second, *_ = [*data.lstrip(_PADDING)[:65536].splitlines()[:2], b""]
    around_numbers = _NUMBERS.sub(b"", first)
    if not around_numbers.strip(b',;"|'):
        return True
    return bool(re.search(rb"\d", second)) and _NUMBERS.sub(b"", second).endswith(around_numbers)
