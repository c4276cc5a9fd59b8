"""A wafer on a hot stage, whose metal film yields. Values are SI, and temperatures are in degrees Celsius."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Wafer

ROOM = 25.0
_BETWEEN_SCANS = timedelta(minutes=2)


@dataclass(frozen=True)
class Metal:
    """How a film answers to temperature, on silicon. The defaults are roughly aluminium's."""

    modulus: float = 105e9
    """Biaxial."""
    expansion: float = 23.5e-6
    strength: float = 260e6
    """The stress, of either sign, at which it flows at room temperature. Infinity for a film that stays elastic."""
    softening: float = 300.0
    """The kelvins over which the strength falls by a factor of e."""

    def stresses(self, start: float, temperatures: Sequence[float]) -> list[float]:
        """The stress at each temperature in turn, from `start` at the first."""
        stresses = [stress := start]
        for before, after in pairwise(temperatures):
            count = 1 + int(abs(after - before) / 2)
            for low, high in pairwise(before + (after - before) * step / count for step in range(count + 1)):
                stress += self.modulus * (silicon_expansion((low + high) / 2) - self.expansion) * (high - low)
                strength = self.strength * math.exp((ROOM - high) / self.softening)
                stress = max(-strength, min(strength, stress))
            stresses.append(stress)
        return stresses


@dataclass(frozen=True)
class Cycle:
    """A wafer's scan files, and the stress that each post scan should give."""

    wafer: Wafer
    pre: bytes
    posts: list[bytes]
    temperatures: Sequence[float]
    true_stresses: list[float]

    def files(self) -> dict[str, bytes]:
        wafer_id = self.wafer.wafer_id
        posts = enumerate(zip(self.posts, self.temperatures, strict=True), start=1)
        return {
            f"{wafer_id}_pre.csv": self.pre,
            **{f"{wafer_id}_post_n{number:03}_{celsius:.0f}C.csv": data for number, (data, celsius) in posts},
        }


def silicon_expansion(celsius: float) -> float:
    """After Okada and Tokumaru, J. Appl. Phys. 56, 314 (1984)."""
    kelvin = celsius + 273.15
    return 3.725e-6 * (1 - math.exp(-5.88e-3 * (kelvin - 124))) + 5.548e-10 * kelvin


def up_and_down(peak: float = 400.0, step: float = 25.0) -> list[float]:
    """From room temperature to the peak and back, in steps of about this size."""
    rising: list[float] = np.linspace(ROOM, peak, 1 + max(1, round(abs(peak - ROOM) / step))).round(1).tolist()
    return rising + rising[-2::-1]


def measure_cycle(
    wafer: Wafer,
    tool: Tool,
    start: datetime,
    temperatures: Sequence[float] | None = None,
    metal: Metal | None = None,
    **header: str,
) -> Cycle:
    """Scan the bare wafer at `start`, then its film at each temperature. The film's stress is that at the first."""
    temperatures = temperatures or up_and_down()
    stresses = (metal or Metal()).stresses(wafer.film.stress, temperatures)
    states = [replace(wafer, film=replace(wafer.film, stress=stress)) for stress in stresses]
    posts = [
        tool.scan(state, "post", start + number * _BETWEEN_SCANS, temperature=f"{celsius:g} C", **header)
        for number, (state, celsius) in enumerate(zip(states, temperatures, strict=True), start=1)
    ]
    pre = tool.scan(wafer, "pre", start, temperature=f"{ROOM:g} C", **header)
    return Cycle(wafer, pre, posts, temperatures, [state.mean_stress(tool.reach) for state in states])
