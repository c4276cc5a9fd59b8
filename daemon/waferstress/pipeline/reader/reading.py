"""Takes each arrival to the reading that suits it, and records what came of that."""

import json
import logging
from dataclasses import dataclass
from importlib.util import find_spec

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.pipeline.reader import tables, tasks
from waferstress.pipeline.reader.growth import parts_and_wholes
from waferstress.pipeline.running import Run, TaskError, with_a_second_try
from waferstress.scan import label_key
from waferstress.settings.model import Settings
from waferstress.store.events import Facts, Labels, Read, short_id
from waferstress.store.ledger.of_scans import arrivals, decisions, wafers
from waferstress.store.ledger.of_scans.arrivals import Arrival
from waferstress.store.store import Store
from waferstress.version import VERSION

UPLOADS = "upload"
"""The source of files that people hand in. They are read with the default options."""

log = logging.getLogger(__name__)


def reader_digest(options: ReadOptions, holds: str = "scans") -> str:
    """Changes whenever another attempt at a rejected file could end differently."""
    return short_id(VERSION, options.model_dump_json(), holds, find_spec("SurfaceTopography") is not None)


@dataclass(frozen=True)
class Reader:
    store: Store
    settings: Settings
    run: Run

    def step(self) -> bool:
        """Read the next file. False when there is none."""
        with self.store.ledger() as db:
            arrival = arrivals.next_to_read(db)
        if arrival:
            self.take(arrival)
        return arrival is not None

    def take(self, arrival: Arrival) -> None:
        """Read an arrival and record that. A long table takes several calls."""
        with self.store.ledger() as db:
            event = arrivals.reading_by_another_source(db, arrival)
        if event:
            event = event.model_copy(update={"growth": tuple(parts_and_wholes(self.store, arrival))})
        elif (event := self._read(arrival, None, may_hold_many=arrival.row is None)) is None:
            return
        event = self._unless_it_disturbs_old_results(arrival, event)
        with self.store.ledger() as db:
            self.store.record(db, event)
        if event.table and event.table.drops:
            self.store.archive.remove(event.table.drops)
        if event.facts:
            log.info("%s is the %s scan of wafer %s", arrival.name, event.facts.phase, event.facts.wafer_id)
        elif event.reason:
            log.warning("%s: rejected %s", arrival.source, event.reason)

    def read_scan(self, arrival: Arrival, labels: Labels | None = None, options: ReadOptions | None = None) -> Read:
        """Read one scan without recording it. It gets the labels that people gave it, unless others are passed."""
        event = self._read(arrival, labels, options, may_hold_many=False)
        assert event is not None
        return event

    def _read(
        self, arrival: Arrival, labels: Labels | None, options: ReadOptions | None = None, *, may_hold_many: bool
    ) -> Read | None:
        source = next((source for source in self.settings.sources if source.name == arrival.source), None)
        holds, own_options = (source.holds, source.format) if source else ("scans", ReadOptions())
        is_known = bool(source or options) or arrival.source == UPLOADS
        options = options or tables.with_what_is_settled(self.store, arrival, own_options)
        event = Read(
            arrival=arrival.id,
            options=options.model_dump(mode="json", exclude_defaults=True),
            reader=reader_digest(own_options, holds),
        )
        where = (self.store.data_dir, arrival.sha256, arrival.name, options)
        found: dict[str, object]
        try:
            if arrival.damage:
                raise InputError(f"{arrival.name}: {arrival.damage}")
            if not is_known and any(other != options for other in self.settings.formats().values()):
                event = event.model_copy(update={"reader": ""})
                raise InputError(
                    f"{arrival.name}: the settings have no source '{arrival.source}' to say how it is read"
                )
            if holds == "thicknesses" and may_hold_many:
                found = {"thicknesses": with_a_second_try(self.run, tasks.read_thicknesses, *where)}
            elif may_hold_many and (new_rows := tables.look_for_rows(self.store, self.run, arrival, options)):
                if (save := tables.receive_rows(self.store, arrival, new_rows)) is None:
                    return None
                found = {"table": save}
            else:
                found = {"facts": self._facts(arrival, options, labels)}
        except InputError as error:
            place = f" ({arrival.place} of the file)" if arrival.row is not None else ""
            found = {"reason": f"{error}{place}".encode(errors="backslashreplace").decode()}
        except TaskError as error:  # With no reader noted, it is tried again at the next start.
            found = {"reason": f"{arrival.name}: it could not be read, because {error}", "reader": ""}
        growth = parts_and_wholes(self.store, arrival, only_rejected="table" in found)
        return event.model_copy(update={**found, "growth": tuple(growth)})

    def _facts(self, arrival: Arrival, options: ReadOptions, labels: Labels | None) -> Facts:
        def read_with(labels: Labels | None) -> Facts:
            where = (self.store.data_dir, arrival.sha256, arrival.name)
            return with_a_second_try(self.run, tasks.read_facts, *where, options, labels)

        if labels is not None:
            return read_with(labels if labels.stated() else None)
        with self.store.ledger() as db:
            labels = decisions.labels_for(db, [arrival.id])
        facts = read_with(labels)
        with self.store.ledger() as db:
            # A new copy of a relabelled scan is known only by the id that its own labels give it.
            later = None if labels else decisions.labels_for(db, [facts.scan_id])
        return read_with(later) if later else facts

    def _unless_it_disturbs_old_results(self, arrival: Arrival, event: Read) -> Read:
        """A file that only a newer release can read must not change a wafer's pairs by itself."""
        same_settings = json.loads(arrival.last_options or "{}") == event.options
        if not (event.facts and arrival.state == "retry" and same_settings and arrival.was_refused):
            return event
        with self.store.ledger() as db:
            if not wafers.has_results(db, label_key(event.facts.wafer_id), event.facts.lot):
                return event
        reason = (
            f"{arrival.name}: it can now be read, as a {event.facts.phase} scan of wafer {event.facts.wafer_id}, "
            "which has results already. To take it in all the same, relabel it with that wafer ID"
        )
        return event.model_copy(update={"facts": None, "reason": reason})
