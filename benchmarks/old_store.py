"""Fill an installation with years of results in minutes.

Exports, archive, ledger and result folders are all real. To save time nothing is synced, the old scans are small,
and one wafer's reading and numbers stand in for all.
"""

import json
import os
import threading
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial
from unittest import mock

from benchmarks.installation import Installation
from waferstress.formats.options import ReadOptions
from waferstress.pipeline import tasks
from waferstress.pipeline.intake import Intake
from waferstress.pipeline.reader import reader_digest
from waferstress.pipeline.reader.tasks import read_facts
from waferstress.pipeline.scan_manager import Planner, apply_settings
from waferstress.results.folders import checksums
from waferstress.runtime.sources import build_sources
from waferstress.settings.load import load_settings
from waferstress.store.events import Read, Received, Saved, short_id
from waferstress.store.ledger.of_results import jobs, revisions, stale_pages
from waferstress.store.ledger.of_results.states import Report
from waferstress.store.ledger.of_scans import scopes
from waferstress.store.store import Store, now
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Wafer

START = datetime(2020, 1, 1, tzinfo=UTC)
LOT_SIZE = 25


def fill(site: Installation, wafers: int) -> None:
    """Every lot uses the IDs W01 to W25 again, which is the hard case for pairing."""
    labels, tool = {}, Tool(lines=4, points=13)
    scans = {phase: tool.scan(Wafer("W01", lot="L0"), phase, START) for phase in ("pre", "post")}
    for index in range(wafers):
        wafer, lot = f"W{index % LOT_SIZE + 1:02}", f"L{index // LOT_SIZE}"
        for minutes, (phase, scan) in enumerate(scans.items()):
            time, name = START + timedelta(hours=index, minutes=minutes), f"{lot}-{wafer}_{phase}.csv"
            for old, new in (("W01", wafer), ("L0", lot), (START.isoformat(), time.isoformat())):
                scan = scan.replace(old.encode(), new.encode())
            (site.exports / name).write_bytes(scan)
            os.utime(site.exports / name, (time.timestamp(),) * 2)
            labels[name] = {"scan_id": short_id(name), "wafer_id": wafer, "lot": lot, "measured_at": time}
            labels[name]["points_id"] = short_id(name)
    with mock.patch("os.fsync"), closing(Store(site.data_dir)) as store:
        apply_settings(store, load_settings(site.config))
        _archive(site, store, len(labels))
        _read(store, labels)
        _analyse(site, store)


def _archive(site: Installation, store: Store, count: int) -> None:
    stop, left = threading.Event(), iter(range(count - 1, -1, -1))
    sink = Intake(store, "tool", lambda *_: None, lambda: None if next(left, 0) else stop.set())
    build_sources(load_settings(site.config), site.config.parent)["tool"].run(sink, stop)


def _read(store: Store, labels: dict[str, dict[str, object]]) -> None:
    models, events, reader = {}, [], reader_digest(ReadOptions())
    for event, _ in store.journal.read():
        assert isinstance(event, Received)
        if (phase := event.name.partition("_")[2]) not in models:
            models[phase] = read_facts(store.data_dir, event.sha256, event.name, ReadOptions())
        facts = models[phase].model_copy(update=labels[event.name])
        events.append(Read(arrival=event.id, options={}, reader=reader, facts=facts))
    store.journal.append(events)


def _analyse(site: Installation, store: Store) -> None:
    planner, files, saved = Planner(load_settings(site.config)), None, []
    with store.ledger() as db:
        while scope := scopes.next_unplanned(db):
            planner.plan(db, scope, partial(store.record, db), now())
        for result_id in revisions.all_ids(db):
            planned = revisions.plan(db, result_id)
            files = files or tasks.compute(store.data_dir, planned)
            document = json.loads(files["result.json"])
            document |= {"result_id": result_id, "wafer_id": planned.wafer_id, "lot": planned.lot}
            document["scans"]["post"]["measured_at"] = planned.post[0].time.isoformat()
            own = files | {"result.json": json.dumps(document).encode()}
            (site.results_dir / planned.folder).mkdir(parents=True)
            for name, data in own.items():
                (site.results_dir / planned.folder / name).write_bytes(data)
            jobs.finish(db, planned, document)
            jobs.mark_report(db, revisions.entry(db, result_id), Report.DRAWN)
            saved.append(Saved(result_id=result_id, checksums=checksums(own)))
        store.record(db, *saved)
        for page in stale_pages.newest(db, most=-1):
            stale_pages.mark_written(db, page)
