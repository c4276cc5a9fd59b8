"""The state of the whole service, as `status` tells it."""

import shutil
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from waferstress.errors import StoreError
from waferstress.settings.load import fingerprint
from waferstress.store.ledger import progress, reading
from waferstress.store.ledger.connection import unmatched_path
from waferstress.store.ledger.of_results import outstanding
from waferstress.store.presence import is_running, read_health

_LEAST_FREE_MB = 50
_CHECK_THE_ARCHIVE = "scans or corrections may be missing. Restore it if need be, then run `waferstress rebuild`"
_LISTS = {"waiting": outstanding.waiting, "rejected": outstanding.rejected, "set_aside": outstanding.set_aside}


def service_status(data_dir: Path, results_dir: Path, source_names: Iterable[str]) -> dict[str, Any]:
    running = is_running(data_dir)
    health = read_health(data_dir) if running else {}
    unknown = {"ok": None, "detail": "starting" if running else "not running", "since": None}
    sources = health.get("sources", [{"name": name, **unknown} for name in source_names])
    problems = [*health.get("problems", []), *disk_problems(data_dir, results_dir)]
    if unapplied := unapplied_settings(data_dir):
        problems.append(unapplied)
    counts: dict[str, int | None] = dict.fromkeys(outstanding.COUNTS)
    lists: dict[str, list[dict[str, Any]]] = {name: [] for name in _LISTS}
    try:
        with reading(data_dir) as db:
            counts |= outstanding.counts(db)
            if damaged := progress.damaged_entries(db):
                problems.append(f"{damaged} entries of the archive's journal are damaged; {_CHECK_THE_ARCHIVE}")
            lists = {name: [asdict(item) for item in query(db)] for name, query in _LISTS.items()}
    except StoreError as error:
        problems.append(str(error))
    if unmatched_path(data_dir).exists():
        problems.append(f"the archive's journal was replaced or cut short; {_CHECK_THE_ARCHIVE}")
    if counts["reports_failed"]:
        problems.append(f"{counts['reports_failed']} reports could not be drawn; `waferstress rebuild` tries again")
    needs_person = (
        not running
        or bool(problems)
        or any(source["ok"] is False for source in sources)
        or any(item["needs_person"] for items in lists.values() for item in items)
    )
    return {
        "running": running,
        "needs_person": needs_person,
        "pid": health.get("pid"),
        "started_at": health.get("started_at"),
        "problems": problems,
        "sources": sources,
        **counts,
        **lists,
    }


def change_count(data_dir: Path) -> int:
    """A number that moves with every arrival, result and decision. It is cheap enough to poll."""
    with reading(data_dir) as db:
        return progress.changes(db)


def unapplied_settings(data_dir: Path) -> str | None:
    """A sentence if the running daemon still goes by an older content of its settings file."""
    in_force = read_health(data_dir).get("settings") if is_running(data_dir) else None
    if not in_force or fingerprint(Path(in_force["path"])) in (None, in_force["fingerprint"]):
        return None
    return (
        f"{in_force['path']} is newer than the settings that the daemon uses; "
        "reload them with `sudo systemctl reload waferstress` or SIGHUP"
    )


def disk_problems(*folders: Path) -> list[str]:
    return [
        f"the disk of {folder} is full or nearly so ({free:.0f} MB free); make room"
        for folder in folders
        if folder.is_dir() and (free := shutil.disk_usage(folder).free / 1e6) < _LEAST_FREE_MB
    ]
