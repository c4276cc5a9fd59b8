"""A file that holds many scans, and may grow: each of its scans arrives by itself, and once."""

import hashlib
from datetime import UTC, datetime, timedelta

from waferstress.formats.options import ReadOptions
from waferstress.pipeline.reader import tasks
from waferstress.pipeline.reader.growth import parts_and_wholes
from waferstress.pipeline.reader.tasks import NewRows
from waferstress.pipeline.running import Run, with_a_second_try
from waferstress.store.events import Received, TableSave
from waferstress.store.events.files import arrival_id
from waferstress.store.ledger.of_scans import arrivals
from waferstress.store.ledger.of_scans.arrivals import Arrival
from waferstress.store.store import Store, now

_ROWS_FOR_A_TURN = 500


def look_for_rows(store: Store, run: Run, arrival: Arrival, options: ReadOptions) -> NewRows | None:
    """How a file's rows differ from its last save's. None for a file of one scan."""
    with store.ledger() as db:
        last = arrivals.last_save(db, arrival.source, arrival.name)
    before = (last[0].sha256, last[1].has_rested) if last else None
    save = (arrival.sha256, arrival.state == "resting")
    return with_a_second_try(run, tasks.new_rows, store.data_dir, arrival.name, options, save, before)


def receive_rows(store: Store, file: Arrival, found: NewRows) -> TableSave | None:
    """Archive a save's new rows. None while some are left for another turn."""

    def id_of(data: bytes) -> str:
        return arrival_id(file.source, file.name, hashlib.sha256(data).hexdigest(), is_row=True)

    with store.ledger() as db:
        added = [row for row in found.rows if not row.replaces and not arrivals.with_id(db, id_of(row.data))]
        last = arrivals.last_save(db, file.source, file.name)
        may_drop = last and found.has_all_old_rows and last[0].id != file.id and arrivals.is_only_owner(db, last[0])
        # An edit whose row is known is one that was undone, or one that an interrupted turn has received already.
        edited = [row for row in found.rows if row.replaces]
        unknown = [row for row in edited if not arrivals.with_id(db, id_of(row.data))]
    is_last_turn = len(added) + len(unknown) <= _ROWS_FOR_A_TURN
    rows = [*added, *edited] if is_last_turn else [*added, *unknown][:_ROWS_FOR_A_TURN]
    # While it had one scan or less, the file was read as an ordinary one. Its first row takes that reading's place.
    growth = () if last else parts_and_wholes(store, file)
    began_as = next((part for part, whole in growth if whole == file.id), None)
    saved_at = datetime.fromtimestamp(0, UTC) + timedelta(seconds=file.file_time)
    events = [
        Received(
            source=file.source,
            name=file.name,
            sha256=store.archive.put(row.data),
            size=len(row.data),
            received_at=now(),
            modified_at=saved_at,
            row=row.index,
            place=row.place,
            replaces=id_of(row.replaces) if row.replaces else began_as if row.index == 0 else None,
        )
        for row in rows
    ]
    if events:
        store.journal.append(events)
    if not is_last_turn:
        return None
    drops = last[0].sha256 if last and may_drop else None
    return TableSave(
        settled=found.settled, unfinished=found.unfinished, has_rested=file.state == "resting", drops=drops
    )


def with_what_is_settled(store: Store, arrival: Arrival, options: ReadOptions) -> ReadOptions:
    """A row is read with what its whole file tells, such as the order of day and month."""
    if arrival.row is None:
        return options
    with store.ledger() as db:
        last = arrivals.last_save(db, arrival.source, arrival.name)
    return options.model_copy(update=last[1].settled) if last else options
