"""A run of simulated wafers, each measured before and after its film."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

_START = datetime(2026, 3, 2, 8, tzinfo=UTC)
_TOOL = Tool()


@dataclass(frozen=True)
class Measured:
    """A wafer, its two scan files and the stress that they should give."""

    wafer: Wafer
    pre: bytes
    post: bytes
    true_stress: float
    """In pascals: the mean over the scanned area."""

    def files(self) -> dict[str, bytes]:
        return {f"{self.wafer.wafer_id}_pre.csv": self.pre, f"{self.wafer.wafer_id}_post.csv": self.post}


def measure_lot(
    wafers: int,
    *,
    seed: int = 0,
    patterns: Sequence[Pattern] = (Pattern.UNIFORM,),
    tool: Tool = _TOOL,
    lot: str | None = None,
    start: datetime = _START,
) -> Iterator[Measured]:
    """Wafers W01, W02 and so on, a minute apart, with films of 200 +/- 20 MPa that take the `patterns` in turn."""
    random = np.random.default_rng(abs(seed))
    for index in range(wafers):
        film = Film(stress=random.normal(200e6, 20e6), pattern=patterns[index % len(patterns)])
        wafer = Wafer(f"W{index + 1:02}", film, lot or f"SIM{seed}", seed)
        time = start + timedelta(minutes=index)
        pre, post = tool.scan(wafer, "pre", time), tool.scan(wafer, "post", time + timedelta(seconds=30))
        yield Measured(wafer, pre, post, wafer.mean_stress(tool.reach))
