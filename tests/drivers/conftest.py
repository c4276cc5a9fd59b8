import socket

import pytest

from waferstress_drivers.simulator.serving import Address, Terminal


@pytest.fixture
def terminal():
    terminal = Terminal()
    yield terminal
    terminal.close()


@pytest.fixture
def refusing():
    """The address of a port that is ours, and on which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        yield Address(f"socket://127.0.0.1:{port}", f"TCPIP::127.0.0.1::{port}::SOCKET")
