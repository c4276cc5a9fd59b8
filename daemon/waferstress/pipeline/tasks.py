"""The worker's heavy work, which runs in a child process. Imports are local, so that the daemon itself stays small."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from waferstress.formats.options import ReadOptions
from waferstress.pipeline.reader.tasks import load_scan
from waferstress.results.result import result_files
from waferstress.scan import Provenance
from waferstress.store.events import Planned, ScanFile

if TYPE_CHECKING:
    from waferstress.scan import Scan

READING = ("waferstress.formats.scan_files", "waferstress.results.single_scan")
ANALYSING = (*READING, "waferstress.results.build")
"""The modules that a child loads before its first task."""


def compute(data_dir: Path, plan: Planned) -> dict[str, bytes]:
    """A planned result's files, by name."""
    from waferstress.results.build import make_result

    pre, before_step = (_joined(data_dir, files) if files else None for files in (plan.pre, plan.before_step))
    return result_files(make_result(pre, _joined(data_dir, plan.post), plan.setup(), plan.revision, before_step))


def _joined(data_dir: Path, files: tuple[ScanFile, ...]) -> "Scan":
    from waferstress.formats.scan_files import join

    scan = join(
        [load_scan(data_dir, file.sha256, file.name, ReadOptions(**file.options), file.labels) for file in files]
    )
    return replace(
        scan,
        header=replace(scan.header, measured_at=min(file.time for file in files)),
        files=tuple(Provenance(file.name, file.sha256, file.source) for file in files),
    )
