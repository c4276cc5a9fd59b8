"""Finds the sample among what else was scanned, such as the chuck round a wafer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from waferstress.cautions import Caution
from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.points.levels import Flags, Ints, Levels, find_levels, polynomial_terms, scaled
from waferstress.formats.points.sample_level import THINNEST_SAMPLE, Choice, choose_level
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.scan import Floats
from waferstress.units import UM

_FEWEST_POINTS = 9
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
    parts = [] if wanted == "all" else list(_lines_or_map(raw))
    for points, positions in parts:
        at, z = scaled(positions), raw.z[points]
        levels = find_levels(at, z, np.ptp(positions, axis=0).max() / 2)
        if levels and (choice := choose_level(levels, wanted)):
            choices.append(choice)
            outside[points] = choice.is_clear and ~_on_the_sample(levels, choice.nodes, at, z)
    if doubts := [abs(choice.rise) for choice in choices if not choice.is_clear]:
        doubt = f"it has levels {max(doubts) / UM:.0f} um apart, and which of them is the sample is in doubt; {_ADVICE}"
        if max(doubts) >= THINNEST_SAMPLE:
            raise InputError(doubt)
        return Sample(
            np.zeros_like(outside), warnings=(Caution("sample_unclear", f"All points are used, but {doubt}."),)
        )
    if not outside.any():
        return Sample(outside)
    rise = float(np.median([choice.rise for choice in choices]))
    if not wanted and _are_strays(raw, outside):
        advice = option_advice("sample", "upper" if rise > 0 else "lower")
        message = f"{outside.sum()} stray points lie beside the sample, and are used. Leave them out with {advice}."
        return Sample(np.zeros_like(outside), warnings=(Caution("sample_unclear", message),))
    warning = Caution(
        "left_out",
        f"{outside.sum()} of {np.count_nonzero(~np.isnan(raw.z))} points were left out. "
        f"They lie {abs(rise) / UM:.0f} um {'below' if rise > 0 else 'above'} the sample's edge, "
        "as a chuck or holder does. "
        f"If they are the sample's own, keep them with {option_advice('sample', 'all')}.",
    )
    return Sample(outside, len(parts) == 1 and choices[0].is_enclosed, (warning,))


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
    if 12 * len(np.unique(_directions(some))) > len(some) or len(np.unique(_directions(some))) > 90:
        return positions[:, 0], None
    angle = _directions(positions)
    return positions[:, 0] * np.cos(np.radians(angle)) + positions[:, 1] * np.sin(np.radians(angle)), angle


def _directions(positions: Floats) -> Floats:
    return np.asarray(np.round(2 * np.degrees(np.arctan2(positions[:, 1], positions[:, 0]))) / 2 % 180)


def _on_the_sample(levels: Levels, nodes: Flags, at: Floats, z: Floats) -> Flags:
    """The points on the sample's smooth shape. At its rim that is judged closely, to drop its rounded edge too."""
    first, second = levels.neighbours.T
    at_rim = np.zeros(len(nodes), dtype=bool)
    at_rim[levels.neighbours[nodes[first] != nodes[second]].ravel()] = True
    inner = nodes & ~at_rim if np.count_nonzero(nodes & ~at_rim) >= 0.5 * nodes.sum() else nodes
    degree = 4 if inner.sum() >= 20 * at.shape[1] ** 2 else 2
    terms = polynomial_terms(levels.at[inner], degree)
    shape = np.linalg.lstsq(terms, levels.z[inner])[0]
    roughness = np.quantile(np.abs(levels.z[inner] - terms @ shape), 0.95)
    allowed = np.where(
        at_rim, min(levels.cliff, 5 * roughness + 0.2 * UM), np.where(nodes, levels.cliff + 5 * roughness, 0)
    )
    # In pieces, so that ten million points need little memory.
    fitted = np.concatenate(
        [polynomial_terms(piece, degree) @ shape for piece in np.array_split(at, len(at) // 2**16 + 1)]
    )
    return np.asarray(np.abs(z - fitted) < allowed[levels.node_of_point])
