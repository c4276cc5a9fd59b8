"""Warn where the headers of a pair state different values for what can't have changed."""

import math
from collections.abc import Iterator, Mapping

from waferstress.inputs import HEADER_INPUTS, INPUTS, Caution, describe_input
from waferstress.scan import FilmChange, Header
from waferstress.substrates import find_substrate


def disagreements(
    pre: Header, post: Header, origins: Mapping[str, str], film_change: FilmChange | None
) -> Iterator[Caution]:
    """A value that a person has given settles the matter, and is not warned of."""
    names = [name for name in HEADER_INPUTS if INPUTS[name].about == "wafer"]
    if film_change == "removed":
        # After a partial etch the post scan may state what is left, where the stress needs what was taken off.
        names.append("film_thickness")
    for name in names:
        before, after = getattr(pre, name), getattr(post, name)
        if origins.get(name) == "post scan" and before and not _same(before, after):
            before, after = (each if isinstance(each, str) else describe_input(name, each) for each in (before, after))
            yield Caution(
                "scans_disagree",
                f"The {INPUTS[name].label} is {before} in the pre scan and {after} in the post scan. "
                "The post scan's was used; if it is wrong, reprocess with the right one.",
            )


def _same(before: str | float, after: str | float) -> bool:
    if isinstance(before, str) or isinstance(after, str):
        return _substrate_name(str(before)) == _substrate_name(str(after))
    return math.isclose(before, after, rel_tol=0.005)


def _substrate_name(text: str) -> str:
    try:
        return find_substrate(text).name
    except ValueError:
        return text.casefold()
