"""Which results are of one and the same film, so that one thickness can't reach two."""

from collections import defaultdict
from collections.abc import Iterable

from waferstress.pairing.values import Pair, change_between, shapes_differ

_REMEASURED_WITHIN = 0.05


def films_of(pairs: Iterable[Pair]) -> list[list[Pair]]:
    """Group pairs that are surely of one film in one state: its lines, its remeasurements and its thermal cycle."""
    films: defaultdict[tuple[object, ...], list[Pair]] = defaultdict(list)
    last: dict[tuple[object, ...], tuple[Pair, int]] = {}
    for pair in sorted(pairs, key=lambda pair: (pair.post[0].time, pair.post[0].id)):
        labels = film_labels(pair)
        line = (labels, pair.post[0].angle_deg)
        earlier, number = last.get(line, (pair, 0))
        number += 0 if _is_the_same_film(earlier, pair) else 1
        last[line] = (pair, number)
        films[labels, number].append(pair)
    return list(films.values())


def film_labels(pair: Pair) -> tuple[object, ...]:
    """What the scans say of their film. Pairs that differ in this are of different films."""
    post = pair.post[0]
    named = post.step_key or sorted(post.film_words)
    return post.wafer_key, post.lot_key, str(named), post.film_thickness, pair.film_change


def _is_the_same_film(earlier: Pair, pair: Pair) -> bool:
    if (earlier.pre, earlier.before_step) != (pair.pre, pair.before_step):
        return False
    one, other = earlier.post[0], pair.post[0]
    if one.step_key or one.film_thickness or None not in (one.temperature_c, other.temperature_c):
        return True
    # With nothing to tell a second layer from a second measurement, the bending must be the same.
    change = change_between(pair.pre[0], one) if pair.pre else 0.0
    return not shapes_differ(one, other, change, _REMEASURED_WITHIN)
