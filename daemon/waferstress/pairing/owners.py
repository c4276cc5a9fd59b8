"""Whose pre scan is it? In a shared lab, several people use the same wafer names."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from waferstress.inputs import Caution
from waferstress.pairing.values import (
    KnownScan,
    agree,
    are_strangers,
    change_between,
    in_other_folders,
    shapes_differ,
)


def likeliest_first(post: KnownScan, candidates: list[KnownScan], still_open: Sequence[KnownScan]) -> list[KnownScan]:
    """Narrow the candidates, which come newest first, down to those of the post scan's own folder and operator."""
    near = [scan for scan in candidates if not in_other_folders(scan, post)] or candidates
    if near[0].phase == "post":
        return near
    if not (contenders := [scan for scan in near if scan in still_open]):
        # All are finished, so this is a remeasurement. Operators change with the shift, while folders stay.
        return [scan for scan in near if scan.home == post.home] or near
    best = max(contenders, key=lambda scan: _kinship(scan, post))
    return [best, *(scan for scan in near if scan is not best and _kinship(scan, post) >= _kinship(best, post))]


def doubts_about(
    best: KnownScan, post: KnownScan, still_open: Sequence[KnownScan], max_age: timedelta
) -> Iterator[Caution]:
    """One warning with every reason to doubt that the chosen scan is of the post scan's wafer."""
    reasons = []
    if in_other_folders(best, post):
        reasons.append(f"is in another folder than {post.name}")
    if not agree(best.operator_key, post.operator_key):
        reasons.append(f"was taken by {best.operator}, and the post scan by {post.operator}")
    if (age := post.time - best.time) > max_age:
        reasons.append(f"is {age / timedelta(days=1):.0f} days older than the post scan")
    if rival := next((scan for scan in still_open if _is_as_likely(scan, best, post)), None):
        reasons.append(f"is a guess, since {_described(rival)} is also waiting for a post scan and fits as well")
    if reasons:
        cure = "If it is the right one, confirm the result; otherwise pair the post scan with its own."
        yield Caution("pre_scan_doubtful", f"The pre scan {_described(best)} {', and '.join(reasons)}. {cure}")


def _kinship(scan: KnownScan, post: KnownScan) -> tuple[bool, ...]:
    return not are_strangers(scan, post), scan.home == post.home, scan.operator_key == post.operator_key


def _is_as_likely(rival: KnownScan, best: KnownScan, post: KnownScan) -> bool:
    """Whether another open pre scan could as well be the post scan's own, and would give another number."""
    if rival is best or not agree(rival.step_key, post.step_key) or are_strangers(rival, post):
        return False
    marks = ("home", "operator_key", "lot_key", "step_key", "film_words")
    if any(
        getattr(post, mark) and getattr(rival, mark) != getattr(post, mark) == getattr(best, mark) for mark in marks
    ):
        return False
    differ = shapes_differ(rival, best, change_between(best, post))
    return are_strangers(rival, best) or bool(differ)


def _described(scan: KnownScan) -> str:
    return f"{scan.name or scan.id} ({scan.time:%Y-%m-%d %H:%M})"
