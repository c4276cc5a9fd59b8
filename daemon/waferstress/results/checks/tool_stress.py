"""Set our stress beside the tool's own, which catches a wrong sign, unit or modulus on the first day."""

import math
from collections.abc import Iterator

from waferstress.analysis.geometry.lines import SAME_DIRECTION_DEG, angle_between
from waferstress.analysis.records import summary_of_lines
from waferstress.analysis.values import Line, Stress
from waferstress.inputs import Caution
from waferstress.scan import Scan
from waferstress.units import MPA

_SHARE = 0.02
_ROUNDING = 0.5 * MPA


def tool_stress(post: Scan) -> float | None:
    """The mean of what the tool states, taken as ours is."""
    lines = _stated_lines(post)
    return summary_of_lines(lines).mean if lines else None


def tool_stress_differs(post: Scan, stress: Stress) -> Iterator[Caution]:
    """One warning, for the first line that differs."""
    for theirs in _stated_lines(post):
        for ours in stress.field.lines if stress.field else ():
            same_line = abs(angle_between(ours.angle_deg, theirs.angle_deg)) <= SAME_DIRECTION_DEG
            if same_line and not _agree(ours.value, theirs.value):
                yield Caution(
                    "tool_stress_differs",
                    f"At {ours.angle_deg:.4g} degrees the tool states {theirs.value / MPA:.4g} MPa, and we find "
                    f"{ours.value / MPA:.4g} MPa. {_likely_cause(ours.value, theirs.value)}",
                )
                return


def _stated_lines(post: Scan) -> list[Line]:
    return [Line(each.angle_deg, each.tool_stress, None) for each in post.records if each.tool_stress is not None]


def _agree(ours: float, theirs: float) -> bool:
    return abs(ours - theirs) <= _SHARE * abs(theirs) + _ROUNDING


def _likely_cause(ours: float, theirs: float) -> str:
    other_pre_scan = "that the tool used the same pre scan"
    if _agree(-ours, theirs):
        return "Only the sign differs: check flip_z in the source's format, film_change and film_side."
    if not ours or not theirs:
        return f"Check {other_pre_scan}."
    ratio = abs(ours / theirs)
    power = round(math.log10(ratio))
    if power and math.isclose(ratio, 10.0**power, rel_tol=_SHARE):
        return f"That is a factor of {10 ** abs(power):,}: check the units of the columns and of the thicknesses."
    return f"Ours is {ratio:.3g} times as large: check the substrate's modulus, both thicknesses, and {other_pre_scan}."
