"""Finds the sample among what else was scanned, such as the chuck round a wafer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from waferstress.cautions import Caution
from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.points.levels import LOWEST_CLIFF, find_levels
from waferstress.formats.points.nodes import Flags, Ints, Nodes, nodes_of, polynomial_terms, scaled
from waferstress.formats.points.sample_level import THINNEST_SAMPLE, Choice, choose_level, has_cliffs
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.scan import Floats
from waferstress.units import UM

_FEWEST_POINTS = 9
_KEEP_ALL = option_advice("sample", "all")
_ADVICE = (
    f"say which level is the sample with {option_advice('sample', 'LEVEL')}, where LEVEL is upper or lower, "
    "or all if the steps are the sample's own"
)


@dataclass(frozen=True, eq=False)
class Sample:
    """What was found of the sample."""

    outside: Flags
    """The points that are not of it."""
    is_enclosed: bool = False
    """Its whole rim was scanned, so that its middle is known."""
    warnings: tuple[Caution, ...] = ()


def find_sample(raw: RawScan, wanted: str | None) -> Sample:
    """Find the points beyond the sample's edge. Refuses a scan of several levels where it is in doubt which to keep."""
    outside = np.zeros(len(raw.z), dtype=bool)
    choices: list[Choice] = []
    is_rugged = False
    parts = [] if wanted == "all" else list(_lines_or_map(raw))
    for points, positions in parts:
        at, z = scaled(positions), raw.z[points]
        nodes = nodes_of(at, z)
        level = find_levels(nodes) if len(nodes.z) >= _FEWEST_POINTS else None
        if level is None:
            continue
        if choice := choose_level(nodes, level, wanted):
            choices.append(choice)
            outside[points] = choice.is_clear and ~_on_the_sample(nodes, choice.nodes, at, z)
        is_rugged |= has_cliffs(nodes, choice.nodes if choice else np.ones(len(level), dtype=bool))
    if doubts := [abs(choice.rise) for choice in choices if not choice.is_clear]:
        doubt = f"it has levels {max(doubts) / UM:.0f} um apart, and which of them is the sample is in doubt; {_ADVICE}"
        if max(doubts) >= THINNEST_SAMPLE:
            raise InputError(doubt)
        return _all_kept(raw, f"All points are used, but {doubt}.")
    if is_rugged:
        message = "Its heights have high steps, as at a wafer's edge, yet no sample stands out. All points are used."
        return _all_kept(raw, f"{message} Scan only the sample or, if the steps are its own, use {_KEEP_ALL}.")
    if not outside.any():
        return Sample(outside)
    rise = float(np.median([choice.rise for choice in choices]))
    if not wanted and _are_strays(raw, outside):
        advice = option_advice("sample", "upper" if rise > 0 else "lower")
        message = f"{outside.sum()} stray points lie beside the sample, and are used. Leave them out with {advice}."
        return _all_kept(raw, message)
    warning = Caution(
        "left_out",
        f"{outside.sum()} of {np.count_nonzero(~np.isnan(raw.z))} points were left out. "
        f"They lie {abs(rise) / UM:.0f} um {'below' if rise > 0 else 'above'} the sample's edge, "
        "as a chuck or holder does. "
        f"If they are the sample's own, keep them with {_KEEP_ALL}.",
    )
    return Sample(outside, len(parts) == 1 and choices[0].is_enclosed, (warning,))


def _all_kept(raw: RawScan, doubt: str) -> Sample:
    return Sample(np.zeros(len(raw.z), dtype=bool), warnings=(Caution("sample_unclear", doubt),))


def _are_strays(raw: RawScan, outside: Flags) -> bool:
    """Whether the points beside the sample are a few among gaps, as a sensor's false echoes are, and so no surface."""
    among_gaps = np.isnan(raw.z[:-2]) & outside[1:-1] & np.isnan(raw.z[2:])
    return bool(outside.mean() < 0.01 and among_gaps.sum() > outside.sum() / 2)


def _lines_or_map(raw: RawScan) -> Iterator[tuple[Ints, Floats]]:
    """The measured points of each line, which has an offset of its own, or of the one map; and their positions."""
    measured = np.flatnonzero(~np.isnan(raw.z))
    along, angle = raw.x[measured], raw.angle_deg
    if raw.y is None:
        angle = np.zeros(len(measured)) if angle is None else angle[measured]
    else:
        positions = np.column_stack([along, raw.y[measured]])
        along, angle = _as_lines(positions)
        if angle is None:
            if len(measured) >= 2 * _FEWEST_POINTS:
                yield measured, positions
            return
    order = np.argsort(angle, kind="stable")
    for line in np.split(order, np.flatnonzero(np.diff(angle[order])) + 1):
        if len(line) >= _FEWEST_POINTS and np.ptp(along[line]) > 0:
            yield measured[line], along[line, None]


def _as_lines(positions: Floats) -> tuple[Floats, Floats | None]:
    """The position along its line and that line's angle, for x and y that lie on one line or on lines through 0."""
    some = positions[:: len(positions) // 4000 + 1]
    _, spread, axes = np.linalg.svd(some - some.mean(axis=0), full_matrices=False)
    if spread[1] < 0.02 * spread[0]:
        return positions @ axes[0], np.zeros(len(positions))
    if 6 * len(np.unique(_directions(some))) > len(some) or len(np.unique(_directions(some))) > 90:
        return positions[:, 0], None
    angle = _directions(positions)
    return positions[:, 0] * np.cos(np.radians(angle)) + positions[:, 1] * np.sin(np.radians(angle)), angle


def _directions(positions: Floats) -> Floats:
    return np.asarray(np.round(2 * np.degrees(np.arctan2(positions[:, 1], positions[:, 0]))) / 2 % 180)


def _on_the_sample(nodes: Nodes, chosen: Flags, at: Floats, z: Floats) -> Flags:
    """The points on the sample's smooth shape. At its rim that is judged closely, to drop its rounded edge too."""
    pairs = nodes.mesh[0]
    at_rim = np.zeros(len(chosen), dtype=bool)
    at_rim[pairs[chosen[pairs[:, 0]] != chosen[pairs[:, 1]]].ravel()] = True
    inner = chosen & ~at_rim if np.count_nonzero(chosen & ~at_rim) >= max(8, chosen.sum() / 2) else chosen
    shape = nodes.shape_of(inner)
    roughness = np.quantile(np.abs(nodes.heights_above(inner)[inner]), 0.95)
    allowed = np.where(at_rim, 5 * roughness + 0.2 * UM, np.where(chosen, 5 * roughness + LOWEST_CLIFF, 0))
    # In pieces, so that ten million points need little memory.
    fitted = np.concatenate([polynomial_terms(piece, 4) @ shape for piece in np.array_split(at, len(at) // 2**16 + 1)])
    return np.asarray(np.abs(z - fitted) < allowed[nodes.of_point])
