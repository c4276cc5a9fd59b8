"""The keys of a `serial` or `visa` source. Its device library is loaded only when the source is built."""

from abc import abstractmethod
from typing import Literal

from pydantic import Field

from waferstress_drivers.instrument.transports import LineSettings, Transport
from waferstress_drivers.source import Site, Source, SourceSettings


class InstrumentSettings(LineSettings, SourceSettings):
    """The keys that both kinds share."""

    profile: str = Field(default="reference", min_length=1)
    """The name of a profile that ships, or the path of a profile file."""
    timeout_seconds: float = Field(default=5.0, gt=0, le=3600)
    """How long the instrument may be silent. A long transfer never times out."""
    poll_seconds: float = Field(default=1.0, gt=0, le=3600)
    trace: bool = False

    @abstractmethod
    def transport(self, site: Site) -> Transport:
        """A new transport to this address, not yet open."""

    def build(self, site: Site) -> Source:
        from waferstress_drivers.instrument.profile import load_profile
        from waferstress_drivers.instrument.source import instrument_source

        return instrument_source(
            lambda: self.transport(site),
            load_profile(self.profile, site.base),
            line=self,
            timeout_seconds=self.timeout_seconds,
            poll_seconds=self.poll_seconds,
            trace_as=self.address() if self.trace else None,
            size_limit=site.size_limit,
        )


class SerialSettings(InstrumentSettings):
    kind: Literal["serial"] = "serial"
    port: str = Field(min_length=1)
    """A device, or one of pyserial's URLs."""

    def address(self) -> str:
        return self.port

    def transport(self, site: Site) -> Transport:
        from waferstress_drivers.instrument.transports.serial_port import SerialPort

        return SerialPort(self.port, site.base, self, self.timeout_seconds)


class VisaSettings(InstrumentSettings):
    kind: Literal["visa"] = "visa"
    resource: str = Field(min_length=1)
    library: str = "@py"
    """pyvisa-py, or "@ivi" for the installed vendor library, or the path of one."""

    def address(self) -> str:
        return self.resource

    def transport(self, site: Site) -> Transport:
        from waferstress_drivers.instrument.transports.visa_resource import visa_transport

        return visa_transport(self.resource, self.library, site.base, self, self.timeout_seconds)
