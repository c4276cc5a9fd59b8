"""Which scan one post scan is measured against."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice

from waferstress.inputs import Caution
from waferstress.pairing.values import KnownScan, Pair, Waiting, agree, same_line, same_wafer_and_step

_SHORTEST_SCAN = timedelta(seconds=5)
_BY_HAND = "Choose with `waferstress pair`."


class Past:
    """One wafer ID's scans up to a moment. Only the latest of each kind is kept, so a long history stays cheap."""

    def __init__(self) -> None:
        self._latest: defaultdict[str | None, dict[object, list[KnownScan]]] = defaultdict(dict)
        self.lots_with_a_pre_scan: set[str] = set()
        self.pre_scans_by_tail: dict[str, KnownScan] = {}

    def add(self, scan: KnownScan) -> None:
        """Scans must come in order of time."""
        kinds, kind = self._latest[scan.lot_key], (scan.phase, scan.step_key, scan.angle_deg)
        kinds[kind] = [*(tie for tie in kinds.get(kind, ()) if tie.time == scan.time), scan]
        if scan.phase == "pre" and scan.name_tail:
            self.pre_scans_by_tail[scan.name_tail] = scan
        if scan.phase == "pre" and scan.lot_key:
            self.lots_with_a_pre_scan.add(scan.lot_key)

    def of(self, lot: str | None, angle: float | None) -> list[KnownScan]:
        """Newest first."""
        lots = [lot, None] if lot else list(self._latest)
        scans = (scan for key in lots for ties in self._latest[key].values() for scan in ties)
        return sorted((s for s in scans if same_line(s.angle_deg, angle)), key=lambda s: (s.time, s.id), reverse=True)


def choose(
    post: KnownScan, angle: float | None, past: Past, history: Sequence[KnownScan], *, layered: bool
) -> Pair | Waiting:
    """`history` is the wafer ID's scans by time. With `layered`, an earlier layer's post scan can be the reference."""
    earlier = past.of(post.lot_key, angle)
    candidates = [scan for scan in earlier if _can_serve(scan, post, layered)]
    if not candidates:
        return _without_earlier_scan(post, angle, history)
    best = candidates[0]
    doubt = _doubt(post, candidates, earlier, past.lots_with_a_pre_scan - {post.lot_key})
    if doubt := doubt or _same_moment(best, post, history) or _named_alike(best, post, past):
        return Waiting(post, f"{doubt} {_BY_HAND}")
    warnings = list(_copied_together(best, post, history))
    between = (scan for scan in earlier if scan.phase == "post" and best.time < scan.time < post.time)
    if any(_is_another_film(scan, post) for scan in between):
        message = (
            "Another film was measured between these two scans, and its bending is counted as this film's. "
            'For this layer alone, pair it with that film\'s post scan, or set reference = "previous" in the recipe.'
        )
        warnings.append(Caution("earlier_film", message))
    return Pair((best,), (post,), tuple(warnings))


def _same_moment(pre: KnownScan, post: KnownScan, history: Sequence[KnownScan]) -> str | None:
    """Where a tool states only the day, a pre scan of the post scan's own day may be for the next layer."""
    if pre.time != post.time:
        return None
    before = (history[index] for index in reversed(range(bisect_left(history, pre.time, key=_time))))
    last = next((scan for scan in before if _rivals(scan, pre)), None)
    if last is None or last.phase == "post":
        return None
    return f"Ambiguous: pre scan {pre.id} has the same time as this one, and may be later; or is it {last.id}?"


def _named_alike(best: KnownScan, post: KnownScan, past: Past) -> str | None:
    twin = past.pre_scans_by_tail.get(post.name_tail or "")
    if twin is None or best.name_tail in (None, post.name_tail) or not _rivals(twin, post):
        return None
    return (
        f"Ambiguous: its name ends in '{post.name_tail}' like that of pre scan {twin.id}, but {best.id} is later. "
        "If those words tell wafers or lines apart, set name_pattern and run `reprocess --reread`."
    )


def _copied_together(pre: KnownScan, post: KnownScan, history: Sequence[KnownScan]) -> Iterator[Caution]:
    for scan in (pre, post):
        start, end = (bisect_left(history, scan.time + side * _SHORTEST_SCAN, key=_time) for side in (-1, 1))
        for other in () if scan.time_is_stated else history[start:end]:
            if other.phase == "pre" and other is not pre and _rivals(other, pre):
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


def _can_serve(scan: KnownScan, post: KnownScan, layered: bool) -> bool:
    if scan.phase == "pre":
        return agree(scan.step_key, post.step_key)
    remeasured = scan.step_key is not None and scan.step_key == post.step_key
    return layered and scan.time < post.time and not remeasured


def _is_another_film(scan: KnownScan, post: KnownScan) -> bool:
    return not (agree(scan.step_key, post.step_key) and agree(scan.film_thickness, post.film_thickness))


def _doubt(post: KnownScan, candidates: list[KnownScan], earlier: list[KnownScan], other_lots: set[str]) -> str | None:
    best, *others = candidates
    if post.lot_key is None and best.lot_key is not None and len(other_lots) > 1:
        lots = ", ".join(islice(dict.fromkeys(scan.lot for scan in candidates if scan.lot), 4))
        return f"Ambiguous: it names no lot, and this wafer ID has pre scans in several lots ({lots})."
    if post.lot_key and best.lot_key is None and other_lots and any(scan.lot_key for scan in others):
        return f"Ambiguous: the latest pre scan ({best.id}) names no lot, and this wafer ID is in several lots."
    if ties := [scan.id for scan in others if scan.time == best.time and same_line(scan.angle_deg, best.angle_deg)]:
        return f"Ambiguous: different pre scans have the same time ({', '.join([best.id, *ties])})."
    for rival in others:
        if rival.phase == "pre" and not agree(rival.step_key, best.step_key) and not _is_finished(rival, earlier):
            return f"Ambiguous: it names no step, and pre scans of steps {rival.step} and {best.step} are both open."
    return None


def _is_finished(pre: KnownScan, earlier: list[KnownScan]) -> bool:
    return any(scan.phase == "post" and scan.time >= pre.time and same_wafer_and_step(scan, pre) for scan in earlier)


def _without_earlier_scan(post: KnownScan, angle: float | None, history: Sequence[KnownScan]) -> Pair | Waiting:
    def first_two(phase: str, like: KnownScan) -> list[KnownScan]:
        scans = (scan for scan in history if scan.phase == phase and same_wafer_and_step(scan, like))
        return list(islice((scan for scan in scans if same_line(scan.angle_deg, angle)), 2))

    pres = first_two("pre", post)
    if not pres:
        labels = [post.lot and f"lot {post.lot}", post.step and f"step {post.step}"]
        labels.append(f"the {angle:g} degree line" if angle else "")
        which = ", ".join(filter(None, labels))
        return Waiting(post, f"No pre scan of this wafer has arrived{f' for {which}' if which else ''}.")
    pre = pres[0]
    if len(pres) == 1 and first_two("post", pre) == [post] and not (pre.time_is_stated and post.time_is_stated):
        message = (
            "By the files' times the pre scan is the later one, but copying resets those times. They were paired "
            "because the wafer has no other scans. Check that pre and post are named the right way round."
        )
        return Pair((pre,), (post,), (Caution("order_unknown", message),))
    return Waiting(post, f"Its pre scan ({pre.id}) is dated after it; check the tool's clock. {_BY_HAND}")
