"""The settings of a serial line, whichever library opens it."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator


class LineSettings(BaseModel):
    model_config = ConfigDict(frozen=True)

    baud_rate: int = Field(default=9600, gt=0, le=100_000_000)
    data_bits: Literal[5, 6, 7, 8] = 8
    parity: Literal["none", "even", "odd", "mark", "space"] = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: Literal["none", "xonxoff", "rtscts", "dsrdtr"] = "none"

    @field_validator("data_bits")
    @classmethod
    def _carries_text(cls, bits: int) -> int:
        if bits < 7:
            raise ValueError(f"data_bits = {bits} can't carry letters; use 7 or 8")
        return bits

    def refuse_for(self, address: str) -> None:
        """Raise ValueError if any of these keys was written for an address that has no serial line to set."""
        if written := [key for key in LineSettings.model_fields if key in self.model_fields_set]:
            raise ValueError(
                f"{', '.join(written)} would do nothing, as {address} is not a serial port; leave that out. "
                'If a terminal server has the port, set the line there, or use port = "rfc2217://HOST:PORT"'
            )
