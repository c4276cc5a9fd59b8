"""The heavy work, which the daemon hands to a sandbox. Imports are local, so that the daemon itself stays small."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.inputs import HEADER_INPUTS
from waferstress.recipes import Setup
from waferstress.results.folders import INDEX_FILE, SUMMARY_FILE
from waferstress.results.result import POINTS_FILE, RESULT_FILE, load_document, result_files
from waferstress.scan import Provenance, label_key
from waferstress.store.archive import Archive
from waferstress.store.events import Facts, Planned, ScanFile, short_id
from waferstress.store.ledger import outstanding, reading
from waferstress.store.ledger.current_results import Filter, current_rows
from waferstress.store.store import now

if TYPE_CHECKING:
    from waferstress.scan import Scan

READING = ("waferstress.formats.scan_files",)
ANALYSING = (*READING, "waferstress.results.build")


def read_facts(data_dir: Path, sha256: str, name: str, options: ReadOptions) -> Facts:
    import numpy as np

    from waferstress.formats.scan_files import parse

    scan = parse(Archive(data_dir).get(sha256), name, options)
    header = scan.header
    if header.wafer_id is None or header.phase is None:
        questions = {"which wafer it is": header.wafer_id, "whether it is pre or post": header.phase}
        unknown = " or ".join(question for question, answer in questions.items() if not answer)
        raise InputError(
            f"{name}: neither its header nor its name says {unknown}. Save it under a name like W01_pre.csv, "
            "or set name_pattern or header_keys in [sources.format] and restart"
        )
    # Rounded far below any tool's resolution, so that a copy saved in other units or another encoding matches.
    points = np.rint([scan.x * 1e9, scan.y * 1e9, np.nan_to_num(scan.z * 1e13, nan=-1e18)]) + 0.0
    labels = [label and label_key(label) for label in (header.wafer_id, header.lot, header.step)]
    stated_time = header.measured_at and header.measured_at.timestamp()
    one_line = scan.angle_deg is not None and np.ptp(scan.angle_deg) == 0
    facts = Facts(
        scan_id=short_id(hashlib.sha256(points.tobytes()).hexdigest(), labels, header.phase, stated_time),
        angle_deg=float(scan.angle_deg[0]) if one_line and scan.angle_deg is not None else None,
        inputs={name: value for name in HEADER_INPUTS if (value := getattr(header, name)) is not None},
        points=len(scan.z),
        name_tail=scan.notes.get("unread part of the name") if header.origins["wafer_id"] == "file name" else None,
        from_name=tuple(name for name, origin in header.origins.items() if origin == "file name"),
        **{name: value for name, value in vars(header).items() if name in Facts.model_fields},
    )
    # What the journal could not hold must fail here, where it costs one file and does not block the queue.
    return Facts.model_validate_json(facts.model_dump_json())


def compute(data_dir: Path, plan: Planned) -> dict[str, bytes]:
    from waferstress.results.build import make_result

    setup = Setup(plan.wafer_id, plan.lot, plan.step, plan.recipe, plan.inputs, plan.origins, plan.warnings)
    pre, post = (_load(Archive(data_dir), files) for files in (plan.pre, plan.post))
    return result_files(make_result(pre, post, setup, plan.revision))


def draw_report(folder: Path) -> bytes:
    from waferstress.reports.report import report_html

    document = load_document((folder / RESULT_FILE).read_bytes(), folder)
    return report_html(document, (folder / POINTS_FILE).read_bytes())


def draw_overview(data_dir: Path) -> dict[str, bytes]:
    from waferstress.reports.index import index_html
    from waferstress.reports.summary import summary_csv

    with reading(data_dir) as db:
        rows = current_rows(db, Filter())
        waiting, rejected, set_aside = outstanding.waiting(db), outstanding.rejected(db), outstanding.set_aside(db)
    index = index_html(rows[::-1], waiting=waiting, rejected=rejected, set_aside=set_aside, written_at=now())
    return {INDEX_FILE: index, SUMMARY_FILE: summary_csv(rows)}


def _load(archive: Archive, files: tuple[ScanFile, ...]) -> "Scan":
    from waferstress.formats.scan_files import join, parse

    scan = join([parse(archive.get(file.sha256), file.name, ReadOptions(**file.options)) for file in files])
    return replace(
        scan,
        header=replace(scan.header, measured_at=min(file.time for file in files)),
        files=tuple(Provenance(file.name, file.sha256, file.source) for file in files),
    )
