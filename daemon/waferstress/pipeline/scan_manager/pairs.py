"""The pairs among the stored scans of one scope, as the rules and people's decisions give them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from waferstress.pairing.manager import pair_scans
from waferstress.pairing.values import KnownScan, Pair, Rules, Waiting
from waferstress.recipes import RecipeBook
from waferstress.store.events import Corrected, Decision, Paired
from waferstress.store.ledger import Ledger, scans, scopes
from waferstress.store.ledger.scans import StoredScan
from waferstress.store.ledger.scopes import Scope


@dataclass(frozen=True)
class Pairing:
    """How the scans of one scope pair."""

    scope: Scope
    scans: Mapping[str, StoredScan]
    decisions: Sequence[Decision]
    pairs: Sequence[Pair]
    waiting: Sequence[Waiting]

    def corrections_of(self, posts: Iterable[KnownScan]) -> list[Corrected]:
        """The corrections that were made for these post scans under any of their ids, oldest first."""
        found = dict(entry for id in ids_of(posts) for entry in self._corrections.get(id, ()))
        return [found[position] for position in sorted(found)]

    @cached_property
    def _corrections(self) -> Mapping[str, list[tuple[int, Corrected]]]:
        by_scan = defaultdict(list)
        for position, decision in enumerate(self.decisions):
            if isinstance(decision, Corrected):
                for scan_id in decision.posts:
                    by_scan[scan_id].append((position, decision))
        return by_scan


def pair_scope(db: Ledger, scope: Scope, book: RecipeBook) -> Pairing:
    """Pair a scope. The answer's scope is wider where a lot turns out to depend on its wafer ID's other lots."""
    stored = {scan.known.id: scan for scan in scans.in_scope(db, scope)}
    decisions = scopes.decisions_in(db, scope)
    withdrawn = scans.withdrawn_among(stored.values(), decisions)
    known = [scan.known for id, scan in stored.items() if id not in withdrawn]
    by_hand = [(decision.pre, decision.post) for decision in decisions if isinstance(decision, Paired)]
    pairs, waiting = pair_scans(known, lambda recipe: rules_of(book, recipe), by_hand)

    def is_inside(scan: KnownScan) -> bool:
        return scope.holds(scan.wafer_key, scan.lot_key)

    pairs = [pair for pair in pairs if is_inside(pair.post[0])]
    waiting = [wait for wait in waiting if is_inside(wait.scan)]
    # A post scan without a pre scan of its own lot may take one that names no lot, and other lots have a say in that.
    unsettled = {wait.scan.wafer_key for wait in waiting if wait.scan.phase == "post"}
    unsettled |= {scan.wafer_key for pair in pairs for scan in pair.pre if not is_inside(scan)}
    if wafers := unsettled & {scan.wafer_key for scan in known if not is_inside(scan)}:
        return pair_scope(db, scopes.scope_around(db, [*scope.groups, *((wafer, None) for wafer in wafers)]), book)
    return Pairing(scope, stored, decisions, pairs, waiting)


def rules_of(book: RecipeBook, name: str | None) -> Rules:
    recipe = book.recipe(name)
    return Rules(tuple(sorted({angle % 180 for angle in recipe.angles or ()})), recipe.reference)


def ids_of(scans: Iterable[KnownScan]) -> set[str]:
    """Every id that these scans have or have had."""
    return {id for scan in scans for id in (scan.id, *scan.former_ids)}
