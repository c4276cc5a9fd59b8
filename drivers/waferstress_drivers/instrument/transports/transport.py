"""What serial ports and VISA resources have in common: they move bytes."""

import socket
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True, slots=True)
class Received:
    """What one read brought, which may be nothing."""

    data: bytes
    ended: bool = False
    """A bus signalled END: these are the last bytes of a message."""
    damage: str | None = None
    """How the line spoilt or lost some of these bytes, if it told us."""


class Transport(Protocol):
    """One connection that carries bytes. Its methods raise whatever their library does."""

    @property
    def streams(self) -> bool | None:
        """Whether bytes arrive unasked, or None if only opening will tell. On a bus, a read is a request and blocks."""

    def open(self) -> None: ...

    def write(self, data: bytes) -> None: ...

    def read(self) -> Received: ...

    def close(self) -> None:
        """Harmless if not open."""


def keep_alive(connection: socket.socket) -> None:
    """Make a peer that lost power show as an error, although a listener never writes to it."""
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in (("TCP_KEEPIDLE", 5), ("TCP_KEEPINTVL", 2), ("TCP_KEEPCNT", 5)):
        if hasattr(socket, option):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
