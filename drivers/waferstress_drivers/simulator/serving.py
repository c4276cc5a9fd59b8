"""Put a simulated instrument on a loopback socket or a pseudo-terminal, for as long as a `with` block lasts."""

import os
import select
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Event, Thread

from waferstress_drivers.simulator.faults import Faults
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.session import WAKE_SECONDS, Session, UnpluggedError, Wire

_HOST = "127.0.0.1"


@dataclass(frozen=True)
class Address:
    """Where a served instrument can be reached."""

    port: str
    """For a `serial` source."""
    resource: str
    """For a `visa` source."""


@contextmanager
def serve_tcp(
    instrument: Instrument, port: int = 0, *, faults: Faults | None = None, baud_rate: int | None = None
) -> Iterator[Address]:
    """Serve the instrument on a loopback port; 0 is any free one. Raises OSError if the port is taken."""
    session = Session(instrument, faults or Faults(), baud_rate, Event())

    def attend(connection: socket.socket) -> None:
        with connection, suppress(OSError, UnpluggedError):
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            session.serve(Wire(connection.fileno(), connection.recv, connection.send))

    def accept() -> None:
        # Several hosts at once, so that `check` works beside the daemon.
        threads: list[Thread] = []
        while not session.stop.is_set():
            if select.select([server], [], [], WAKE_SECONDS)[0]:
                threads = [thread for thread in threads if thread.is_alive()]
                threads.append(Thread(target=attend, args=[server.accept()[0]], daemon=True))
                threads[-1].start()
        for thread in threads:
            thread.join()

    with socket.create_server((_HOST, port)) as server, _running(accept, session.stop):
        port = server.getsockname()[1]
        yield Address(f"socket://{_HOST}:{port}", f"TCPIP::{_HOST}::{port}::SOCKET")


@contextmanager
def serve_pty(
    instrument: Instrument, link: Path | None = None, *, faults: Faults | None = None, baud_rate: int | None = None
) -> Iterator[Address]:
    """Serve the instrument on a pseudo-terminal.

    With `link`, the device has that lasting name, and really disappears when unplugged. Without, it falls silent.
    """
    session = Session(instrument, faults or Faults(), baud_rate, Event())
    terminal = Terminal(link)

    def attend() -> None:
        nonlocal terminal
        while not session.stop.is_set():
            try:
                session.serve(terminal.wire)
            except UnpluggedError:
                if link:
                    terminal.close()
                while session.faults.absent and not session.stop.is_set():
                    session.stop.wait(0.01)
                if link:
                    terminal = Terminal(link)

    try:
        with _running(attend, session.stop):
            yield terminal.address
    finally:
        terminal.close()


class Terminal:
    """A pseudo-terminal. The host's end is held open too, so that hosts can come and go."""

    def __init__(self, link: Path | None = None) -> None:
        import tty

        self._ends = near, far = os.openpty()
        self._link = link
        tty.setraw(far)
        os.set_blocking(near, False)
        if link:
            link.symlink_to(os.ttyname(far))
        name = str(link or os.ttyname(far))
        self.address = Address(name, f"ASRL{name}::INSTR")
        self.wire = Wire(near, partial(os.read, near), partial(os.write, near))

    def close(self) -> None:
        if self._link:
            self._link.unlink()
        for end in self._ends:
            os.close(end)


@contextmanager
def _running(work: Callable[[], None], stop: Event) -> Iterator[None]:
    thread = Thread(target=work, name="simulator", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
