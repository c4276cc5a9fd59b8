"""From the set of known scans to the pairs, and to the scans that wait."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from waferstress.inputs import Caution
from waferstress.pairing.angles import Outcome, join, join_angles
from waferstress.pairing.reference import Past, choose
from waferstress.pairing.values import KnownScan, Pair, Rules, Waiting, agree, same_line

RulesOf = Callable[[str | None], Rules]


def pair_scans(
    scans: Iterable[KnownScan], rules_of: RulesOf, by_hand: Sequence[tuple[str, str]] = ()
) -> tuple[list[Pair], list[Waiting]]:
    """Find the pairs among some scans, whatever their order, and say why the others wait.

    `by_hand` holds the (pre, post) ids that people chose. The last for a post scan counts.
    """
    ordered = sorted(scans, key=lambda scan: (scan.time, scan.phase == "post", scan.id))
    by_id = {name: scan for scan in ordered for name in scan.former_ids} | {scan.id: scan for scan in ordered}
    chosen = {by_id[post].id: by_id[pre] for pre, post in by_hand if pre in by_id and post in by_id}
    histories: defaultdict[str, list[KnownScan]] = defaultdict(list)
    for scan in ordered:
        histories[scan.wafer_key].append(scan)

    outcomes = [outcome for history in histories.values() for outcome in _pair_wafer(history, rules_of, chosen)]
    pairs = [outcome for outcome in outcomes if isinstance(outcome, Pair)]
    waiting = [outcome for outcome in outcomes if isinstance(outcome, Waiting)]
    used = {scan.id for pair in pairs for scan in pair.pre}
    return pairs, waiting + [wait for history in histories.values() for wait in _unused_pre_scans(history, used)]


def _pair_wafer(history: list[KnownScan], rules_of: RulesOf, chosen: dict[str, KnownScan]) -> list[Outcome]:
    past = Past()
    outcomes: list[Outcome] = []
    lines: defaultdict[tuple[tuple[float, ...], object], list[tuple[KnownScan, Outcome]]] = defaultdict(list)
    for scan in history:
        if scan.phase == "post":
            outcome, rules = _pair_post(scan, past, history, rules_of, chosen.get(scan.id))
            if scan.angle_deg is not None and any(same_line(scan.angle_deg, angle) for angle in rules.angles):
                lines[rules.angles, (scan.lot_key, scan.step_key)].append((scan, outcome))
            else:
                outcomes.append(outcome)
        past.add(scan)
    outcomes += [outcome for (angles, _), files in lines.items() for outcome in join_angles(files, angles, history)]
    return list(_one_lot_per_pre_scan(outcomes))


def _pair_post(
    post: KnownScan, past: Past, history: list[KnownScan], rules_of: RulesOf, chosen: KnownScan | None
) -> tuple[Outcome, Rules]:
    plain = _by_hand(chosen, post) if chosen else choose(post, post.angle_deg, past, history, layered=False)
    rules = rules_of(post.recipe or (plain.pre[0].recipe if isinstance(plain, Pair) else None))
    if chosen or rules == Rules():
        return plain, rules
    # A post scan that holds every line may still have one pre file per angle.
    angles = rules.angles if rules.angles and post.angle_deg is None else (post.angle_deg,)
    lines = [choose(post, angle, past, history, layered=rules.reference == "previous") for angle in angles]
    return next(join(lines, history)), rules


def _by_hand(pre: KnownScan, post: KnownScan) -> Pair:
    message = f"Paired by hand with scan {pre.id} of wafer {pre.wafer_id}. If that is wrong, run `pair` again."
    return Pair((pre,), (post,), (Caution("paired_by_hand", message),), by_hand=True)


def _one_lot_per_pre_scan(outcomes: list[Outcome]) -> Iterator[Outcome]:
    """A pre scan without a lot is still of one wafer, so it can't serve post scans of two lots."""
    lots: defaultdict[str, set[str]] = defaultdict(set)
    for pair in outcomes:
        if isinstance(pair, Pair) and (lot := pair.post[0].lot_key):
            lots[pair.pre[0].id].add(lot)
    for outcome in outcomes:
        if isinstance(outcome, Pair) and not outcome.by_hand and len(lots[outcome.pre[0].id]) > 1:
            reason = (
                f"Ambiguous: its pre scan ({outcome.pre[0].id}) names no lot, and post scans of several lots "
                "could be of that wafer. Choose with `waferstress pair`."
            )
            yield from (Waiting(post, reason) for post in outcome.post)
        else:
            yield outcome


def _unused_pre_scans(history: list[KnownScan], used: set[str]) -> Iterator[Waiting]:
    """Those that a later pre scan has taken the place of are not waiting for anything."""
    later: defaultdict[str | None, dict[object, KnownScan]] = defaultdict(dict)
    for scan in reversed(history):
        if scan.phase == "pre" and scan.id in used:
            later[scan.lot_key][scan.step_key, scan.angle_deg] = scan
        elif scan.phase == "pre":
            lots = [scan.lot_key, None] if scan.lot_key else list(later)
            rescans = (rescan for lot in lots for rescan in later[lot].values())
            if not any(agree(r.step_key, scan.step_key) and same_line(r.angle_deg, scan.angle_deg) for r in rescans):
                yield Waiting(scan, "Waiting for its post scan.", None)
