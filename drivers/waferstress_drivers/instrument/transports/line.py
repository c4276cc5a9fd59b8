"""The settings of a serial line, whichever library opens it."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class LineSettings(BaseModel):
    model_config = ConfigDict(frozen=True)

    baud_rate: int = Field(default=9600, gt=0, le=100_000_000)
    data_bits: Literal[5, 6, 7, 8] = 8
    parity: Literal["none", "even", "odd", "mark", "space"] = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: Literal["none", "xonxoff", "rtscts", "dsrdtr"] = "none"
