"""What a new save of a file has added, and what it has edited.

A row has no identity of its own, so an edit is recognised by what stayed: two of its time, its wafer and its
measurement. In doubt a piece is new. That leaves an old result standing, while a false edit would hide one.
"""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from waferstress.formats.options import ReadOptions
from waferstress.formats.several.marks import MarkReader, Marks

Rule = Callable[[Marks], Hashable | None]
"""What an old and a new piece must share to be one scan, or None for a piece that the rule can't judge."""

_SURE_RULES: tuple[Rule, ...] = (
    lambda marks: marks,
    lambda marks: (marks.time, marks.wafer, marks.measured) if marks.has_clock else None,
    lambda marks: (marks.time, marks.wafer, marks.phase, marks.angle, marks.temperature) if marks.has_clock else None,
    lambda marks: (marks.time, marks.measured) if marks.has_clock else None,
)
# These hold only between the same two unchanged neighbours, since another day's log may have the same wafer names.
_RULES_IN_PLACE: tuple[Rule, ...] = (
    lambda marks: (marks.wafer, marks.measured),
    lambda marks: (marks.time, marks.wafer) if marks.has_clock else None,
    lambda marks: None if marks.has_clock else (marks.time, marks.measured),
    lambda marks: None if marks.has_clock else marks._replace(measured=None),
)


class Changes(NamedTuple):
    """Indexes of pieces. Those that are gone from the file are not listed: their scans stay."""

    added: list[int]
    edited: list[tuple[int, int]]
    """Each is the new piece, and the old one that it replaces."""


def compare_saves(old: Sequence[bytes], new: Sequence[bytes], options: ReadOptions) -> Changes:
    """Compare the pieces of two saves of one file, each in the file's order."""
    old_at = {data: at for at, data in enumerate(old)}
    new_at = {data: at for at, data in enumerate(new)}
    come = sorted(at for data, at in new_at.items() if data not in old_at)
    gone = sorted(at for data, at in old_at.items() if data not in new_at)
    if not come or not gone:
        return Changes(come, [])
    read = MarkReader(options).read
    old_marks, new_marks = {at: read(old[at]) for at in gone}, {at: read(new[at]) for at in come}
    edited: dict[int, int] = {}
    for rule in _SURE_RULES:
        edited |= _match(old_marks, new_marks, rule, {}, {})
    kept = {at: old_at[data] for data, at in new_at.items() if data in old_at} | edited
    if kept:
        # A place is named by the old index of the nearest piece above that both saves have.
        old_places = _places(old_marks, {at: at for at in kept.values()})
        new_places = _places(new_marks, kept)
        for rule in _RULES_IN_PLACE:
            edited |= _match(old_marks, new_marks, rule, old_places, new_places)
    return Changes([*new_marks], sorted(edited.items()))


def _places(marks: dict[int, Marks], kept: dict[int, int]) -> dict[int, int]:
    indexes = sorted(kept)
    return {at: kept[indexes[above - 1]] if (above := bisect_left(indexes, at)) else -1 for at in marks}


def _match(
    old: dict[int, Marks], new: dict[int, Marks], rule: Rule, old_places: dict[int, int], new_places: dict[int, int]
) -> dict[int, int]:
    """Pair pieces by a rule, in their order, and take them out of `old` and `new`."""
    waiting: dict[Hashable, deque[int]] = {}
    for at, marks in old.items():
        if (key := rule(marks)) is not None:
            waiting.setdefault((key, old_places.get(at)), deque()).append(at)
    matched = {}
    for at, marks in list(new.items()):
        if candidates := waiting.get((rule(marks), new_places.get(at))):
            matched[at] = candidates.popleft()
            del new[at], old[matched[at]]
    return matched
