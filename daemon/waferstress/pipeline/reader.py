"""The second stage: archived bytes become a known scan, or a rejected file with its reason."""

import hashlib
import logging
from collections.abc import Iterator, Mapping
from importlib.util import find_spec

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.pipeline import tasks
from waferstress.pipeline.running import Run, TaskError, with_a_second_try
from waferstress.store.events import Read, short_id
from waferstress.store.ledger import arrivals
from waferstress.store.ledger.arrivals import Arrival
from waferstress.store.store import Store
from waferstress.version import VERSION

_VERSIONS_TO_COMPARE = 3
_NOTHING = hashlib.sha256(b"").hexdigest()

log = logging.getLogger(__name__)


def reader_digest(options: ReadOptions) -> str:
    """Changes whenever another attempt at a rejected file could end differently."""
    return short_id(VERSION, options.model_dump_json(), find_spec("SurfaceTopography") is not None)


def read_next(store: Store, formats: Mapping[str, ReadOptions], run: Run) -> bool:
    """Read the next file. False when there is none."""
    with store.ledger() as db:
        if (arrival := arrivals.next_to_read(db)) is None:
            return False
        twin = arrivals.reading_by_another_source(db, arrival)
    if twin:
        event = twin.model_copy(update={"growth": tuple(_growth(store, arrival))})
    else:
        event = read(store, arrival, formats, run)
    with store.ledger() as db:
        store.record(db, event)
    if event.facts:
        log.info("%s is the %s scan of wafer %s", arrival.name, event.facts.phase, event.facts.wafer_id)
    else:
        log.warning("%s: rejected %s", arrival.source, event.reason)
    return True


def read(store: Store, arrival: Arrival, formats: Mapping[str, ReadOptions], run: Run) -> Read:
    options = formats.get(arrival.source, ReadOptions())
    facts, reason, reader = None, None, reader_digest(options)
    try:
        if arrival.damage:
            raise InputError(f"{arrival.name}: {arrival.damage}")
        if arrival.source not in formats and any(other != options for other in formats.values()):
            reader = ""
            raise InputError(f"{arrival.name}: the settings have no source '{arrival.source}' to say how it is read")
        facts = with_a_second_try(run, tasks.read_facts, store.data_dir, arrival.sha256, arrival.name, options)
    except InputError as error:
        reason = str(error)
    except TaskError as error:
        reason, reader = f"{arrival.name}: it could not be read, because {error}", ""  # Tried again at the next start.
    return Read(
        arrival=arrival.id,
        options=options.model_dump(mode="json", exclude_defaults=True),
        reader=reader,
        facts=facts,
        reason=reason and reason.encode(errors="backslashreplace").decode(),
        growth=tuple(_growth(store, arrival)),
    )


def _growth(store: Store, arrival: Arrival) -> Iterator[tuple[str, str]]:
    """Of two files under one name, one that merely begins the other was caught half-written."""
    with store.ledger() as db:
        others = arrivals.earlier_under_its_name(db, arrival, _VERSIONS_TO_COMPARE)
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
