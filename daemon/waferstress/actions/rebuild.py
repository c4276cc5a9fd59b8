"""`rebuild`: check the archive, and make again from it whatever else is missing or damaged."""

from dataclasses import dataclass, field

from waferstress.actions.workspace import Workspace
from waferstress.durable import rename
from waferstress.errors import InputError
from waferstress.pipeline.intake import receive
from waferstress.pipeline.reader import Reader
from waferstress.pipeline.scan_manager import apply_settings
from waferstress.results.folders import intact_files
from waferstress.results.result import REPORT_FILE
from waferstress.store.events import Read, Received
from waferstress.store.ledger import progress
from waferstress.store.ledger.connection import ledger_path, unmatched_path
from waferstress.store.ledger.of_results import jobs, revisions, stale_pages
from waferstress.store.ledger.of_results.states import Progress, Report
from waferstress_drivers.source import Delivery


@dataclass
class Findings:
    new_ledger: bool = False
    scans_checked: int = 0
    results_whole: int = 0
    results_made: int = 0
    results_lost: list[str] = field(default_factory=list)
    """The folders of revisions that were gone, and that today's program does not compute the same."""
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def rebuild(workspace: Workspace) -> Findings:
    store, findings = workspace.store, Findings()
    findings.new_ledger = not ledger_path(store.data_dir).exists()
    if not store.ledger_is_sound():
        store.discard_ledger()
        findings.new_ledger = True
    if (unmatched := unmatched_path(store.data_dir)).exists():
        rename(unmatched, unmatched.with_suffix(".damaged"))
        findings.new_ledger = True
    _check_archive(workspace, findings)
    apply_settings(store, workspace.settings)
    while Reader(store, workspace.settings, workspace.run).step():
        pass
    workspace.plan_all()
    with store.ledger() as db:
        jobs.retry_set_aside(db)
        jobs.retry_failed_reports(db)
        stale_pages.mark_all(db)
        progress.forget_damaged_entries(db)
        result_ids = revisions.all_ids(db)
    for result_id in workspace.track(result_ids, "Checking results"):
        _check_result(workspace, result_id, findings)
    workspace.plan_all()
    with store.ledger() as db:
        checked, result_ids = set(result_ids), revisions.all_ids(db)
    for result_id in result_ids:
        if result_id not in checked:  # It takes the place of a lost one.
            _check_result(workspace, result_id, findings)
    findings.warnings = workspace.write_pages()
    return findings


def _check_archive(workspace: Workspace, findings: Findings) -> None:
    store, names = workspace.store, {}
    on_disk = {path.name: path for path in store.archive.files()}
    for event, end in workspace.track(store.journal.read(), "Checking the journal"):
        if event is None:
            findings.faults.append(f"{store.journal.path}: the entry that ends at byte {end} is damaged")
        elif isinstance(event, Received):
            names[event.sha256] = event.name
        elif isinstance(event, Read) and event.table and event.table.drops and event.table.drops not in on_disk:
            names.pop(event.table.drops, None)
    for sha256 in workspace.track(sorted(names.keys() | on_disk.keys()), "Checking scans"):
        findings.scans_checked += 1
        try:
            data = store.archive.get(sha256)
        except InputError as error:
            findings.faults.append(f"{names.get(sha256, 'A scan')}: {error}")
            continue
        if sha256 not in names:  # Its journal entry is damaged, or a crash came between the two.
            receive(store, "archive", Delivery(data, sha256, on_disk[sha256].stat().st_mtime))


def _check_result(workspace: Workspace, result_id: str, findings: Findings) -> None:
    with workspace.store.ledger() as db:
        entry, job = revisions.entry(db, result_id), jobs.job(db, result_id)
    folder = workspace.settings.results_dir / entry.folder
    if intact_files(folder, job.checksums):
        findings.results_whole += 1
        if entry.progress != Progress.DONE:
            workspace.complete(result_id)
        if not (folder / REPORT_FILE).exists():
            _have_its_report_drawn(workspace, result_id)
    elif workspace.complete(result_id):
        (folder / REPORT_FILE).unlink(missing_ok=True)
        _have_its_report_drawn(workspace, result_id)
        findings.results_made += 1
    elif job.checksums:  # A pair that never gave a result is for `status` to tell of.
        with workspace.store.ledger() as db:
            is_lost = revisions.entry(db, result_id).progress == Progress.LOST
        if is_lost:
            findings.results_lost.append(entry.folder)
        else:
            findings.faults.append(f"the result {entry.folder} could not be made again")


def _have_its_report_drawn(workspace: Workspace, result_id: str) -> None:
    with workspace.store.ledger() as db:
        jobs.mark_report(db, revisions.entry(db, result_id), Report.DUE)
