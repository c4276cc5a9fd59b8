"""Take what a tool prints down the line. Nothing can be asked for again, so broken transmissions are archived too."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from threading import Event, Thread

from waferstress_drivers.instrument.errors import LinkError, StoppedError
from waferstress_drivers.instrument.link import Link
from waferstress_drivers.instrument.outage import Outage
from waferstress_drivers.instrument.printouts import Printouts
from waferstress_drivers.instrument.profile import Listen
from waferstress_drivers.source import Health, NotKeptError, Sink

ONLY_REPLIES = (
    "a bus (VXI-11, HiSLIP, GPIB or USB) carries only replies, and would lose parts of what a tool prints; "
    "listen on a serial port or on TCPIP::HOST::PORT::SOCKET, or use a profile that asks for scans"
)
_TURN_SECONDS = 0.5
_HAND_OVER_SECONDS = 0.1
_READY_SECONDS = 2.0


@dataclass(frozen=True)
class ListeningSource:
    """The source for a tool that only prints."""

    connect: Callable[[Event], Link]
    profile: Listen
    size_limit: int

    def check(self) -> Health:
        try:
            with self.connect(Event()) as link:
                _refuse_a_bus(link)
        except LinkError as error:
            return Health(False, str(error))
        return Health(True, "the port opens; a tool that only prints can't be asked who it is")

    def run(self, sink: Sink, stop: Event) -> None:
        printouts = Printouts(self.profile, min(self.profile.max_bytes, self.size_limit))
        listener = _Listener(self.connect, self.profile.silence_seconds, printouts)
        # The line has a thread of its own. Were it left unheard while a slow disk archives one printout, its buffer
        # could overflow, or the silence between the next two go unnoticed.
        thread = Thread(target=listener.listen, name="listener", daemon=True)
        thread.start()
        try:
            while thread.is_alive() and not stop.wait(_HAND_OVER_SECONDS):
                if health := _hand_over(printouts, sink) or listener.health:
                    sink.report(health)
        finally:
            listener.stop.set()
            thread.join()
        _hand_over(printouts, sink)


class _Listener:
    """Feeds `printouts` from the link, and connects again whenever that is lost."""

    def __init__(self, connect: Callable[[Event], Link], silence: float, printouts: Printouts) -> None:
        self.stop = Event()
        self.health: Health | None = None
        self._connect = connect
        self._silence = silence
        self._printouts = printouts
        self._outage = Outage(self._report)

    def listen(self) -> None:
        with suppress(StoppedError):
            while True:
                try:
                    with self._connect(self.stop) as link:
                        self._listen_to(link)
                except LinkError as error:
                    self._printouts.cut_short("the link was lost")
                    # What is printed while the port is closed is lost.
                    self.stop.wait(min(self._outage.failed(error, patience=1), _TURN_SECONDS))
        self._printouts.cut_short("the service stopped")

    def _listen_to(self, link: Link) -> None:
        _refuse_a_bus(link)
        self._printouts.connected()
        last_byte = time.monotonic()
        # What is printed before the first silence may be taken for the rest of an earlier printout.
        ready_at = last_byte + min(self._silence, _READY_SECONDS)
        while True:
            received = link.receive(min(self._silence, _TURN_SECONDS))
            if received.data:
                self._printouts.add(received)
                last_byte = time.monotonic()
            elif time.monotonic() - last_byte >= self._silence:
                self._printouts.fell_silent()
            if self._printouts.endless:
                self._report(Health(False, "the line never falls silent; check the baud rate and the profile"))
                link.pause(0.01)
            elif time.monotonic() >= ready_at:
                self._outage.over("listening")

    def _report(self, health: Health) -> None:
        self.health = health


def _refuse_a_bus(link: Link) -> None:
    """Most are refused with the settings. What a vendor's alias stands for shows only now."""
    if not link.streams:
        raise LinkError(ONLY_REPLIES)


def _hand_over(printouts: Printouts, sink: Sink) -> Health | None:
    try:
        while printouts.ready:
            sink.keep(printouts.ready[0])
            printouts.ready.popleft()
    except NotKeptError as error:
        held = "scans are held in memory only, as they can't be archived; do not stop the service"
        return Health(False, f"{held}: {error}")
    return None
