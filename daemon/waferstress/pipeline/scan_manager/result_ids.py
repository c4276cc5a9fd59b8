"""Names a result by what it is made of, so that planning it twice, or in another order, gives one result.

The fields are a stored format. Those of version 1 always count, in this order. A field that came later counts only
where it has a value, which no older result has. So a new input never renames an old result.

The recipe's content is no part of the id: editing a recipe leaves old results alone.
"""

from collections.abc import Sequence

from waferstress.pairing.films import film_labels
from waferstress.pairing.values import KnownScan, Pair
from waferstress.pipeline.scan_manager.pairs import Pairing
from waferstress.store.events import Facts, short_id

_INPUTS_OF_VERSION_1 = ("algorithm", "substrate", "substrate_thickness", "film_thickness", "wafer_diameter")


def result_id(pair: Pair, pairing: Pairing) -> str:
    def scans(side: Sequence[KnownScan]) -> list[object]:
        return [(scan.id, _header_fields(pairing.scans[scan.id].facts)) for scan in side]

    def corrections(posts: Sequence[KnownScan]) -> list[object]:
        return [correction.row or correction.at.timestamp() for correction in pairing.corrections_of(posts)]

    version_1 = ([scans(pair.pre), scans(pair.post)], [each.code for each in pair.warnings], corrections(pair.post))
    later = {}
    if pair.before_step or pair.deposition:
        later = {
            "before_step": scans(pair.before_step),
            "deposition": scans(pair.deposition) + corrections(pair.deposition),
        }
    digest, post = short_id(*version_1, *later.items()), pair.post[0]
    return f"{post.time:%Y%m%d-%H%M}-{digest}" if post.time_is_stated else digest


def series_name(pair: Pair) -> str:
    """The same for the results of one film against one reference."""
    scans = [[scan.id for scan in side] for side in (pair.pre, pair.before_step)]
    return "series-" + short_id(scans, [scan.angle_deg for scan in pair.post], film_labels(pair))


def _header_fields(facts: Facts) -> tuple[object, ...]:
    later = {name: value for name, value in facts.inputs.items() if name not in _INPUTS_OF_VERSION_1}
    if facts.temperature_c is not None:
        later["temperature_c"] = facts.temperature_c
    return (facts.recipe, *map(facts.inputs.get, _INPUTS_OF_VERSION_1), *sorted(later.items()))
