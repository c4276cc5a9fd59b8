"""A stored pair's inputs: its scans' headers and its recipe, under the corrections that people have made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

from waferstress.inputs import Caution
from waferstress.pairing.values import Pair, agree
from waferstress.recipes import Choices, RecipeBook, Setup, set_up
from waferstress.scan import Header, label_key
from waferstress.store.arrivals import StoredScan
from waferstress.store.events import Corrected

Scans = Mapping[str, StoredScan]


@dataclass(frozen=True)
class Pairing:
    """Of the wafers in one scope."""

    scans: Scans
    pairs: Sequence[Pair]
    corrections: Sequence[Corrected]


def setup_of(pair: Pair, pairing: Pairing, book: RecipeBook) -> Setup:
    given = _given(pair, pairing.corrections)
    pre, post = (_joined_header([pairing.scans[scan.id].header() for scan in side]) for side in (pair.pre, pair.post))
    setup = set_up(pre, post, given, book, "reprocess")
    doubts = (*_read_differently(pair, pairing.scans), *_corrected_before(pair, pairing, given))
    return replace(setup, wafer_id=post.wafer_id, warnings=(*pair.warnings, *doubts, *setup.warnings))


def corrections_of(pair: Pair, corrections: Sequence[Corrected]) -> list[Corrected]:
    names = post_ids(pair)
    return [correction for correction in corrections if not names.isdisjoint(correction.posts)]


def _given(pair: Pair, corrections: Sequence[Corrected]) -> Choices:
    given = Choices()
    for correction in corrections_of(pair, corrections):
        given = (Choices() if correction.afresh else given).then(Choices.model_validate(correction.choices))
    return given


def _corrected_before(pair: Pair, pairing: Pairing, given: Choices) -> list[Caution]:
    """A correction belongs to one post scan, but a later scan of that wafer is likely to need it too."""
    post, names = pair.post[0], set()
    for other in pairing.pairs if pairing.corrections else ():
        earlier = other.post[0]
        same_lot = post.lot_key and (post.lot_key, label_key(post.wafer_id)) == (
            earlier.lot_key,
            label_key(earlier.wafer_id),
        )
        if earlier.time < post.time and (same_lot or pair.pre[0] in (*other.pre, *other.post)):
            corrected = _given(other, pairing.corrections).stated().keys()
            names |= corrected & {"substrate", "substrate_thickness", "wafer_diameter"}
            if other.pre == pair.pre and agree(earlier.step_key, post.step_key):
                names |= corrected & {"film_thickness"}
    if not (names := names - given.stated().keys()):
        return []
    message = (
        f"An earlier result of this wafer had its {' and '.join(sorted(names)).replace('_', ' ')} corrected, and this "
        "one has not. If the correction holds here too, reprocess with it."
    )
    return [Caution("corrected_before", message)]


def _read_differently(pair: Pair, scans: Scans) -> list[Caution]:
    pre, post = (scans[side[0].id].file for side in (pair.pre, pair.post))
    # A unit that only one reading was given may not have been needed by the other.
    stated = pre.options.keys() & post.options.keys() & {"xy_unit", "z_unit", "pixel_size"}
    changed = sorted(key for key in {"flip_y", "flip_z", *stated} if pre.options.get(key) != post.options.get(key))
    if pre.source != post.source or not changed:
        return []
    message = (
        f"The source's {' and '.join(changed)} changed between the two scans. If the tool itself did not change, "
        "the numbers are wrong: run `reprocess --reread` for this wafer."
    )
    return [Caution("read_differently", message)]


def post_ids(pair: Pair) -> set[str]:
    return {name for scan in pair.post for name in (scan.id, *scan.former_ids)}


def _joined_header(headers: Sequence[Header]) -> Header:
    names = [field.name for field in fields(Header)]
    return Header(**{name: value for header in reversed(headers) for name in names if (value := getattr(header, name))})
