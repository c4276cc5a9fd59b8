"""Finds the corrections that were made for a post scan, and what they come to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from waferstress.pairing.values import KnownScan
from waferstress.recipes import Choices
from waferstress.store.events import Corrected, Decision

_STEERING = ("film_change", "assume_flat")
"""The inputs that have a say in pairing."""


class Corrections:
    def __init__(self, decisions: Sequence[Decision]) -> None:
        self._by_scan: defaultdict[str, list[tuple[int, Corrected]]] = defaultdict(list)
        self.has_measurements = False
        for position, decision in enumerate(decisions):
            if isinstance(decision, Corrected):
                self.has_measurements |= decision.row is not None
                for scan_id in decision.posts:
                    self._by_scan[scan_id].append((position, decision))

    def __bool__(self) -> bool:
        return bool(self._by_scan)

    def of(self, posts: Iterable[KnownScan]) -> list[Corrected]:
        """Those that were made for these post scans under any of their ids, oldest first."""
        found = dict(entry for id in ids_of(posts) for entry in self._by_scan.get(id, ())) if self else {}
        return [found[position] for position in sorted(found)]

    def applied_to(self, scan: KnownScan) -> KnownScan:
        """A scan with those of its corrections that have a say in pairing."""
        stated: dict[str, Any] = {}
        for correction in in_force(self.of([scan])):
            stated |= {name: correction.choices[name] for name in _STEERING if name in correction.choices}
            stated |= {"recipe": correction.recipe} if correction.recipe else {}
        return replace(scan, **stated) if stated else scan


def ids_of(scans: Iterable[KnownScan]) -> set[str]:
    """Every id that these scans have or have had."""
    return {id for scan in scans for id in (scan.id, *scan.former_ids)}


def in_force(corrections: Sequence[Corrected]) -> list[Corrected]:
    """People's corrections since they last started afresh."""
    by_people = [each for each in corrections if not each.row]
    start = max((place for place, each in enumerate(by_people) if each.afresh), default=0)
    return by_people[start:]


def combined(corrections: Iterable[Corrected]) -> Choices:
    """The inputs that come of laying each correction over those before it."""
    given = Choices()
    for correction in corrections:
        given = given.then(Choices.model_validate(correction.choices))
    return given
