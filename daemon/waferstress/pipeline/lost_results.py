"""Results whose files have gone: noticing that, and having them again without changing a number under its old name."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from waferstress.results.folders import checksums
from waferstress.results.result import RESULT_FILE, to_json
from waferstress.store.events import Planned
from waferstress.store.ledger.of_results import current_results, jobs, revisions
from waferstress.store.ledger.of_results.jobs import Job
from waferstress.store.store import Store, now
from waferstress.version import VERSION

# Enough for weeks. Older results may have been cleared away on purpose, and are left to `rebuild`.
_RESULTS_TO_LOOK_FOR = 1000

log = logging.getLogger(__name__)


@dataclass
class FolderWatch:
    """Queues the latest results again when the results folder lacks them, as when a share drops or comes back."""

    store: Store
    results_dir: Path
    _folder: tuple[int, int] | None = None

    def step(self) -> bool:
        """Look once, and say whether anything was queued."""
        try:
            status = self.results_dir.stat()
        except OSError:
            return False
        folder = (status.st_dev, status.st_ino)
        if folder == self._folder and not self._missing(1):
            return False
        if missing := self._missing(_RESULTS_TO_LOOK_FOR):
            log.warning("%d results are missing from %s, and are made again", len(missing), self.results_dir)
            with self.store.ledger() as db:
                jobs.redo(db, missing)
        self._folder = folder
        return bool(missing)

    def _missing(self, among_the_latest: int) -> list[str]:
        with self.store.ledger() as db:
            latest = jobs.latest_done(db, among_the_latest)
        return [entry.id for entry in latest if not (self.results_dir / entry.folder).exists()]


def as_they_were(store: Store, job: Job, folder: Path, computed: Mapping[str, bytes]) -> dict[str, bytes] | None:
    """The very files that were once saved: each computed again, or left on disk, or from the ledger's copy."""
    candidates = list(computed.items())
    for name in computed:
        with suppress(OSError):
            candidates.append((name, (folder / name).read_bytes()))
    with store.ledger() as db:
        if document := current_results.document(db, job.plan.id):
            candidates.append((RESULT_FILE, to_json(document).encode() + b"\n"))
    saved = job.checksums or {}
    found = {name: data for name, data in candidates if checksums({name: data})[name] == saved.get(name)}
    return {name: found[name] for name in computed} if found.keys() == computed.keys() else None


def replace(store: Store, plan: Planned) -> None:
    """Give up a revision that can't be had as it was. If it is still wanted, a new one takes its place."""
    with store.ledger() as db:
        jobs.mark_lost(db, plan.id)
        entry, document = revisions.entry(db, plan.id), current_results.document(db, plan.id)
        if not entry.standing.is_wanted or revisions.is_replaced(db, entry):
            return
        why = (
            f"the files of revision {entry.revision} were lost or damaged, and computing it again with the same "
            f"inputs (waferstress {VERSION}) did not give the same numbers"
        )
        if document and (mean := document["stress_mpa"]["mean"]) is not None:
            why += f"; its mean stress was {mean:.6g} MPa"
        store.record(db, plan.replacement(revisions.next_number(db, entry), now(), (why,)))
    log.warning("wafer %s: %s", plan.wafer_id, why)
