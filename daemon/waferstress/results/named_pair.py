"""A pair that a person names, where no scan manager has checked that the two belong together."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from waferstress.inputs import INPUTS, Caution, Inputs, Revision
from waferstress.recipes import Choices, RecipeBook, set_up
from waferstress.results.build import make_result
from waferstress.results.result import Result
from waferstress.scan import Header, Scan, label_key

_INPUTS_IN_EVERY_ID = 13


def analyse_pair(pre: Scan, post: Scan, given: Choices, book: RecipeBook, given_by: str) -> Result:
    setup = set_up(pre.header, post.header, given, book, given_by)
    setup = replace(setup, warnings=(*_doubts(pre.header, post.header), *setup.warnings))
    digest = hashlib.sha256(_spelled_for_id(setup.inputs).encode())
    for values in (pre.x, pre.y, pre.z, post.x, post.y, post.z):
        digest.update(values.tobytes())
    return make_result(pre, post, setup, Revision(digest.hexdigest()[:12], datetime.now().astimezone()))


def _spelled_for_id(inputs: Inputs) -> str:
    """A later input counts only where it is set, so that declaring one renames no result."""
    counted = [
        f"{name}={getattr(inputs, name)!r}"
        for place, (name, declared) in enumerate(INPUTS.items())
        if place < _INPUTS_IN_EVERY_ID or getattr(inputs, name) != declared.default
    ]
    return f"Inputs({', '.join(counted)})"


def _doubts(pre: Header, post: Header) -> Iterator[Caution]:
    for name, word in (("wafer_id", "wafer"), ("lot", "lot")):
        before, after = getattr(pre, name), getattr(post, name)
        if before and after and label_key(before) != label_key(after):
            message = f"The pre scan is of {word} '{before}' and the post scan of {word} '{after}'. Check the files."
            yield Caution("different_wafers", message)
    cure = "If the two were given the wrong way round, every sign is reversed: swap them."
    if pre.measured_at and post.measured_at and pre.measured_at > post.measured_at:
        yield Caution("scans_swapped", f"The pre scan was measured after the post scan. {cure}")
    elif pre.phase == "post" and post.phase == "pre":
        yield Caution("scans_swapped", f"The pre scan is marked post, and the post scan pre. {cure}")
