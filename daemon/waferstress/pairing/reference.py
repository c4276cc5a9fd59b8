"""Which scan one post scan is measured against."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice

from waferstress.inputs import Caution
from waferstress.pairing.earlier_films import earlier_film
from waferstress.pairing.owners import doubts_about, likeliest_first
from waferstress.pairing.past import Past
from waferstress.pairing.values import (
    KnownScan,
    Pair,
    Rules,
    Waiting,
    agree,
    are_strangers,
    same_line,
    same_wafer_and_step,
)

IsRival = Callable[[KnownScan], bool]
"""Whether a scan could be taken for the chosen one."""

_SHORTEST_SCAN = timedelta(seconds=5)
_BY_HAND = "Pair it by hand."


def choose(
    post: KnownScan, angle: float | None, past: Past, history: Sequence[KnownScan], rules: Rules
) -> Pair | Waiting:
    """Pair one line of a post scan, or all of it. `history` is the wafer ID's scans by time."""
    earlier = past.of(post.lot_key, angle)
    candidates = [scan for scan in earlier if _can_serve(scan, post, rules, past)]
    if not candidates:
        return _without_earlier_scan(post, angle, history, rules)
    minds_owners = max(post.rules_version, candidates[0].rules_version) > 1
    still_open = past.open_pre_scans(post.lot_key, angle)
    if minds_owners:
        candidates = likeliest_first(post, candidates, still_open)
    best = candidates[0]

    def is_rival(scan: KnownScan) -> bool:
        return _rivals(scan, best) and not (minds_owners and are_strangers(scan, best))

    doubt = _doubt(post, candidates, earlier, past.lots_with_a_pre_scan)
    if doubt := doubt or _same_moment(best, post, history, is_rival) or _named_alike(best, post, past, minds_owners):
        return Waiting(post, f"{doubt} {_BY_HAND}")
    warnings = [*_copied_together(best, post, history, is_rival)]
    if rules.film_change == "deposited":
        warnings += earlier_film(best, post, earlier, past)
    if minds_owners:
        warnings += doubts_about(best, post, still_open, rules.max_age)
    return Pair((best,), (post,), tuple(warnings))


def _same_moment(pre: KnownScan, post: KnownScan, history: Sequence[KnownScan], is_rival: IsRival) -> str | None:
    """Where a tool states only the day, a pre scan of the post scan's own day may be for the next layer."""
    if pre.time != post.time:
        return None
    before = (history[index] for index in reversed(range(bisect_left(history, pre.time, key=_time))))
    last = next((scan for scan in before if is_rival(scan)), None)
    if last is None or last.phase == "post":
        return None
    return f"Ambiguous: pre scan {pre.id} has the same time as this one, and may be later; or is it {last.id}?"


def _named_alike(best: KnownScan, post: KnownScan, past: Past, minds_owners: bool) -> str | None:
    twin = past.pre_scans_by_tail.get(post.name_tail or "")
    if twin and minds_owners and are_strangers(twin, post):
        return None
    if twin is None or best.name_tail in (None, post.name_tail) or not _rivals(twin, post):
        return None
    return (
        f"Ambiguous: its name ends in '{post.name_tail}' like that of pre scan {twin.id}, but {best.id} is later. "
        "If those words tell wafers or lines apart, set name_pattern and run `reprocess --reread`."
    )


def _copied_together(
    pre: KnownScan, post: KnownScan, history: Sequence[KnownScan], is_rival: IsRival
) -> Iterator[Caution]:
    for scan in (pre, post):
        start, end = (bisect_left(history, scan.time + side * _SHORTEST_SCAN, key=_time) for side in (-1, 1))
        for other in () if scan.time_is_stated else history[start:end]:
            if other.phase == "pre" and other is not pre and is_rival(other):
                message = (
                    f"The scans state no time, and their files' times are so close to that of pre scan {other.id} "
                    "that they may be those of a copy. If that is the right pre scan, choose it with `pair`."
                )
                yield Caution("order_unknown", message)
                return


