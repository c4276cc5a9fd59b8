"""From the set of known scans to the pairs, and to the scans that wait."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from waferstress.inputs import Caution
from waferstress.pairing.angles import join, join_angles, join_records
from waferstress.pairing.past import Past
from waferstress.pairing.reference import choose
from waferstress.pairing.treatments import follow_films
from waferstress.pairing.values import KnownScan, Outcome, Pair, Rules, Waiting, agree, are_strangers, same_line

RulesOf = Callable[[str | None], Rules]


def pair_scans(
    scans: Iterable[KnownScan], rules_of: RulesOf, by_hand: Sequence[tuple[str | None, str]] = ()
) -> tuple[list[Pair], list[Waiting]]:
    """Find the pairs among some scans, whatever their order, and say why the others wait.

    `by_hand` holds the (pre, post) ids that people chose. The last for a post scan counts, and a pre of None undoes
    the earlier ones.
    """
    ordered = sorted(scans, key=lambda scan: (scan.time, scan.phase == "post", scan.id))
    by_id = {name: scan for scan in ordered for name in scan.former_ids} | {scan.id: scan for scan in ordered}
    chosen: dict[str, KnownScan] = {}
    for pre, post in by_hand:
        if post not in by_id:
            continue
        if pre in by_id:
            chosen[by_id[post].id] = by_id[pre]
        elif pre is None or by_id[post].rules_version > 1:
            # A choice that was overruled does not come back when the later one's pre scan is withdrawn.
            chosen.pop(by_id[post].id, None)
    histories: defaultdict[str, list[KnownScan]] = defaultdict(list)
    for scan in ordered:
        histories[scan.wafer_key].append(scan)

    outcomes = [outcome for history in histories.values() for outcome in _pair_wafer(history, rules_of, chosen)]
    pairs = [outcome for outcome in outcomes if isinstance(outcome, Pair)]
    waiting = [outcome for outcome in outcomes if isinstance(outcome, Waiting)]
    used = {scan.id for pair in pairs for scan in (*pair.pre, *pair.before_step)}
    return pairs, waiting + [wait for history in histories.values() for wait in _unused_pre_scans(history, used)]


def _pair_wafer(history: list[KnownScan], rules_of: RulesOf, chosen: dict[str, KnownScan]) -> list[Outcome]:
    past = Past()
    outcomes: list[Outcome] = []
    lines: defaultdict[tuple[tuple[float, ...], object], list[tuple[KnownScan, Outcome]]] = defaultdict(list)
    for scan in history:
        if scan.phase == "pre":
            past.add(scan)
            continue
        outcome, rules = _pair_post(scan, past, history, rules_of, chosen.get(scan.id))
        if isinstance(outcome, Pair):
            past.close(outcome)
            if outcome.film_change != rules.film_change:
                outcome = replace(outcome, film_change=rules.film_change)
        past.add(scan, rules.film_change)
        if scan.angle_deg is not None and any(same_line(scan.angle_deg, angle) for angle in rules.angles):
            lines[rules.angles, (scan.lot_key, scan.step_key)].append((scan, outcome))
        elif scan.is_record:
            lines[(), (scan.lot_key, scan.step_key)].append((scan, outcome))
        else:
            outcomes.append(outcome)
    for (angles, _), files in lines.items():
        outcomes += join_angles(files, angles, history) if angles else join_records(files, history)
    return list(follow_films(list(_one_lot_per_pre_scan(outcomes)), history))


def _pair_post(
    post: KnownScan, past: Past, history: list[KnownScan], rules_of: RulesOf, chosen: KnownScan | None
) -> tuple[Outcome, Rules]:
    """A post scan that names no recipe has its pre scan's, so the plain rules must find that one first."""
    plain_rules = Rules(max_age=rules_of(None).max_age)
    plain = _by_hand(chosen, post) if chosen else choose(post, post.angle_deg, past, history, plain_rules)
    rules = rules_of(post.recipe or (plain.pre[0].recipe if isinstance(plain, Pair) else None))
    if post.film_change is not None:
        rules = replace(rules, film_change=post.film_change)
    if post.assume_flat is not None:
        rules = replace(rules, assume_flat=post.assume_flat)
    if chosen or rules == plain_rules:
        return plain, rules
    # A post scan that holds every line may still have one pre file per angle.
    angles = rules.angles if rules.angles and post.angle_deg is None else (post.angle_deg,)
    return next(join([choose(post, angle, past, history, rules) for angle in angles], history)), rules


def _by_hand(pre: KnownScan, post: KnownScan) -> Pair:
    message = f"Paired by hand with scan {pre.id} of wafer {pre.wafer_id}. If that is wrong, pair it again."
    return Pair((pre,), (post,), (Caution("paired_by_hand", message),), by_hand=True)


def _one_lot_per_pre_scan(outcomes: list[Outcome]) -> Iterator[Outcome]:
    """A pre scan is of one wafer, whether or not it names a lot, so it can't serve post scans of two lots."""
    lots: defaultdict[str, set[str]] = defaultdict(set)
    for pair in outcomes:
        if isinstance(pair, Pair) and pair.pre and (lot := pair.post[0].lot_key):
            lots[pair.pre[0].id].add(lot)
    for outcome in outcomes:
        if isinstance(outcome, Pair) and outcome.pre and not outcome.by_hand and len(lots[outcome.pre[0].id]) > 1:
            reason = (
                f"Ambiguous: its pre scan ({outcome.pre[0].id}) is claimed by post scans of several lots, "
                "and can be of only one. Pair it by hand."
            )
            yield from (Waiting(post, reason) for post in outcome.post)
        else:
            yield outcome


def _unused_pre_scans(history: list[KnownScan], used: set[str]) -> Iterator[Waiting]:
    """The pre scans that wait for a post scan. One that a later pre scan has taken the place of does not."""
    later: defaultdict[str | None, dict[object, KnownScan]] = defaultdict(dict)
    for scan in reversed(history):
        if scan.phase == "pre" and scan.id in used:
            later[scan.lot_key][scan.step_key, scan.angle_deg, scan.home, scan.operator_key] = scan
        elif scan.phase == "pre":
            lots = [scan.lot_key, None] if scan.lot_key else list(later)
            rescans = (rescan for lot in lots for rescan in later[lot].values())
            if not any(_takes_the_place_of(rescan, scan) for rescan in rescans):
                yield Waiting(scan, "Waiting for its post scan.", None)


def _takes_the_place_of(rescan: KnownScan, scan: KnownScan) -> bool:
    if rescan.rules_version > 1 and are_strangers(rescan, scan):
        return False
    return agree(rescan.step_key, scan.step_key) and same_line(rescan.angle_deg, scan.angle_deg)
