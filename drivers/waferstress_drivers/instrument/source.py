"""Put a transport and a profile together into a source."""

from collections.abc import Callable
from threading import Event

from waferstress_drivers.instrument.collector import CollectingSource
from waferstress_drivers.instrument.link import Link
from waferstress_drivers.instrument.listener import ONLY_REPLIES, ListeningSource
from waferstress_drivers.instrument.profile import Dialect, Listening
from waferstress_drivers.instrument.transports import LineSettings, Transport
from waferstress_drivers.source import Source


def instrument_source(
    new_transport: Callable[[], Transport],
    profile: Dialect | Listening,
    line: LineSettings,
    *,
    timeout_seconds: float,
    poll_seconds: float,
    trace_as: str | None,
    size_limit: int,
) -> Source:
    """The source that suits the profile: one that asks for scans, or one that listens for them.

    Raises ValueError if the address can never work, or not with this profile.
    """

    def connect(stop: Event) -> Link:
        # A new transport each time, since an abandoned call may still hold the last one.
        return Link(new_transport(), timeout_seconds, stop, trace_as)

    _refuse_a_mismatch(new_transport(), profile, line)
    if isinstance(profile, Listening):
        return ListeningSource(connect, profile.listen, size_limit)
    return CollectingSource(connect, profile, poll_seconds, size_limit)


def _refuse_a_mismatch(transport: Transport, profile: Dialect | Listening, line: LineSettings) -> None:
    if isinstance(profile, Listening):
        if transport.streams is False:
            raise ValueError(ONLY_REPLIES)
    elif profile.scan.framing == "message" and transport.streams:
        raise ValueError(
            'the profile\'s framing = "message" needs the END of a bus, which no serial port or socket has; '
            'use TCPIP::HOST::INSTR, GPIB or USB, or framing = "marker"'
        )
    elif profile.scan.framing == "block" and line.flow_control == "xonxoff" and not profile.scan.text_only:
        raise ValueError(
            'flow_control = "xonxoff" takes the bytes 17 and 19 out of a binary block; use "rtscts" or "none", '
            "or, if the scans are plain text, put text_only = true in the [scan] table of a copy of the profile"
        )
