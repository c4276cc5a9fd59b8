"""Take what a tool prints down the line. Nothing can be asked for again, so broken transmissions are archived too."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from threading import Event

from waferstress_drivers.instrument.errors import LinkError, StoppedError
from waferstress_drivers.instrument.link import Link
from waferstress_drivers.instrument.outage import Outage
from waferstress_drivers.instrument.profile import Listen
from waferstress_drivers.instrument.replies import find_marker
from waferstress_drivers.source import Delivery, Health, NotKeptError, Sink

_TURN_SECONDS = 0.5
_PADDING = b" \t\r\n\f\0"


@dataclass(frozen=True)
class ListeningSource:
    """The source for a tool that only prints."""

    connect: Callable[[Event], Link]
    profile: Listen
    size_limit: int

    def check(self) -> Health:
        try:
            with self.connect(Event()):
                return Health(True, "the port opens; a tool that only prints can't be asked who it is")
        except LinkError as error:
            return Health(False, str(error))

    def run(self, sink: Sink, stop: Event) -> None:
        outage = Outage(sink)
        heard = _Transmissions(self.profile, min(self.profile.max_bytes, self.size_limit))
        with suppress(StoppedError):
            while True:
                try:
                    with self.connect(stop) as link:
                        self._listen(link, heard, sink, outage)
                except LinkError as error:
                    heard.end("the link was lost before the transmission ended; print the scan again")
                    heard.hand_over(sink)
                    # What is printed while the port is closed is lost.
                    stop.wait(min(outage.failed(error, patience=1), _TURN_SECONDS))
        heard.end("the service stopped before the transmission ended; print the scan again")
        heard.hand_over(sink)

    def _listen(self, link: Link, heard: "_Transmissions", sink: Sink, outage: Outage) -> None:
        silence = self.profile.silence_seconds
        last_byte = time.monotonic()
        while True:
            if data := link.receive(min(silence, _TURN_SECONDS)):
                heard.add(data)
                last_byte = time.monotonic()
            elif time.monotonic() - last_byte >= silence:
                unmarked = "the transmission stopped before its end_marker; print the scan again"
                heard.end(unmarked if self.profile.end_marker else None)
            if trouble := heard.hand_over(sink):
                sink.report(Health(False, trouble))
            else:
                outage.over("listening")
            if heard.endless or not data:
                link.pause(0.01)


class _Transmissions:
    """Cuts a stream into deliveries, and holds them until they are kept."""

    def __init__(self, profile: Listen, size_limit: int) -> None:
        self.endless = False
        self._marker = (profile.end_marker or "").encode("latin-1")
        self._size_limit = size_limit
        self._buffer = bytearray()
        self._waiting: deque[Delivery] = deque()

    def add(self, data: bytes) -> None:
        searched = len(self._buffer)
        self._buffer += data
        while self._marker and (at := find_marker(self._buffer, self._marker, searched)) >= 0:
            rest = self._buffer[at + len(self._marker) :]
            del self._buffer[at:]
            self.end(None)
            self._buffer, searched = rest, 0
        if len(self._buffer) > self._size_limit:
            self.end(None)
            # The rest is dropped, or a babbling line would fill the archive.
            self.endless = True

    def end(self, damage: str | None) -> None:
        if len(self._buffer) > self._size_limit:
            damage = (
                f"the transmission went past the limit of {self._size_limit:,} bytes; raise the profile's max_bytes"
            )
        if self._buffer.strip(_PADDING) and not self.endless:
            # The line break that follows one marker must not become part of the next scan.
            data = bytes(self._buffer[: self._size_limit]).lstrip(b"\r\n" if self._marker else b"")
            self._waiting.append(Delivery(data, f"printed {datetime.now(UTC):%Y%m%dT%H%M%S%fZ}", damage=damage))
        self._buffer, self.endless = bytearray(), False

    def hand_over(self, sink: Sink) -> str | None:
        """Return what needs a person, if anything does."""
        try:
            while self._waiting:
                sink.keep(self._waiting[0])
                self._waiting.popleft()
        except NotKeptError as error:
            return f"scans are held in memory only, as they can't be archived; do not stop the service: {error}"
        return "the line never falls silent; check the baud rate and the profile" if self.endless else None
