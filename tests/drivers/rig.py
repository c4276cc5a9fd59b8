"""The daemon's side of a source, and instruments that follow a script."""

import select
import socket
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from tests.waiting import until
from waferstress_drivers.kinds import KINDS
from waferstress_drivers.source import NotKeptError, Site

QUICK = {"timeout_seconds": 0.3, "poll_seconds": 0.02}


class Archive:
    def __init__(self):
        self.deliveries = []
        self.changes = []
        """Each health that differed from the one before, as the daemon logs them."""
        self.full = False
        self.refusals = 0
        self.on_keep = lambda delivery: None

    def keep(self, delivery):
        if self.full:
            self.refusals += 1
            raise NotKeptError("the disk is full")
        self.on_keep(delivery)
        self.deliveries.append(delivery)

    def stamps(self):
        return {delivery.name: delivery.stamp for delivery in self.deliveries if delivery.stamp}

    def report(self, health):
        if self.changes[-1:] != [health]:
            self.changes.append(health)

    @property
    def sound(self):
        return [delivery.data for delivery in self.deliveries if not delivery.damage]

    @property
    def damaged(self):
        return [delivery for delivery in self.deliveries if delivery.damage]

    def until_well(self):
        return until(lambda: self.changes and self.changes[-1].ok and self.changes[-1].detail, "good health")

    def until_ill(self, words=""):
        def detail():
            return self.changes and not self.changes[-1].ok and words in (text := self.changes[-1].detail) and text

        return until(detail, f"bad health that says '{words}'")


def build(table, site=None):
    return KINDS[table["kind"]].model_validate(table).build(site or Site(Path.cwd()))


def instrument_table(kind, address, **keys):
    where = {"port": address.port} if kind == "serial" else {"resource": address.resource}
    return {"kind": kind, **where, **QUICK, **keys}


@contextmanager
def running(table, site=None, archive=None):
    source, archive, stop = build(table, site), archive or Archive(), Event()
    thread = Thread(target=source.run, args=(archive, stop), daemon=True)
    thread.start()
    try:
        yield archive
        assert thread.is_alive()
    finally:
        stop.set()
        thread.join(20)
    assert not thread.is_alive()


@contextmanager
def in_background(step):
    """Call `step` over and over while the block lasts."""
    stop = Event()

    def repeat():
        while not stop.is_set():
            step()

    thread = Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def scripted(terminal, answer, command_end=b"\n"):
    """Reply to each command with `answer(command)`. Yields the list of commands heard."""
    heard, pending = [], bytearray()

    def step():
        if terminal.wire.readable(0.02):
            pending.extend(terminal.wire.read(4096))
            *commands, pending[:] = bytes(pending).split(command_end)
            for command in commands:
                heard.append(command)
                say(terminal, answer(command))

    with in_background(step):
        yield heard


def say(terminal, data):
    while data and terminal.wire.writable(5):
        data = data[terminal.wire.write(data) :]


@contextmanager
def tcp_server(attend):
    """Pass each connection to `attend` in a thread of its own, then close it. Yields the port."""
    threads = []

    def serve(connection):
        with connection, suppress(OSError):
            attend(connection)

    def step():
        if select.select([server], [], [], 0.02)[0]:
            threads.append(Thread(target=serve, args=[server.accept()[0]], daemon=True))
            threads[-1].start()

    with socket.create_server(("127.0.0.1", 0)) as server, in_background(step):
        yield server.getsockname()[1]
    for thread in threads:
        thread.join(20)
