"""How well a tool repeats, from several scans of one unchanged wafer."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypedDict

import numpy as np
from scipy.special import chdtri, stdtrit

from waferstress.analysis.values import Shape
from waferstress.errors import InputError
from waferstress.inputs import Caution, Inputs
from waferstress.results.checks.scans import same_points
from waferstress.results.document import WarningEntry
from waferstress.results.parts.analysed import curvature_between
from waferstress.scan import Scan, label_key

_ENOUGH_SCANS = 5
_WORST_TOOL_PER_M = 1e-3
_CHANCE_OF_A_FALSE_OUTLIER = 0.005


class GaugedScan(TypedDict):
    name: str
    curvature_per_m: float


class Gauge(TypedDict):
    """What `gauge --json` prints."""

    repeatability_per_m: float
    """One standard deviation of a scan's mean curvature."""
    interval_per_m: list[float]
    """Holds the tool's true repeatability 95 times in 100."""
    setting: str
    """The line for the settings."""
    scans: list[GaugedScan]
    warnings: list[WarningEntry]


def gauge(scans: Sequence[Scan], inputs: Inputs) -> Gauge:
    """Raises InputError for fewer than two scans, for copies, and for scans that can't be compared."""
    if len(scans) < 2:
        raise InputError("a repeatability needs at least two scans of one wafer, and is good from about ten")
    names = [scan.files[0].name if scan.files else f"scan {number}" for number, scan in enumerate(scans, 1)]
    with_heights = [(name, scan) for name, scan in zip(names, scans, strict=True) if not scan.records]
    for (earlier, one), (later, other) in combinations(with_heights, 2):
        if same_points(one, other):
            raise InputError(f"{later} is a copy of {earlier}, not a repeat; leave one out")
    curvatures = _mean_curvatures(scans, names, inputs)
    spread, freedom = float(np.std(curvatures, ddof=1)), len(scans) - 1
    if spread == 0:
        raise InputError("all scans give the very same curvature, so they are copies, or too coarsely rounded")
    lowest, highest = (spread * math.sqrt(freedom / chdtri(freedom, tail)) for tail in (0.025, 0.975))
    warnings = [*_about_the_scans(scans), *_about_the_spread(curvatures, names, spread, highest)]
    return {
        "repeatability_per_m": float(f"{spread:.6g}"),
        "interval_per_m": [float(f"{lowest:.3g}"), float(f"{highest:.3g}")],
        "setting": f'repeatability = "{np.format_float_scientific(spread, 1, trim="-", exp_digits=1)} /m"',
        "scans": [
            {"name": name, "curvature_per_m": float(f"{curvature:.9g}")}
            for name, curvature in zip(names, curvatures, strict=True)
        ],
        "warnings": [{"code": warning.code, "message": warning.message} for warning in warnings],
    }


def _mean_curvatures(scans: Sequence[Scan], names: Sequence[str], inputs: Inputs) -> list[float]:
    """Each scan is set against the first where both were measured, so that a lost rim does not count as scatter."""
    curvatures: list[float] = []
    for scan, name in zip(scans[1:], names[1:], strict=True):
        try:
            compared = curvature_between(scans[0], scan, inputs)
        except InputError as error:
            raise InputError(f"{names[0]} and {name}: {error}") from None
        if not curvatures:
            curvatures.append(_curvature(compared.pre))
        curvatures.append(curvatures[0] + _curvature(compared.post) - _curvature(compared.pre))
    return curvatures


def _curvature(shape: Shape) -> float:
    return 1 / shape.radius if shape.radius else 0.0


def _about_the_scans(scans: Sequence[Scan]) -> Iterator[Caution]:
    headers = [scan.header for scan in scans]
    # Repeats are often told apart by their names alone, as in W1a and W1b, so only a header's ID counts.
    wafers = {label_key(each.wafer_id or "") for each in headers if each.origins.get("wafer_id") == "header"}
    if len(wafers) > 1:
        yield Caution("different_wafers", f"The scans' headers name {len(wafers)} wafers. Repeats must be of one.")
    if {"pre", "post"} <= {each.phase for each in headers}:
        message = "Some scans are marked pre and some post. Nothing may be done to the wafer between repeats."
        yield Caution("wafer_changed", message)


def _about_the_spread(
    curvatures: Sequence[float], names: Sequence[str], spread: float, highest: float
) -> Iterator[Caution]:
    count = len(curvatures)
    if spread > _WORST_TOOL_PER_M:
        message = "The scans differ by far more than a sound tool does. Check that they are of one unchanged wafer."
        yield Caution("wafer_changed", message)
    if count < _ENOUGH_SCANS:
        message = f"From {count} scans, the true figure may be as large as {highest:.2g} /m. About ten are better."
        yield Caution("few_scans", message)
        return
    farthest = int(np.abs(np.subtract(curvatures, np.mean(curvatures))).argmax())
    others = np.delete(curvatures, farthest)
    usual = stdtrit(count - 2, 1 - _CHANCE_OF_A_FALSE_OUTLIER / 2 / count) * math.sqrt(count / (count - 1))
    if abs(curvatures[farthest] - others.mean()) > usual * others.std(ddof=1):
        yield Caution(
            "odd_scan",
            f"{names[farthest]} stands apart; the others alone give {others.std(ddof=1):.2g} /m. "
            "Leave it out only if you know what went wrong with it.",
        )
