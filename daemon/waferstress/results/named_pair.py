"""A pair that a person names, where no scan manager has checked that the two belong together."""

import hashlib
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from waferstress.errors import InputError
from waferstress.inputs import INPUTS, Inputs, Revision
from waferstress.recipes import Choices, RecipeBook, set_up
from waferstress.results.build import make_result
from waferstress.results.checks import about_named_scans
from waferstress.results.result import Result
from waferstress.scan import Scan

_INPUTS_IN_EVERY_ID = 13


def analyse_pair(
    pre: Scan | None, post: Scan, given: Choices, book: RecipeBook, given_by: str, *, bare: Scan | None = None
) -> Result:
    """`pre` may be None under `assume_flat`. For a treated film, `bare` is the scan from before its deposition."""
    if bare and not pre:
        raise InputError("beside the bare wafer's scan, give the scans from before and after the treatment")
    reference, before_step = (bare, pre) if bare else (pre, None)
    header, header_before_step = (scan.header if scan else None for scan in (reference, before_step))
    setup = set_up(header, post.header, given, book, given_by, before_step=header_before_step)
    if not reference and not setup.inputs.assume_flat:
        raise InputError("there is no pre scan; give one, or set assume_flat to compare with a plane")
    if bare and setup.inputs.film_change != "treated":
        raise InputError("a third scan, of the bare wafer, is for a treated film only; set film_change to treated")
    scans = [scan for scan in (reference, before_step, post) if scan]
    doubts = dict.fromkeys(doubt for both in pairwise(scans) for doubt in about_named_scans(*both))
    setup = replace(setup, warnings=(*doubts, *setup.warnings))
    revision = Revision(_result_id(scans, setup.inputs), datetime.now().astimezone())
    return make_result(reference, post, setup, revision, before_step)


def _result_id(scans: list[Scan], inputs: Inputs) -> str:
    """A later input counts only where it is set, so that declaring one renames no result."""
    counted = [
        f"{name}={getattr(inputs, name)!r}"
        for place, (name, declared) in enumerate(INPUTS.items())
        if place < _INPUTS_IN_EVERY_ID or getattr(inputs, name) != declared.default
    ]
    digest = hashlib.sha256(f"Inputs({', '.join(counted)})".encode())
    for scan in scans:
        for values in (scan.x, scan.y, scan.z):
            digest.update(values.tobytes())
        for record in scan.records:
            digest.update(repr((record.angle_deg, record.curvature)).encode())
    return digest.hexdigest()[:12]
