import os
import socket

import pytest

from waferstress_drivers.simulator.serving import Address, Terminal

BRISK_PACE = {
    "folder.source._LOOK_SECONDS": 0.1,
    "folder.source._WAKE_SECONDS": 0.02,
    "folder.settling._RETRY_SECONDS": 0.1,
    "instrument.collector._RETRY_SECONDS": 0.05,
    "instrument.conversation._QUIET_SECONDS": 0.02,
    "instrument.listener._HAND_OVER_SECONDS": 0.02,
    "instrument.listener._READY_SECONDS": 0.2,
    "instrument.listener._TURN_SECONDS": 0.05,
    "instrument.outage._FIRST_WAIT_SECONDS": 0.01,
    "instrument.outage._LONGEST_WAIT_SECONDS": 0.05,
}


@pytest.fixture(autouse=True)
def _brisk_pace(monkeypatch):
    """Sources mostly wait between tries. The slow set runs them at their real pace, and a plain run hurries them."""
    if not os.environ.get("SLOW_TESTS"):
        for name, seconds in BRISK_PACE.items():
            monkeypatch.setattr(f"waferstress_drivers.{name}", seconds)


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
