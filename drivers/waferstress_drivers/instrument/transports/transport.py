"""What serial ports and VISA resources have in common: they move bytes."""

import socket
from typing import Protocol


class Transport(Protocol):
    """One connection that carries bytes. Its methods raise whatever their library does."""

    streams: bool
    """True if bytes arrive unasked. On a bus such as GPIB, reading is itself a request, and blocks."""

    def open(self) -> None: ...

    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """What has arrived, which may be nothing."""

    def close(self) -> None:
        """Harmless if not open."""


def keep_alive(connection: socket.socket) -> None:
    """Make a peer that lost power show as an error, although a listener never writes to it."""
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in (("TCP_KEEPIDLE", 5), ("TCP_KEEPINTVL", 2), ("TCP_KEEPCNT", 5)):
        if hasattr(socket, option):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
