"""A run of simulated wafers, each measured before and after its film."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Wafer

START = datetime(2026, 3, 2, 8, tzinfo=UTC)
_TOOL = Tool()
_WAFER = Wafer("")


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
    start: datetime = START,
    like: Wafer = _WAFER,
) -> Iterator[Measured]:
    """Wafers W01, W02 and so on, a minute apart, whose films take the `patterns` in turn.

    Each is `like` the given wafer, but for its own bare shape and a stress that differs by about 10%.
    """
    random = np.random.default_rng(abs(seed))
    for index in range(wafers):
        film = replace(
            like.film, stress=like.film.stress * random.normal(1, 0.1), pattern=patterns[index % len(patterns)]
        )
        wafer = replace(like, wafer_id=f"W{index + 1:02}", film=film, lot=lot or f"SIM{seed}", seed=seed)
        time = start + timedelta(minutes=index)
        pre, post = tool.scan(wafer, "pre", time), tool.scan(wafer, "post", time + timedelta(seconds=30))
        yield Measured(wafer, pre, post, wafer.mean_stress(tool.reach))
