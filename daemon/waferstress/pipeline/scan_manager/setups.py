"""A stored pair's inputs: its scans' headers and its recipe, under the corrections that people have made."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

from waferstress.inputs import HEADER_INPUTS, Caution, inputs_about
from waferstress.pairing.values import Pair, agree
from waferstress.pipeline.scan_manager.pairs import Pairing
from waferstress.recipes import Choices, RecipeBook, Setup, set_up
from waferstress.scan import Header
from waferstress.store.ledger.scans import StoredScan


def setup_of(pair: Pair, pairing: Pairing, book: RecipeBook) -> Setup:
    given = _given(pair, pairing)
    pre, post = (
        _joined_header([pairing.scans[scan.id].facts.header() for scan in side]) for side in (pair.pre, pair.post)
    )
    setup = set_up(pre, post, given, book, "reprocess")
    doubts = (*_read_differently(pair, pairing.scans), *_corrected_before(pair, pairing, given))
    return replace(setup, wafer_id=post.wafer_id, warnings=(*pair.warnings, *doubts, *setup.warnings))


def _given(pair: Pair, pairing: Pairing) -> Choices:
    given = Choices()
    for correction in pairing.corrections_of(pair.post):
        given = (Choices() if correction.afresh else given).then(Choices.model_validate(correction.choices))
    return given


def _corrected_before(pair: Pair, pairing: Pairing, given: Choices) -> list[Caution]:
    """A correction belongs to one post scan, but a later scan of that wafer is likely to need it too."""
    post, names = pair.post[0], set()
    for other in pairing.pairs if pairing.decisions else ():
        earlier = other.post[0]
        same_lot = post.lot_key and (post.lot_key, post.wafer_key) == (earlier.lot_key, earlier.wafer_key)
        if earlier.time < post.time and (same_lot or pair.pre[0] in (*other.pre, *other.post)):
            corrected = _given(other, pairing).stated().keys()
            names |= corrected & inputs_about("wafer") & set(HEADER_INPUTS)
            if other.pre == pair.pre and agree(earlier.step_key, post.step_key):
                names |= corrected & inputs_about("film") & set(HEADER_INPUTS)
    if not (names := names - given.stated().keys()):
        return []
    message = (
        f"An earlier result of this wafer had its {' and '.join(sorted(names)).replace('_', ' ')} corrected, and this "
        "one has not. If the correction holds here too, reprocess with it."
    )
    return [Caution("corrected_before", message)]


def _read_differently(pair: Pair, scans: Mapping[str, StoredScan]) -> list[Caution]:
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


def _joined_header(headers: Sequence[Header]) -> Header:
    names = [field.name for field in fields(Header)]
    return Header(**{name: value for header in reversed(headers) for name in names if (value := getattr(header, name))})
