"""Cut what a link brings into lines, blocks and marked text. A reply is whole, or it is a LinkError."""

import re
import time

from waferstress_drivers.instrument.errors import LinkError
from waferstress_drivers.instrument.link import Link

_LONGEST_LINE = 1024
_FLOOD_BYTES = 8 * 1024 * 1024
# Half the pace of 300 baud. A scan that keeps this up never runs out of time.
_SLOWEST_BYTES_PER_SECOND = 15
# Some instruments repeat the command's name before a block.
_BLOCK_HEAD = re.compile(rb"\s*[^#\n]{0,64}#([0-9])")
_ENDLESS = "the reply does not end; check the baud rate, and the profile's reply_end and framing"
_NO_END_ON_A_STREAM = (
    "the block states no length (#0), and no serial port or socket has the END that would end it; "
    "have the tool send definite-length blocks, or use TCPIP::HOST::INSTR, GPIB or USB"
)


def find_marker(text: bytes | bytearray, marker: bytes, searched: int = 0) -> int:
    """Where the marker starts, or -1. One that starts with a visible character counts only at the start of a line."""
    at = text.find(marker, max(searched - len(marker), 0))
    while at > 0 and marker[0] > 0x20 and text[at - 1] not in b"\r\n":
        at = text.find(marker, at + 1)
    return at


