"""Whether the two scans are of the same wafer, lying the same way round.

The post scan of a sound pair holds the whole fine shape of the pre scan, plus a film's, which has nothing to do with
it. So the test is whether the pre scan's shape is missing, never whether the difference is rough: a film may be.
"""

import numpy as np

from waferstress.analysis.checks.fine_shape import Band, as_pictures, bands, tool_errors
from waferstress.analysis.checks.turn import Turn, best_turn
from waferstress.analysis.geometry.modes import Modes
from waferstress.analysis.values import Curvature, Placement
from waferstress.inputs import Caution
from waferstress.scan import Floats
from waferstress.units import MM

CLEAR = 3.0
"""A band is judged where the pre scan has this many times the power of the noise."""
FEWEST_PATTERNS = 9
"""A film can undo fewer by chance."""
LEAST_EVIDENCE = 5.0
"""A log likelihood ratio, as is the next."""
TURN_EVIDENCE = 12.0
"""Higher, since the best of many angles is taken."""
IN_PLACE = 0.35
"""A difference with less than this share of the pre scan's power is no mismatch. Another wafer gives about 2."""
SAME = 0.97
"""A correlation from which no turn is looked for."""
BEST_MATCH = 0.995
"""A closer match counts for no more, or a few patterns that agree by chance would be enough."""
LEAST_TURN_DEG = (7.0, 14.0)
"""A smaller turn is allowed for. The first holds where nothing else shows a careless hand, and the second at most."""
DEG_PER_SHIFT = 5 / MM
"""A hand that misses the centre misses the angle too, so each millimetre of shift makes a larger turn usual."""


def pre_scan_mismatch(curvature: Curvature) -> Caution | None:
    """Warns where the pre scan is of another wafer, or the wafer lay turned by more than can be allowed for."""
    errors = curvature.errors
    if errors.modes.free == 0:
        return None
    root = tool_errors(errors)
    every = bands(errors, root, along_lines=curvature.comparison.layout == "profiles")
    clear = [band for band in every if band.pre @ band.pre > CLEAR * band.noise]
    placement = curvature.placement or Placement()
    angle = placement.turn_deg or 0.0
    if not _shape_is_in_place([band for band in clear if not band.round]):
        # On a sparse scan a fine shape that does not match passes for noise. A turn that matches it still tells.
        faint = [band for band in every if band.pre @ band.pre > band.noise / 4]
        turnable = [band for band in (clear if 3 * len(clear) > len(every) else faint) if not band.round]
        turn = _telling_turn(errors.modes, root, turnable)
        if turn is None and _shape_is_missing(clear):
            return _warning(
                "the pre scan may be of another wafer, or the wafer was turned or shifted. "
                "Check the wafer ID and how the wafer lay, then pair the right scans or measure again"
            )
        if turn is not None and (not angle or abs(turn.angle_deg) > LEAST_TURN_DEG[1]):
            angle = turn.angle_deg
    if abs(angle) < _largest_usual_turn(placement):
        return None
    way = "" if abs(angle) > 179 else " counter-clockwise" if angle > 0 else " clockwise"
    return _warning(
        f"the wafer lay turned by about {abs(angle):.0f} degrees{way} in the post scan. "
        "Measure it again with the flat or notch where it was for the pre scan"
    )


def _warning(cause: str) -> Caution:
    return Caution("pre_scan_mismatch", f"The fine shape of the two scans differs, so the result is unsound: {cause}.")


def _shape_is_in_place(clear: list[Band]) -> bool:
    """Whether the post scan plainly holds the pre scan's shape, once the moves that were found are undone."""
    patterns = [band.patterns for band in clear]
    differing = [np.sum((band.aligned - band.pre) ** 2) / (band.pre @ band.pre) for band in clear]
    return sum(patterns) >= FEWEST_PATTERNS and bool(np.average(differing, weights=patterns) < IN_PLACE)


def _shape_is_missing(clear: list[Band]) -> bool:
    if sum(band.patterns for band in clear) < FEWEST_PATTERNS:
        return False
    return max(sum(_evidence(band, kept) for band in clear) for kept in (0.0, 0.5)) >= LEAST_EVIDENCE


def _largest_usual_turn(moved: Placement) -> float:
    shift = np.linalg.norm([moved.shift_x or 0.0, moved.shift_y or 0.0, moved.line_shift or 0.0])
    return float(min(LEAST_TURN_DEG[0] + DEG_PER_SHIFT * shift, LEAST_TURN_DEG[1]))


def _evidence(band: Band, kept: float) -> float:
    """For the post scan holding only the share `kept` of the pre scan's shape, against its holding all."""
    # The pre scan's noise is not in the post scan either.
    shape = band.pre * (1 - band.noise / 2 / (band.pre @ band.pre))
    sound, unsound = (max(float(np.sum((band.aligned - share * shape) ** 2)), band.noise / 2) for share in (1, kept))
    return float(band.patterns / 2 * np.log(sound / unsound))


def _telling_turn(modes: Modes, root: Floats, judged: list[Band]) -> Turn | None:
    """The turn that matches the scans far better than none, and than chance would."""
    if not judged:
        return None
    power = np.array([[band.pre @ band.pre, band.post @ band.post] for band in judged])
    count = np.array([band.patterns for band in judged])
    # Every band gets the same say for each pattern, but less where the film drowns the wafer's own shape.
    say = (power.min(axis=1) / power.max(axis=1)) ** 2
    if not say.any():
        return None
    weight = np.sqrt(count * say / power.max(axis=1))
    patterns = (count @ say) ** 2 / (count @ say**2)
    pre, post = weight @ [band.pre for band in judged], weight @ [band.post for band in judged]
    if pre @ post > SAME * np.linalg.norm(pre) * np.linalg.norm(post):
        return None
    turn = best_turn(modes, as_pictures(modes, root, np.column_stack([pre, post])))
    unturned, turned = 1 - np.clip([turn.match_unturned, turn.match], 0, BEST_MATCH) ** 2
    telling = patterns / 2 * np.log(unturned / turned) > TURN_EVIDENCE and turned < 0.75 * unturned
    return turn if telling else None
