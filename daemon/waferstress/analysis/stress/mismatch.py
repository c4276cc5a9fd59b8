"""Whether the two scans are of the same wafer, lying the same way round.

The post scan of a sound pair holds the whole fine shape of the pre scan, plus a film's, which has nothing to do with
it. So the test is whether the pre scan's shape is missing, never whether the difference is rough: a film may be.
"""

import numpy as np

from waferstress.analysis.stress.fine_shape import Band, bands
from waferstress.analysis.stress.samples import Samples
from waferstress.analysis.stress.turn import Turn, best_turn
from waferstress.analysis.values import Layout
from waferstress.inputs import Caution

CLEAR = 3.0
"""A band is judged where the pre scan has this many times the power of the noise."""
DUST = 0.8
"""Where a hundredth of the points hold this share of the difference, it is dust or a scratch, not another wafer."""
LEAST_EVIDENCE = 6.0
"""A log likelihood ratio, as is the next."""
TURN_EVIDENCE = 12.0
"""Higher, since the best of many angles is taken."""
LEAST_TURN_DEG = 2.5
"""A wafer is not put back by hand more exactly."""


def pre_scan_mismatch(samples: Samples, layout: Layout) -> Caution | None:
    clear = [b for b in bands(samples, along_lines=layout == "profiles") if b.pre @ b.pre > CLEAR * b.noise]
    difference = sum((band.post - band.pre for band in clear), np.zeros(len(samples.x)))
    squares = np.sort(difference**2)
    if squares.mean() < 1 or squares[-(len(squares) // 100 + 1) :].sum() > DUST * squares.sum():
        return None
    if turn := _telling_turn(samples, [band for band in clear if not band.round]):
        way = "" if abs(turn.angle_deg) > 179 else " counter-clockwise" if turn.angle_deg > 0 else " clockwise"
        cause = (
            f"the wafer lay turned by about {abs(turn.angle_deg):.0f} degrees{way} in the post scan. "
            "Measure it again with the flat or notch where it was for the pre scan"
        )
    elif max(sum(_evidence(band, kept) for band in clear) for kept in (0.0, 0.5)) > LEAST_EVIDENCE:
        cause = (
            "the pre scan may be of another wafer, or the wafer was turned or shifted. "
            "Check the wafer ID and how the wafer lay, then pair the right scans or measure again"
        )
    else:
        return None
    return Caution("pre_scan_mismatch", f"The fine shape of the two scans differs, so the result is unsound: {cause}.")


def _evidence(band: Band, kept: float) -> float:
    """For the post scan holding only the share `kept` of the pre scan's shape, against its holding all."""
    # The pre scan's noise is not in the post scan either. At worst, all of the noise is the pre scan's.
    shape = band.pre * (1 - band.noise / (band.pre @ band.pre))
    sound, unsound = (max(float(np.sum((band.post - share * shape) ** 2)), band.noise / 2) for share in (1, kept))
    return float(band.patterns / 2 * np.log(sound / unsound))


def _telling_turn(samples: Samples, clear: list[Band]) -> Turn | None:
    """The turn that matches the scans far better than none, and than chance would."""
    if not clear:
        return None
    power = np.array([[band.pre @ band.pre, band.post @ band.post] for band in clear])
    count = np.array([band.patterns for band in clear])
    # Every band gets the same say for each pattern, but less where the film drowns the wafer's own shape.
    say = (power.min(axis=1) / power.max(axis=1)) ** 2
    if not say.any():
        return None
    weight = np.sqrt(count * say / power.max(axis=1))
    patterns = (count @ say) ** 2 / (count @ say**2)
    pre, post = weight @ [band.pre for band in clear], weight @ [band.post for band in clear]
    turn = best_turn(samples, pre * samples.noise, post * samples.noise)
    unturned, turned = 1 - np.clip([turn.match_unturned, turn.match], 0, 0.999) ** 2
    telling = patterns / 2 * np.log(unturned / turned) > TURN_EVIDENCE and turned < 0.75 * unturned
    return turn if telling and abs(turn.angle_deg) >= LEAST_TURN_DEG else None
