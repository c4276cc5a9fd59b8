"""`rebuild`: check the archive, and make again from it whatever else is missing or damaged."""

from dataclasses import dataclass, field

from waferstress.actions.workspace import Desk
from waferstress.durable import rename
from waferstress.errors import InputError
from waferstress.pipeline.intake import receive
from waferstress.pipeline.reader import read_next
from waferstress.pipeline.scan_manager import apply_settings
from waferstress.results.folders import intact_files
from waferstress.results.result import REPORT_FILE
from waferstress.store import revisions
from waferstress.store.events import Received
from waferstress.store.ledger import ledger_path, unmatched_path
from waferstress_drivers.source import Delivery


@dataclass
class Findings:
    new_ledger: bool = False
    scans_checked: int = 0
    results_whole: int = 0
    results_made: int = 0
    faults: list[str] = field(default_factory=list)


def rebuild_all(desk: Desk) -> Findings:
    store, findings = desk.store, Findings()
    findings.new_ledger = not ledger_path(store.data_dir).exists()
    if not store.ledger_is_sound():
        store.discard_ledger()
        findings.new_ledger = True
    if (unmatched := unmatched_path(store.data_dir)).exists():
        rename(unmatched, unmatched.with_suffix(".damaged"))
        findings.new_ledger = True
    _check_archive(desk, findings)
    apply_settings(store, desk.settings)
    while read_next(store, desk.settings.formats(), desk.sandbox):
        pass
    desk.plan_all()
    with store.ledger() as db:
        revisions.retry_set_aside(db)
        revisions.retry_reports(db)
        db.execute("UPDATE progress SET damaged = 0")
        result_ids = revisions.all_ids(db)
    for result_id in desk.progress(result_ids, "Checking results"):
        _check_result(desk, result_id, findings)
    desk.write_overview()
    desk.draw_missing(result_ids)
    return findings


def _check_archive(desk: Desk, findings: Findings) -> None:
    store, names = desk.store, {}
    on_disk = {path.name: path for path in store.archive.files()}
    for event, end in desk.progress(store.journal.read(), "Checking the journal"):
        if event is None:
            findings.faults.append(f"{store.journal.path}: the entry that ends at byte {end} is damaged")
        elif isinstance(event, Received):
            names[event.sha256] = event.name
    for sha256 in desk.progress(sorted(names.keys() | on_disk.keys()), "Checking scans"):
        findings.scans_checked += 1
        try:
            data = store.archive.get(sha256)
        except InputError as error:
            findings.faults.append(f"{names.get(sha256, 'A scan')}: {error}")
            continue
        if sha256 not in names:  # Its journal entry is damaged, or a crash came between the two.
            receive(store, "archive", Delivery(data, sha256, on_disk[sha256].stat().st_mtime))


def _check_result(desk: Desk, result_id: str, findings: Findings) -> None:
    with desk.store.ledger() as db:
        entry, job = revisions.entry(db, result_id), revisions.job(db, result_id)
    folder = desk.settings.results_dir / entry.folder
    if intact_files(folder, job.checksums):
        findings.results_whole += 1
        if entry.state != "done":
            desk.complete(result_id)
    elif desk.complete(result_id):
        (folder / REPORT_FILE).unlink(missing_ok=True)
        findings.results_made += 1
    elif job.checksums:  # A pair that never gave a result is for `status` to tell of.
        findings.faults.append(f"the result {entry.folder} could not be made again")
