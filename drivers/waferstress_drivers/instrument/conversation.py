"""The questions that an instrument is asked, in its own dialect, over one connection."""

import re
import time
from collections.abc import Callable
from typing import TypeVar

from waferstress_drivers.instrument.errors import LinkError
from waferstress_drivers.instrument.link import Link
from waferstress_drivers.instrument.profile import Checksum, Dialect
from waferstress_drivers.instrument.replies import Reply

T = TypeVar("T")

_QUIET_SECONDS = 0.05
_ID = re.compile(r"[ -~\x80-\xff]{1,200}")
# A spoilt checksum is cheaper to ask for again than the scan.
_CHECKSUM_TRIES = 2


class Conversation:
    """Asks an instrument for its scans. After a LinkError replies may be out of step, so start another conversation."""

    def __init__(self, link: Link, dialect: Dialect, size_limit: int) -> None:
        self._link = link
        self._dialect = dialect
        self._size_limit = size_limit
        # An instrument answers in order, so whatever it still owed has come by the time it says who it is.
        self._discard(_QUIET_SECONDS)
        self._identity = self._ask(dialect.identity.command, "", lambda reply: reply.skip_to(dialect.identity.reply))
        # A row of a late scan can look like an identity.
        if noise := self._discard(_QUIET_SECONDS):
            raise LinkError("the instrument keeps sending although nothing was asked", noise)

    @property
    def identity(self) -> str:
        return "".join(filter(str.isprintable, self._identity.decode("latin-1")))[:120]

    def next_id(self) -> str | None:
        words = self._dialect.next

        def scan_id(reply: Reply) -> str | None:
            line = reply.line()
            if words.none.fullmatch(line.decode("latin-1")):
                return None
            found = _value(words.reply, line)
            if line == self._identity or not _ID.fullmatch(found):
                raise LinkError("the reply is not a scan's id", line)
            return found

        return self._ask(words.command, "", scan_id)

    def fetch(self, scan_id: str) -> bytes:
        words = self._dialect.scan
        limit = min(words.max_bytes, self._size_limit)
        if words.end_marker is not None:
            marker = words.end_marker.encode("latin-1")
            return self._ask(words.command, scan_id, lambda reply: reply.marked(marker, limit))
        if words.framing == "message":
            readings = self._ask(words.command, scan_id, lambda reply: reply.message(limit))
        else:
            readings = self._ask(words.command, scan_id, lambda reply: reply.block(self._size_limit, limit))
        # A line end just before END may be the scan's own, or the reply's. A checksum tells which.
        if len(readings) > 1 and (checksum := self._dialect.checksum):
            return next((data for data in readings if self.matches(checksum, scan_id, data)), readings[0])
        return readings[0]

    def verify(self, scan_id: str, data: bytes) -> None:
        """Raise LinkError unless the instrument vouches, now, that these bytes are its scan of that id."""
        if words := self._dialect.checksum:
            if not self.matches(words, scan_id, data):
                raise LinkError("the checksum does not match the bytes; check the cable, and the profile's checksum")
        # Without an acknowledgement, reading may be what makes the instrument forget.
        elif self._dialect.acknowledge and self.fetch(scan_id) != data:
            raise LinkError("two transfers of it differ; check the cable")

    def matches(self, words: Checksum, scan_id: str, data: bytes) -> bool:
        expected = words.of(data)
        return any(self._checksum(words, scan_id) == expected for _ in range(_CHECKSUM_TRIES))

    def acknowledge(self, scan_id: str) -> None:
        if words := self._dialect.acknowledge:

            def confirmation(reply: Reply) -> None:
                if words.reply:
                    _value(words.reply, reply.line())

            self._ask(words.command, scan_id, confirmation)

    def _checksum(self, words: Checksum, scan_id: str) -> int:
        def number(reply: Reply) -> int:
            line = reply.line()
            try:
                return int(_value(words.reply, line), words.base)
            except ValueError:
                raise LinkError(f"the checksum is not a number in base {words.base}", line) from None

        return self._ask(words.command, scan_id, number)

    def _ask(self, command: str, scan_id: str, read: Callable[[Reply], T]) -> T:
        dialect = self._dialect
        text = command.replace("{id}", scan_id)
        self._discard(0)
        self._link.send((text + dialect.command_end).encode("latin-1"))
        reply = Reply(self._link, dialect.reply_end.encode("latin-1"))
        try:
            # The identity's reader skips an echo along with all else that comes first.
            if dialect.echo and command != dialect.identity.command:
                _value(re.compile(re.escape(text.strip())), reply.line())
            return read(reply)
        except LinkError as error:
            raise LinkError(f"asked {command.replace(' {id}', '')}, but {error.cause}", error.heard) from error

    def _discard(self, quiet: float) -> bytes:
        """Drop what nobody asked for. Give up on a flood, which only a command may end, and return its last bytes."""
        deadline = time.monotonic() + 1.0
        while self._link.streams and (data := self._link.receive(quiet).data):
            if time.monotonic() > deadline:
                return data
            self._link.pause(0.002)
        return b""


def _value(pattern: re.Pattern[str], line: bytes) -> str:
    if match := pattern.fullmatch(line.decode("latin-1")):
        return match[1 if pattern.groups else 0] or ""
    raise LinkError(f"the reply does not match the profile's '{pattern.pattern}'", line)
