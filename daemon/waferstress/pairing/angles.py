"""Joining a profiler's files, one per angle, into one scan."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from waferstress.inputs import Caution
from waferstress.pairing.values import KnownScan, Outcome, Pair, Waiting, same_line, same_wafer_and_step

_TIME_TO_SCAN_THE_REST = timedelta(hours=1)
_LONGEST_PAUSE = timedelta(hours=4)
_LINES_FOR_A_TENSOR = 3
_SAME_TEMPERATURE_K = 3.0


def join_angles(
    outcomes: Sequence[tuple[KnownScan, Outcome]], angles: Sequence[float], history: Sequence[KnownScan]
) -> Iterator[Outcome]:
    """`outcomes` has each single-line post scan of one wafer and step, in order of time, with its own pairing."""
    # With just one file per angle there is nothing to tell apart, and files' times may be in any order.
    several_visits = len(outcomes) > len(angles)
    pre_times = _times("pre", outcomes[0][0], history)
    visit: list[tuple[KnownScan, Outcome]] = []
    for post, outcome in outcomes:
        last = visit[-1][0].time if visit else post.time
        if several_visits and (_any_between(pre_times, last, post.time) or post.time - last > _LONGEST_PAUSE):
            yield from _unfinished(visit, angles)
            visit = []
        for repeated in [entry for entry in visit if same_line(entry[0].angle_deg, post.angle_deg)]:
            visit.remove(repeated)
            yield Waiting(repeated[0], f"This line was scanned again, and the later scan ({post.id}) is used.", None)
        visit.append((post, outcome))
        if len(visit) == len(angles):
            yield from join([outcome for _, outcome in visit], history)
            visit = []
    yield from _unfinished(visit, angles)


def join_records(outcomes: Sequence[tuple[KnownScan, Outcome]], history: Sequence[KnownScan]) -> Iterator[Outcome]:
    """Join the records of one visit where they have three or more angles, which is enough for a tensor.

    A table names no set of angles, so a visit ends where an angle comes again, the temperature moves or time passes.
    """
    visits: list[list[tuple[KnownScan, Outcome]]] = []
    for post, outcome in outcomes:
        if not visits or not isinstance(outcome, Pair) or not _belongs_to(visits[-1], post):
            visits.append([])
        visits[-1].append((post, outcome))
    for visit in visits:
        lines = [outcome for _, outcome in visit]
        joined = list(join(lines, history)) if len(lines) >= _LINES_FOR_A_TENSOR else lines
        yield from joined if all(isinstance(outcome, Pair) for outcome in joined) else lines


def _belongs_to(visit: Sequence[tuple[KnownScan, Outcome]], post: KnownScan) -> bool:
    first, last = visit[0][0], visit[-1][0]
    warmer = abs((post.temperature_c or 0) - (first.temperature_c or 0))
    is_new_line = not any(same_line(scan.angle_deg, post.angle_deg) for scan, _ in visit)
    return is_new_line and post.time - last.time <= _TIME_TO_SCAN_THE_REST and warmer <= _SAME_TEMPERATURE_K


def join(outcomes: Sequence[Outcome], history: Sequence[KnownScan]) -> Iterator[Outcome]:
    """One pair from the pairs of all its lines, or else a reason for each post scan."""
    pairs = [outcome for outcome in outcomes if isinstance(outcome, Pair)]
    reasons = {outcome.scan: outcome for outcome in reversed(outcomes) if isinstance(outcome, Waiting)}
    pre = _by_angle({scan for pair in pairs for scan in pair.pre})
    post = _by_angle({scan for pair in pairs for scan in pair.post})
    by_hand = any(pair.by_hand for pair in pairs)
    if pre and (flat := [pair.post[0] for pair in pairs if not pair.pre]):
        reasons = {flat[0]: Waiting(flat[0], "This line has no pre scan, while others of the scan have one.")} | reasons
    if reasons:
        fault = f"Another line of this scan ({next(iter(reasons)).id}) has no pre scan."
    elif len(pre) > 1 and not by_hand and _from_different_visits(pre, history):
        fault = "The latest pre scans of its lines are from different visits to the tool; one may be missing."
    else:
        warnings = {warning.code: warning for pair in pairs for warning in pair.warnings}
        yield Pair(pre, post, (*warnings.values(), *_far_apart(post)), by_hand, pairs[0].film_change)
        return
    yield from ({scan: Waiting(scan, fault) for scan in post} | reasons).values()


def _far_apart(post: Sequence[KnownScan]) -> Iterator[Caution]:
    if any(later - earlier > _LONGEST_PAUSE for earlier, later in pairwise(sorted(scan.time for scan in post))):
        message = "The lines of the post scan were measured hours apart. Check that they are all of the same film."
        yield Caution("lines_far_apart", message)


def _from_different_visits(pre: Sequence[KnownScan], history: Sequence[KnownScan]) -> bool:
    if len({scan.phase for scan in pre}) > 1 or any(scan.angle_deg is None for scan in pre):
        return True
    if pre[0].phase == "post" or len(_times("pre", pre[0], history)) <= len(pre):
        return False
    times = [scan.time for scan in pre]
    return _any_between(_times("post", pre[0], history), min(times), max(times))


def _unfinished(visit: Sequence[tuple[KnownScan, Outcome]], angles: Sequence[float]) -> Iterator[Waiting]:
    missing = ", ".join(f"{a:g}" for a in angles if not any(same_line(a, post.angle_deg) for post, _ in visit))
    for post, _ in visit:
        yield Waiting(post, f"The recipe's other angles have not arrived: {missing}.", _TIME_TO_SCAN_THE_REST)


def _times(phase: str, like: KnownScan, history: Sequence[KnownScan]) -> list[datetime]:
    return [scan.time for scan in history if scan.phase == phase and same_wafer_and_step(scan, like)]


def _any_between(times: Sequence[datetime], start: datetime, end: datetime) -> bool:
    return bisect_right(times, start) < bisect_left(times, end)


def _by_angle(scans: set[KnownScan]) -> tuple[KnownScan, ...]:
    return tuple(sorted(scans, key=lambda scan: (scan.angle_deg or 0, scan.id)))