def _rivals(one: KnownScan, other: KnownScan) -> bool:
    return same_wafer_and_step(one, other) and same_line(one.angle_deg, other.angle_deg)


def _time(scan: KnownScan) -> datetime:
    return scan.time


def _can_serve(scan: KnownScan, post: KnownScan, rules: Rules, past: Past) -> bool:
    """Whether a scan can be the reference. A post scan can, for the next layer or for what is done to its film."""
    if scan.phase == "pre":
        return agree(scan.step_key, post.step_key)
    if scan.time >= post.time:
        return False
    if rules.film_change != "deposited":
        labels = (past.film_changes[scan.id], scan.step_key, scan.film_words)
        return labels != (rules.film_change, post.step_key, post.film_words)
    return rules.reference == "previous" and not (scan.step_key and scan.step_key == post.step_key)


def _doubt(post: KnownScan, candidates: list[KnownScan], earlier: list[KnownScan], lots: set[str]) -> str | None:
    best, *others = candidates
    if post.lot_key is None and best.lot_key is not None and len(lots) > 1:
        names = ", ".join(islice(dict.fromkeys(scan.lot for scan in candidates if scan.lot), 4))
        return f"Ambiguous: it names no lot, and this wafer ID has pre scans in several lots ({names})."
    if post.lot_key and best.lot_key is None and lots - {post.lot_key} and any(scan.lot_key for scan in others):
        return f"Ambiguous: the latest pre scan ({best.id}) names no lot, and this wafer ID is in several lots."
    if ties := [scan.id for scan in others if scan.time == best.time and same_line(scan.angle_deg, best.angle_deg)]:
        return f"Ambiguous: different pre scans have the same time ({', '.join([best.id, *ties])})."
    for rival in others:
        if rival.phase == "pre" and not agree(rival.step_key, best.step_key) and not _is_finished(rival, earlier):
            return f"Ambiguous: it names no step, and pre scans of steps {rival.step} and {best.step} are both open."
    return None


def _is_finished(pre: KnownScan, earlier: list[KnownScan]) -> bool:
    return any(scan.phase == "post" and scan.time >= pre.time and same_wafer_and_step(scan, pre) for scan in earlier)


def _without_earlier_scan(
    post: KnownScan, angle: float | None, history: Sequence[KnownScan], rules: Rules
) -> Pair | Waiting:
    def first_two(phase: str, like: KnownScan) -> list[KnownScan]:
        scans = (scan for scan in history if scan.phase == phase and same_wafer_and_step(scan, like))
        return list(islice((scan for scan in scans if same_line(scan.angle_deg, angle)), 2))

    pres = first_two("pre", post)
    if not pres and rules.assume_flat:
        return Pair((), (post,))
    if not pres:
        return Waiting(post, _no_pre_scan(post, angle))
    pre = pres[0]
    if len(pres) == 1 and first_two("post", pre) == [post] and not (pre.time_is_stated and post.time_is_stated):
        message = (
            "By the files' times the pre scan is the later one, but copying resets those times. They were paired "
            "because the wafer has no other scans. Check that pre and post are named the right way round."
        )
        return Pair((pre,), (post,), (Caution("order_unknown", message),))
    return Waiting(post, f"Its pre scan ({pre.id}) is dated after it; check the tool's clock. {_BY_HAND}")


def _no_pre_scan(post: KnownScan, angle: float | None) -> str:
    labels = [post.lot and f"lot {post.lot}", post.step and f"step {post.step}"]
    labels.append(f"the line at an angle of {angle:g} degrees" if angle else "")
    which = ", ".join(filter(None, labels))
    reason = f"No pre scan of this wafer has arrived{f' for {which}' if which else ''}."
    if angle and post.temperature_c is None and re.search(rf"[-_ ]{angle:g}\.[A-Za-z]\w*$", post.name):
        reason += f" If the {angle:g} in its name is a temperature, write {angle:g}C there and dismiss this scan."
    return reason
