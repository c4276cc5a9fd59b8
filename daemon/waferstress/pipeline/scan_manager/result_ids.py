"""Names a result by what it is made of, so that planning it twice, or in another order, gives one result.

The fields are a stored format. Those of version 1 always count, in this order. A field that came later counts only
where it has a value, which no older result has. So a new input never renames an old result.

The recipe's content is no part of the id: editing a recipe leaves old results alone.
"""

from waferstress.pairing.values import Pair
from waferstress.pipeline.scan_manager.pairs import Pairing
from waferstress.store.events import Facts, short_id

_INPUTS_OF_VERSION_1 = ("algorithm", "substrate", "substrate_thickness", "film_thickness", "wafer_diameter")


def result_id(pair: Pair, pairing: Pairing) -> str:
    sides = [
        [(scan.id, _header_fields(pairing.scans[scan.id].facts)) for scan in side] for side in (pair.pre, pair.post)
    ]
    warnings = [warning.code for warning in pair.warnings]
    corrections = [correction.at.timestamp() for correction in pairing.corrections_of(pair.post)]
    digest, post = short_id(sides, warnings, corrections), pair.post[0]
    return f"{post.time:%Y%m%d-%H%M}-{digest}" if post.time_is_stated else digest


def _header_fields(facts: Facts) -> tuple[object, ...]:
    later = sorted((name, value) for name, value in facts.inputs.items() if name not in _INPUTS_OF_VERSION_1)
    return (facts.recipe, *map(facts.inputs.get, _INPUTS_OF_VERSION_1), *later)
