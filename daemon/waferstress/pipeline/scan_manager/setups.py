"""A stored pair's inputs: its scans' headers and its recipe, under what was measured and what people have corrected."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

from waferstress.inputs import HEADER_INPUTS, INPUTS, Caution, inputs_about
from waferstress.pairing.values import KnownScan, Pair, agree
from waferstress.pipeline.scan_manager.corrections import combined, in_force
from waferstress.pipeline.scan_manager.pairs import Pairing
from waferstress.recipes import Choices, Setup, set_up
from waferstress.scan import Header
from waferstress.settings.model import Settings
from waferstress.store.events import Corrected
from waferstress.store.ledger.of_scans.scans import StoredScan

_LASTING = (inputs_about("wafer") | inputs_about("film")) - {"film_change", "assume_flat", "stress_limits_mpa"}
"""What a deposition's corrections also say of the film's later steps."""


def setup_of(pair: Pair, pairing: Pairing, settings: Settings) -> Setup:
    corrections = pairing.corrections_of(pair.post)
    given = combined(in_force(corrections))
    above = _measured(corrections)
    if pair.deposition:
        above["deposition"] = _from_the_deposition(pair, pairing)
    pre, post, before_step = (_header(side, pairing) for side in (pair.pre, pair.post, pair.before_step))
    assert post is not None
    setup = set_up(
        pre,
        post,
        given,
        settings.book(),
        "reprocess",
        above=above,
        below=settings.source_layer(pairing.scans[pair.post[0].id].file.source),
        before_step=before_step,
        recipe=pair.post[0].recipe,
    )
    doubts = (*_read_differently(pair, pairing.scans), *_corrected_before(pair, pairing, setup))
    return replace(setup, wafer_id=post.wafer_id, warnings=(*pair.warnings, *doubts, *setup.warnings))


def _measured(corrections: Sequence[Corrected]) -> dict[str, Choices]:
    """The measured thicknesses by their origin, the latest first."""
    layers: dict[str, Choices] = {}
    for each in corrections:
        if each.row:
            origin = f"thickness file {each.by}"
            layers[origin] = layers.pop(origin, Choices()).then(combined([each]))
    return dict(reversed(layers.items()))


def _from_the_deposition(pair: Pair, pairing: Pairing) -> Choices:
    """What is known of a treated or removed film from when it was deposited, unless its own scans say otherwise."""
    corrections = pairing.corrections_of(pair.deposition)
    header = vars(_header(pair.deposition, pairing))
    stated = {name: header[name] for name in HEADER_INPUTS if name in inputs_about("film") and header[name]}
    own = [vars(_header([scan], pairing)) for scan in (*pair.post, *(pair.before_step or pair.pre))]
    stated = {name: value for name, value in stated.items() if not any(each[name] for each in own)}
    # A correction overrules the header that it was made for, and so any later header that repeats that one.
    corrected = combined([*(each for each in corrections if each.row), *in_force(corrections)]).stated()
    stated |= {
        name: value
        for name, value in corrected.items()
        if all(each.get(name) in (None, header.get(name)) for each in own)
    }
    return Choices().model_copy(update={name: value for name, value in stated.items() if name in _LASTING})


def _corrected_before(pair: Pair, pairing: Pairing, setup: Setup) -> list[Caution]:
    """A correction belongs to one post scan, but a later scan of that wafer is likely to need it too."""
    post = pair.post[0]
    names: set[str] = set()
    for other in pairing.pairs if pairing.corrections else ():
        earlier = other.post[0]
        same_lot = post.lot_key and (post.lot_key, post.wafer_key) == (earlier.lot_key, earlier.wafer_key)
        if earlier.time < post.time and (same_lot or not set(pair.pre[:1]).isdisjoint((*other.pre, *other.post))):
            corrected = {name for each in in_force(pairing.corrections.of(other.post)) for name in each.choices}
            names |= corrected & inputs_about("wafer")
            if other.pre == pair.pre and agree(earlier.step_key, post.step_key):
                names |= corrected & inputs_about("film")
    settled = ("reprocess", "deposition", "thickness file")
    names = {name for name in names & set(HEADER_INPUTS) if not setup.origins.get(name, "").startswith(settled)}
    if not (names := names - {"film_change"}):
        return []
    message = (
        f"An earlier result of this wafer had its {' and '.join(INPUTS[name].label for name in sorted(names))} "
        "corrected, and this one has not. If the correction holds here too, reprocess with it."
    )
    return [Caution("corrected_before", message)]


def _read_differently(pair: Pair, scans: Mapping[str, StoredScan]) -> list[Caution]:
    pre, post = (scans[side[0].id].file for side in (pair.pre or pair.post, pair.post))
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


def _header(side: Sequence[KnownScan], pairing: Pairing) -> Header | None:
    """One header for the files of a scan. The first file that states a value counts."""
    headers = [vars(pairing.scans[scan.id].facts.header()) for scan in reversed(side)]
    names = [field.name for field in fields(Header)]
    stated = {name: header[name] for header in headers for name in names if header[name] is not None}
    return Header(**stated) if side else None
