"""Wafer IDs that may be each other's typing mistake. They are only ever suggested, never paired."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from waferstress.scan import label_key

_LOOK_ALIKES = str.maketrans("oil", "011")


def similar_ids(wafer_id: str, others: Iterable[str], most: int = 3) -> list[str]:
    """The closest first."""
    by_outline: dict[str, list[str]] = {}
    for other in sorted(set(others)):
        by_outline.setdefault(_outline(other), []).append(other)
    closest = get_close_matches(_outline(wafer_id), by_outline, n=most, cutoff=0.6)
    return [other for outline in closest for other in by_outline[outline]][:most]


def _outline(wafer_id: str) -> str:
    key = re.sub(r"[\W_]", "", label_key(wafer_id)).translate(_LOOK_ALIKES)
    return re.sub(r"^0+(?=\d)", "", key)
