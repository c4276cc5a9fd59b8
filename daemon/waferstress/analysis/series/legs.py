"""Cuts a run of temperatures into legs. A stage also wavers, overshoots and pauses at each step: those are none."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low
from typing import Literal

Direction = Literal["heating", "cooling", "hold"]

SAME_LEVEL_K = 3.0
LEAST_RAMP_K = 10.0
_HOLD_TO_STEP = 3
"""A hold has at least this many times the points of a ramp's usual step."""
_AT_THE_TURN_K = 0.5


@dataclass(frozen=True)
class Leg:
    """Indexes of points, both included. A leg starts at the point where the one before it ends."""

    direction: Direction
    first: int
    last: int


@dataclass
class _Level:
    """Successive points at about one temperature."""

    first: int
    count: int
    celsius: float


def find_legs(celsius: Sequence[float]) -> list[Leg]:
    """The legs of some temperatures that are in order of time."""
    if len(celsius) < 2:
        return []
    levels = _levels(celsius)
    legs, start = [], 0
    for hold in _holds(levels):
        legs += _ramps(celsius, start, hold.first)
        start = hold.first + hold.count - 1
        legs.append(Leg("hold", hold.first, start))
    legs += _ramps(celsius, start, len(celsius) - 1)
    joined = legs[:1]
    for leg in legs[1:]:
        if leg.direction == joined[-1].direction:
            joined[-1] = Leg(leg.direction, joined[-1].first, leg.last)
        else:
            joined.append(leg)
    return joined


def _levels(celsius: Sequence[float]) -> list[_Level]:
    levels = [level := _Level(0, 0, celsius[0])]
    for at, value in enumerate(celsius):
        if abs(value - level.celsius) > SAME_LEVEL_K:
            levels.append(level := _Level(at, 1, value))
        else:
            level.count += 1
            level.celsius += (value - level.celsius) / level.count
    return levels


def _holds(levels: list[_Level]) -> list[_Level]:
    steps = [
        level.count
        for before, level, after in zip(levels, levels[1:], levels[2:], strict=False)
        if (level.celsius - before.celsius) * (after.celsius - level.celsius) > 0
    ]
    usual = median_low(steps) if len(steps) > 2 else 1
    gaps = [abs(after.celsius - before.celsius) for before, after in pairwise(levels)]
    if len(steps) > 2 and median_low(gaps) < 2 * SAME_LEVEL_K:
        # An unbroken ramp passes through its levels unevenly, and twice through the one where it turns.
        usual *= 2
    return [level for level in levels if level.count >= _HOLD_TO_STEP * usual]


def _ramps(celsius: Sequence[float], first: int, last: int) -> list[Leg]:
    """The legs between two holds. The temperature has turned once it has come back by the least ramp."""
    if first == last:
        return []
    turns, sign = [first], 0
    low = high = extreme = celsius[first]
    turn = first
    for at in range(first + 1, last + 1):
        value = celsius[at]
        if not sign:
            low, high = min(low, value), max(high, value)
            sign = 0 if high - low < LEAST_RAMP_K else 1 if value == high else -1
            extreme, turn = value, at
        elif (beyond := sign * (value - extreme)) > -_AT_THE_TURN_K:
            extreme, turn = value if beyond > 0 else extreme, at
        elif beyond <= -LEAST_RAMP_K:
            turns.append(turn)
            sign, extreme, turn = -sign, value, at
    if not sign:
        return [Leg("hold", first, last)]
    return [
        Leg("heating" if celsius[end] > celsius[start] else "cooling", start, end)
        for start, end in pairwise([*turns, last])
    ]
