"""Tells a file that was caught half-written from another file of the same name."""

import hashlib
from collections.abc import Iterator

from waferstress.errors import InputError
from waferstress.store.ledger.of_scans import arrivals
from waferstress.store.ledger.of_scans.arrivals import Arrival
from waferstress.store.store import Store

_VERSIONS_TO_COMPARE = 3
_NOTHING = hashlib.sha256(b"").hexdigest()


def parts_and_wholes(store: Store, arrival: Arrival, *, only_rejected: bool = False) -> Iterator[tuple[str, str]]:
    """(part, whole) arrivals. Of two files under one name, one that merely begins the other is a part of it."""
    if arrival.row is not None:
        return
    with store.ledger() as db:
        others = arrivals.earlier_under_its_name(db, arrival, _VERSIONS_TO_COMPARE)
    others = [other for other in others if other.state in ("rejected", "retry") or not only_rejected]
    if not others or (ours := _written_part(store, arrival)) is None:
        return
    for other in others:
        if (theirs := _written_part(store, other)) is None:
            continue
        if ours.startswith(theirs):
            yield other.id, arrival.id
        elif theirs.startswith(ours):
            yield arrival.id, other.id


def _written_part(store: Store, arrival: Arrival) -> bytes | None:
    if arrival.damage and arrival.sha256 == _NOTHING:  # Too large to take: it stands for bytes that we never saw.
        return None
    try:
        # Windows gives a copy its full length first, and fills it in afterwards.
        return store.archive.get(arrival.sha256).rstrip(b"\0")
    except (InputError, OSError):
        return None
