"""Put a transport and a profile together."""

from threading import Event

from waferstress_drivers.instrument.collector import CollectingSource
from waferstress_drivers.instrument.link import Link
from waferstress_drivers.instrument.listener import ListeningSource
from waferstress_drivers.instrument.profile import Listening, load_profile
from waferstress_drivers.instrument.settings import InstrumentSettings
from waferstress_drivers.source import Site, Source


def instrument_source(settings: InstrumentSettings, site: Site) -> Source:
    def connect(stop: Event) -> Link:
        # A new transport each time, since an abandoned call may still hold the last one.
        return Link(settings.transport(site), settings, stop)

    # An address that can never work is refused now.
    settings.transport(site)
    profile = load_profile(settings.profile, site.base)
    if isinstance(profile, Listening):
        return ListeningSource(connect, profile.listen, site.size_limit)
    return CollectingSource(connect, profile, settings.poll_seconds, site.size_limit)
