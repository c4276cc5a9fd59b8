"""Follows a film beyond its deposition: through anneals, and to its removal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from waferstress.pairing.values import (
    KnownScan,
    Outcome,
    Pair,
    Waiting,
    agree,
    are_strangers,
    in_other_folders,
    same_line,
    shapes_differ,
)


def follow_films(outcomes: Sequence[Outcome], history: Sequence[KnownScan]) -> Iterator[Outcome]:
    """Tie each treated or removed film to its deposition. A treated one is then measured against the bare wafer."""
    if all(isinstance(each, Waiting) or each.film_change == "deposited" for each in outcomes):
        yield from outcomes
        return
    pairs = sorted((each for each in outcomes if isinstance(each, Pair)), key=lambda pair: pair.post[0].time)
    yield from (each for each in outcomes if not isinstance(each, Pair))
    # Only the latest of each kind, in order of time, so that a long series stays cheap.
    latest: dict[object, Pair] = {}
    for pair in pairs:
        if pair.film_change != "deposited" and pair.pre:
            last = next(
                (earlier for earlier in reversed(latest.values()) if _is_of_the_same_wafer(earlier, pair)), None
            )
            if last and last.film_change != "removed":
                pair = _after(last, pair)
            elif last is None and pair.film_change == "treated" and (bare := _unused_bare_scan(pair, history)):
                pair = replace(pair, pre=(bare,), before_step=pair.pre)
        post = pair.post[0]
        kind = (pair.film_change, pair.pre, pair.before_step, post.lot_key, post.angle_deg, post.home)
        latest.pop(kind, None)
        latest[kind] = pair
        yield pair


def _after(last: Pair, pair: Pair) -> Pair:
    """`last` is the film's previous result."""
    deposition = last.post if last.film_change == "deposited" else last.deposition
    has_bare_scan = last.pre and (last.film_change == "deposited" or last.before_step)
    if pair.film_change == "removed" or not has_bare_scan:
        return replace(pair, deposition=deposition)
    # A person may have paired it with the bare wafer already.
    before_step = (last.before_step or last.post) if pair.pre == last.pre else pair.pre
    warnings = {warning.code: warning for warning in (*last.warnings, *pair.warnings)}
    return replace(pair, pre=last.pre, before_step=before_step, deposition=deposition, warnings=(*warnings.values(),))


def _is_of_the_same_wafer(earlier: Pair, pair: Pair) -> bool:
    one, other = earlier.post[0], pair.post[0]
    same_lines = len(earlier.post) == len(pair.post) and same_line(one.angle_deg, other.angle_deg)
    is_rescan = earlier.film_change == pair.film_change and pair.pre in (earlier.pre, earlier.before_step)
    return same_lines and agree(one.lot_key, other.lot_key) and not in_other_folders(one, other) and not is_rescan


def _unused_bare_scan(pair: Pair, history: Sequence[KnownScan]) -> KnownScan | None:
    """The film was not measured as deposited, but the wafer was before it: W1_pre, W1_pre_anneal, W1_post_anneal."""
    before, post = pair.pre[0], pair.post[0]
    labels = (post.step_key, post.film_words)
    if len(pair.pre) > 1 or not any(labels) or (before.step_key, before.film_words) != labels:
        return None
    for scan in reversed(history):
        fits = agree(scan.lot_key, post.lot_key) and scan.angle_deg == before.angle_deg
        if fits and scan.time < before.time and (scan.step_key, scan.film_words) != labels:
            is_bare = scan.phase == "pre" and not are_strangers(scan, post) and shapes_differ(scan, before)
            return scan if is_bare else None
    return None
