"""Move bytes through pyserial or PyVISA. Each transport is imported only when a source needs it, with its library."""

from waferstress_drivers.instrument.transports.line import LineSettings
from waferstress_drivers.instrument.transports.transport import Received, Transport

__all__ = ["LineSettings", "Received", "Transport"]
