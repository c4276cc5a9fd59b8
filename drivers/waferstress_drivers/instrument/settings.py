from abc import abstractmethod
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from waferstress_drivers.source import Site, Source, SourceSettings

if TYPE_CHECKING:
    from waferstress_drivers.instrument.transport import Transport


class InstrumentSettings(SourceSettings):
    profile: str = Field(default="reference", min_length=1)
    """The name of a profile that ships, or the path of a profile file."""
    timeout_seconds: float = Field(default=5.0, gt=0, le=3600)
    """Of silence, so a long transfer never times out."""
    poll_seconds: float = Field(default=1.0, gt=0, le=3600)
    trace: bool = False
    baud_rate: int = Field(default=9600, gt=0, le=100_000_000)
    data_bits: Literal[5, 6, 7, 8] = 8
    parity: Literal["none", "even", "odd", "mark", "space"] = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: Literal["none", "xonxoff", "rtscts", "dsrdtr"] = "none"

    @abstractmethod
    def transport(self, site: Site) -> "Transport":
        """Not yet open."""

    def build(self, site: Site) -> Source:
        from waferstress_drivers.instrument.source import instrument_source

        return instrument_source(self, site)


class SerialSettings(InstrumentSettings):
    kind: Literal["serial"] = "serial"
    port: str = Field(min_length=1)
    """A device, or one of pyserial's URLs."""

    def address(self) -> str:
        return self.port

    def transport(self, site: Site) -> "Transport":
        from waferstress_drivers.instrument.serial_port import SerialPort

        return SerialPort(self, site.base)


class VisaSettings(InstrumentSettings):
    kind: Literal["visa"] = "visa"
    resource: str = Field(min_length=1)
    library: str = "@py"
    """pyvisa-py, or "@ivi" for the installed vendor library, or the path of one."""

    def address(self) -> str:
        return self.resource

    def transport(self, site: Site) -> "Transport":
        from waferstress_drivers.instrument.visa_resource import VisaResource

        return VisaResource(self)
