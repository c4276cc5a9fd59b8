"""`check`: try the folders and every source, changing nothing."""

import os
from collections.abc import Iterator
from pathlib import Path

from waferstress.errors import WaferStressError, explain
from waferstress.queries.status import disk_problems
from waferstress.settings.model import Settings
from waferstress.store.ledger.opening import passes_a_quick_check, reading
from waferstress.store.presence import is_running, read_health
from waferstress_drivers.source import Health, Source


def check_folders(settings: Settings) -> Iterator[tuple[str, Health]]:
    for name, folder in (("data_dir", settings.data_dir), ("results_dir", settings.results_dir)):
        yield name, _folder(folder, running=is_running(settings.data_dir))
    try:
        with reading(settings.data_dir) as db:
            is_sound = passes_a_quick_check(db)
        if not is_sound:
            yield "ledger", Health(False, "it is damaged; `waferstress rebuild` makes it again from the archive")
    except (WaferStressError, OSError) as error:
        yield "ledger", Health(False, explain(error))


def check_source(name: str, source: Source, data_dir: Path) -> Health:
    """Try a source, or ask the running daemon: a second voice on a serial line would disturb a transfer."""
    if is_running(data_dir):
        for entry in read_health(data_dir).get("sources", []):
            if entry["name"] == name:
                return Health(entry["ok"], f"{entry['detail']} (as the running daemon reports)")
    return source.check()


def _folder(folder: Path, *, running: bool) -> Health:
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        return Health(False, f"{nearest} is a file, not a folder")
    if full := disk_problems(nearest):
        return Health(False, full[0])
    if os.access(nearest, os.W_OK | os.X_OK):
        return Health(True, f"{folder} can be written" if nearest == folder else f"{folder} will be made")
    if running and nearest == folder:
        return Health(True, f"{folder} is there; you may not write to it, which only the daemon needs to")
    return Health(False, f"{nearest} can't be written by this user; check as the service's user, or mend its rights")
