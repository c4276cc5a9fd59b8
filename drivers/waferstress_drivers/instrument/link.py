"""One connection through a transport: every failure is a LinkError, every wait is bounded and heeds `stop`."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from threading import Event, Thread
from typing import Any, Self, TypeVar

from waferstress_drivers.instrument.errors import LinkError, StoppedError, explain
from waferstress_drivers.instrument.transports import Received, Transport

log = logging.getLogger("waferstress_drivers.trace")
T = TypeVar("T")

_SHORTEST_NAP, _LONGEST_NAP = 0.001, 0.05
# How long a library may overrun its own timeout. pyserial's for a connection is fixed, at 5 s.
_GRACE_SECONDS = 6.0
_TRACED_BYTES = 400


class Link:
    """An open transport, for as long as a `with` block lasts. With `trace_as`, traffic is logged under that name."""

    def __init__(self, transport: Transport, timeout: float, stop: Event, trace_as: str | None = None) -> None:
        self.timeout = timeout
        self._transport = transport
        self._trace_as = trace_as
        self._stop = stop
        self._sent_at = time.monotonic()
        self._last_call: Future[Any] | None = None

    def __enter__(self) -> Self:
        try:
            self._blocking(self._transport.open, "can't connect")
        except BaseException:
            self.__exit__()
            raise
        self._trace("connected")
        return self

    def __exit__(self, *_: object) -> None:
        # A call that was abandoned still uses the transport, so the closing waits for it.
        if self._last_call:
            self._last_call.add_done_callback(self._close)

    @property
    def streams(self) -> bool:
        return bool(self._transport.streams)

    def send(self, data: bytes) -> None:
        self._trace("sent", data)
        self._blocking(lambda: self._transport.write(data), "the link is lost")
        self._sent_at = time.monotonic()

    def receive(self, seconds: float) -> Received:
        """The next bytes, or none after that much silence."""
        deadline = time.monotonic() + seconds
        while not (received := self._read()).data and self.streams and (now := time.monotonic()) < deadline:
            # Quick at first, for a prompt reply; then seldom, so that a long wait or a slow transfer costs nothing.
            nap = max((now - self._sent_at) / 8, _SHORTEST_NAP)
            self.pause(min(nap, _LONGEST_NAP, deadline - now))
        if received.data:
            self._trace("received", received.data)
        if received.ended:
            self._trace("received END")
        return received

    def pause(self, seconds: float) -> None:
        if self._stop.wait(seconds):
            raise StoppedError

    def _read(self) -> Received:
        if not self.streams:
            return self._blocking(self._transport.read, "the link is lost")
        if self._stop.is_set():
            raise StoppedError
        return _translated(self._transport.read, "the link is lost")

    def _blocking(self, call: Callable[[], T], failure: str) -> T:
        """Make a call that can't be interrupted in a thread of its own, which can be abandoned."""
        self.pause(0)
        future: Future[T] = Future()

        def attempt() -> None:
            try:
                future.set_result(_translated(call, failure))
            except LinkError as error:
                future.set_exception(error)

        self._last_call = future
        Thread(target=attempt, name="instrument call", daemon=True).start()
        deadline = time.monotonic() + self.timeout + _GRACE_SECONDS
        while not wait([future], 0.1).done:
            self.pause(0)
            if time.monotonic() > deadline:
                raise LinkError(f"{failure}: the device does not respond; check its power and its cable")
        return future.result()

    def _close(self, _: object) -> None:
        with suppress(LinkError):
            _translated(self._transport.close, "can't close")

    def _trace(self, what: str, data: bytes = b"") -> None:
        if self._trace_as:
            # Both ends, since the end of a reply shows its terminator.
            half = _TRACED_BYTES // 2
            long = len(data) > _TRACED_BYTES
            shown = f"{data[:half]!r} ... {data[-half:]!r} ({len(data)} bytes)" if long else repr(data)
            log.info("%s %s%s", self._trace_as, what, f" {shown}" if data else "")


def _translated(call: Callable[[], T], failure: str) -> T:
    try:
        return call()
    # pyserial lets termios.error through, and pyvisa-py raises plain Exception.
    except Exception as error:
        raise LinkError(f"{failure}: {explain(error)}") from error
