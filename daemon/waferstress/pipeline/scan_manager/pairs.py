"""The pairs among the stored scans of one scope, as the rules and people's decisions give them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache, cached_property

from waferstress.pairing.films import films_of
from waferstress.pairing.manager import pair_scans
from waferstress.pairing.values import KnownScan, Pair, Rules, Waiting
from waferstress.pipeline.scan_manager.corrections import Corrections
from waferstress.pipeline.scan_manager.doubts import same_scan, thickness_doubtful
from waferstress.settings.model import Settings
from waferstress.store.events import Corrected, Decision, Paired
from waferstress.store.ledger import Ledger
from waferstress.store.ledger.of_scans import scans, scopes
from waferstress.store.ledger.of_scans.scans import StoredScan
from waferstress.store.ledger.of_scans.scopes import Scope

RulesOf = Callable[[str | None], Rules]


@dataclass(frozen=True)
class Pairing:
    """How the scans of one scope pair."""

    scope: Scope
    scans: Mapping[str, StoredScan]
    corrections: Corrections
    pairs: Sequence[Pair]
    waiting: Sequence[Waiting]

    @cached_property
    def films(self) -> list[list[Pair]]:
        return films_of(self.pairs)

    def corrections_of(self, posts: Iterable[KnownScan]) -> list[Corrected]:
        """People's corrections of these post scans, and the thicknesses that were measured of their film."""
        posts = list(posts)
        own = self.corrections.of(posts)
        shared = (each for post in posts for each in self._measured.get(post.id, ()))
        return [*{each.row: each for each in shared}.values(), *(each for each in own if not each.row)]

    @cached_property
    def _measured(self) -> Mapping[str, list[Corrected]]:
        by_post: dict[str, list[Corrected]] = {}
        for film in self.films if self.corrections.has_measurements else ():
            posts = [post for pair in film for post in pair.post]
            measured = [each for each in self.corrections.of(posts) if each.row]
            by_post.update(dict.fromkeys((post.id for post in posts), measured))
        return by_post


def pair_scope(db: Ledger, scope: Scope, rules_of: RulesOf) -> Pairing:
    """Pair a scope. The answer's scope is wider where a lot turns out to depend on its wafer ID's other lots."""
    stored = {scan.known.id: scan for scan in scans.in_scope(db, scope)}
    decisions = scopes.decisions_in(db, scope)
    withdrawn, corrections = scans.withdrawn_among(stored.values(), decisions), Corrections(decisions)
    known = [corrections.applied_to(scan.known) for id, scan in stored.items() if id not in withdrawn]
    pairs, waiting = pair_scans(known, rules_of, _by_hand(decisions))

    def is_inside(scan: KnownScan) -> bool:
        return scope.holds(scan.wafer_key, scan.lot_key)

    pairs = [pair for pair in pairs if is_inside(pair.post[0])]
    waiting = [wait for wait in waiting if is_inside(wait.scan)]
    # A post scan without a pre scan of its own lot may take one that names no lot, and other lots have a say in that.
    unsettled = {wait.scan.wafer_key for wait in waiting if wait.scan.phase == "post"}
    unsettled |= {scan.wafer_key for pair in pairs for scan in pair.pre if not is_inside(scan)}
    if wafers := unsettled & {scan.wafer_key for scan in known if not is_inside(scan)}:
        return pair_scope(db, scopes.scope_around(db, [*scope.groups, *((wafer, None) for wafer in wafers)]), rules_of)
    return _with_doubts(Pairing(scope, stored, corrections, pairs, waiting), scans.twins_in(db, scope))


def pairing_rules(settings: Settings) -> RulesOf:
    """The rules for each recipe's name."""
    book, max_age = settings.book(), timedelta(days=settings.pairing.max_age_days)

    @cache
    def rules_of(name: str | None) -> Rules:
        recipe = book.recipe(name)
        inputs = book.analysis.then(recipe)
        angles = tuple(sorted({angle % 180 for angle in recipe.angles or ()}))
        return Rules(angles, recipe.reference, inputs.film_change or "deposited", bool(inputs.assume_flat), max_age)

    return rules_of


def _by_hand(decisions: Sequence[Decision]) -> list[tuple[str | None, str]]:
    return [(None if each.undo else each.pre, each.post) for each in decisions if isinstance(each, Paired)]


def _with_doubts(pairing: Pairing, twins: Mapping[str, KnownScan]) -> Pairing:
    if not twins and not pairing.corrections.has_measurements:
        return pairing
    corrections = [pairing.corrections_of(pair.post) for pair in pairing.pairs]
    unmeasured = [pair for pair, made in zip(pairing.pairs, corrections, strict=True) if not any(c.row for c in made)]
    pairs = [
        replace(pair, warnings=(*pair.warnings, *same_scan(pair, twins), *thickness_doubtful(pair, made, unmeasured)))
        for pair, made in zip(pairing.pairs, corrections, strict=True)
    ]
    return replace(pairing, pairs=pairs)
