"""Put a transport and a profile together into a source."""

from collections.abc import Callable
from threading import Event

from waferstress_drivers.instrument.collector import CollectingSource
from waferstress_drivers.instrument.link import Link
from waferstress_drivers.instrument.listener import ListeningSource
from waferstress_drivers.instrument.profile import Dialect, Listening
from waferstress_drivers.instrument.transports import Transport
from waferstress_drivers.source import Source


def instrument_source(
    new_transport: Callable[[], Transport],
    profile: Dialect | Listening,
    *,
    timeout_seconds: float,
    poll_seconds: float,
    trace_as: str | None,
    size_limit: int,
) -> Source:
    """The source that suits the profile: one that asks for scans, or one that listens for them."""

    def connect(stop: Event) -> Link:
        # A new transport each time, since an abandoned call may still hold the last one.
        return Link(new_transport(), timeout_seconds, stop, trace_as)

    # An address that can never work is refused now.
    new_transport()
    if isinstance(profile, Listening):
        return ListeningSource(connect, profile.listen, size_limit)
    return CollectingSource(connect, profile, poll_seconds, size_limit)