class Reply:
    """The answer to one command. Whatever follows it is dropped with it. On a bus, END also ends a line."""

    def __init__(self, link: Link, line_end: bytes) -> None:
        self._link = link
        self._line_end = line_end
        self._buffer = bytearray()
        self._received = 0
        self._ended = False
        self._deadline = time.monotonic() + 3 * link.timeout + 2

    def line(self) -> bytes:
        """The next line that is not blank, without the space around it."""
        while not (line := self._rest_of_line()):
            if not self._buffer:
                self._fill()
        return line

    def block(self, size_limit: int, endless_at: int) -> list[bytes]:
        """An IEEE 488.2 block. One that states no length (#0) lasts until END, and is read as a `message` is."""
        while not (head := _BLOCK_HEAD.match(bytes(self._buffer[:_LONGEST_LINE]))):
            if self._line_end in self._buffer.lstrip() or len(self._buffer) > _LONGEST_LINE:
                raise LinkError("the reply is not a block", bytes(self._buffer).strip())
            self._fill()
        if head[1] != b"0":
            return [self._definite_block(head, size_limit)]
        if self._link.streams:
            raise LinkError(_NO_END_ON_A_STREAM)
        del self._buffer[: head.end()]
        data = self._up_to_end(endless_at)
        # The standard puts a line feed before END, so that is the likelier reading.
        return [*self._without_line_end(data), data]

    def message(self, size_limit: int) -> list[bytes]:
        """All up to END. If that ends a line, the line end may be the reply's, so the rest is a second reading."""
        data = self._up_to_end(size_limit)
        return [data, *self._without_line_end(data)]

    def _definite_block(self, head: re.Match[bytes], size_limit: int) -> bytes:
        start = head.end() + int(head[1])
        while len(self._buffer) < start:
            self._fill()
        digits = bytes(self._buffer[head.end() : start])
        if not digits.isdigit():
            raise LinkError("the block's length is not a number", bytes(self._buffer[:start]))
        if int(digits) > size_limit:
            raise LinkError(f"the block is past the limit of {size_limit:,} bytes for one scan")
        del self._buffer[:start]
        while len(self._buffer) < int(digits):
            self._fill(scan=True)
        data = self._take(int(digits))
        try:
            # The END after a block can go unseen. On a bus, that nothing more comes says as much.
            if not (self._buffer or self._ended or self._link.streams or self._receive()):
                return data
            if self._rest_of_line():
                raise LinkError("the block is longer than it declares")
        except LinkError as error:
            raise LinkError(error.cause, data) from None
        return data

    def _up_to_end(self, size_limit: int) -> bytes:
        # An END that came with the echo of the command is not the reply's.
        self._ended = self._ended and bool(self._buffer)
        while not self._ended and len(self._buffer) <= size_limit:
            self._fill(scan=True)
        if len(self._buffer) > size_limit:
            raise LinkError(f"no END came within {size_limit:,} bytes; raise max_bytes", self._take(size_limit))
        return self._take(len(self._buffer))

    def _without_line_end(self, data: bytes) -> list[bytes]:
        return [data.removesuffix(end) for end in dict.fromkeys([self._line_end, b"\n"]) if data.endswith(end)]

    def marked(self, marker: bytes, size_limit: int) -> bytes:
        """The text before a marker."""
        bare = marker.rstrip(b"\r\n")
        searched = 0
        while (end := find_marker(self._buffer, marker, searched)) < 0 and len(self._buffer) <= size_limit:
            searched = len(self._buffer)
            self._fill(scan=True)
            # END may stand in for the line end of the marker.
            if self._ended and bare and find_marker(self._buffer, bare, len(self._buffer)) >= 0:
                self._buffer += marker[len(bare) :]
        if not 0 <= end <= size_limit:
            raise LinkError(f"no end_marker came within {size_limit:,} bytes", self._take(size_limit))
        return self._take(end)

    def skip_to(self, pattern: re.Pattern[str]) -> bytes:
        """The first line that matches. Late replies and noise come before it, and are dropped."""
        other = b""
        try:
            while True:
                if self._ended:
                    self._buffer += self._line_end
                *lines, rest = self._buffer.split(self._line_end)
                self._buffer = rest[-_LONGEST_LINE:]
                for line in filter(None, (bytes(line).strip() for line in lines)):
                    if len(line) <= _LONGEST_LINE and pattern.fullmatch(line.decode("latin-1")):
                        return line
                    other = line
                if lines or len(rest) > _LONGEST_LINE:
                    # A flood must not take a whole core.
                    self._link.pause(0.002)
                self._fill()
        except LinkError as error:
            if other and error.cause != _ENDLESS:
                raise LinkError(
                    "the reply is not the identity that the profile expects; "
                    "check that this is the right instrument, the baud rate and the profile",
                    other,
                ) from None
            raise

    def _rest_of_line(self) -> bytes:
        while (end := self._buffer.find(self._line_end, 0, _LONGEST_LINE)) < 0:
            if len(self._buffer) >= _LONGEST_LINE:
                raise LinkError(_ENDLESS, bytes(self._buffer))
            if self._ended:
                return self._take(len(self._buffer)).strip()
            self._fill()
        return self._take(end + len(self._line_end))[:end].strip()

    def _take(self, count: int) -> bytes:
        data = bytes(self._buffer[:count])
        del self._buffer[:count]
        return data

    def _receive(self) -> bytes:
        try:
            received = self._link.receive(self._link.timeout)
        except LinkError as error:
            raise LinkError(error.cause, bytes(self._buffer)) from error
        self._buffer += received.data
        self._ended = received.ended
        if received.damage:
            raise LinkError(received.damage, bytes(self._buffer))
        return received.data

    def _fill(self, *, scan: bool = False) -> None:
        if time.monotonic() > self._deadline or (self._received > _FLOOD_BYTES and not scan):
            raise LinkError(_ENDLESS, bytes(self._buffer))
        had_ended = self._ended
        data = self._receive()
        # END may come on its own, after the last bytes.
        if self._ended and not data and not had_ended:
            return
        if not data and self._buffer.strip():
            raise LinkError(
                "the reply stopped before its end; check the baud rate, and the profile's reply_end and framing",
                bytes(self._buffer),
            )
        if not data:
            raise LinkError(
                f"no reply came within {self._link.timeout:g} s; "
                "check that the instrument is on, the cable, the baud rate and timeout_seconds"
            )
        if scan:
            # Time earned by a fast start is not saved up for a trickle.
            earned = self._deadline + len(data) / _SLOWEST_BYTES_PER_SECOND
            self._deadline = min(earned, time.monotonic() + 3 * self._link.timeout + 30)
        else:
            self._received += len(data)
