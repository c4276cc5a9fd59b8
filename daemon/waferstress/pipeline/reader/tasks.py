"""The reader's work on files' contents, which runs in a child process. Imports are local, to keep the daemon small."""

import hashlib
import json
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.inputs import HEADER_INPUTS
from waferstress.pairing.values import RULES_VERSION
from waferstress.recipes import Choices
from waferstress.scan import label_key
from waferstress.store.archive import Archive
from waferstress.store.events import Facts, Labels, ThicknessRow, short_id

if TYPE_CHECKING:
    from waferstress.formats.several import Split
    from waferstress.scan import Scan


@dataclass(frozen=True)
class NewRow:
    index: int
    place: str
    data: bytes
    replaces: bytes | None = None
    """The row that it is an edit of."""


@dataclass(frozen=True)
class NewRows:
    rows: list[NewRow]
    settled: dict[str, Any]
    unfinished: str | None
    has_all_old_rows: bool


def load_scan(data_dir: Path, sha256: str, name: str, options: ReadOptions, labels: Labels | None) -> "Scan":
    """An archived scan, under the labels that a person gave it."""
    from waferstress.formats.scan_files import parse

    scan = parse(Archive(data_dir).get(sha256), name, options)
    if labels is None:
        return scan
    stated: dict[str, Any] = {key: value or None for key, value in labels.stated().items() if key != "angle_deg"}
    origins = {key: origin for key, origin in scan.header.origins.items() if key not in stated}
    scan = replace(scan, header=replace(scan.header, **stated, origins=origins))
    return scan if labels.angle_deg is None else _turned_to(scan, labels.angle_deg, name)


def read_facts(data_dir: Path, sha256: str, name: str, options: ReadOptions, labels: Labels | None = None) -> Facts:
    from waferstress.results.single_scan import scan_shape

    scan = load_scan(data_dir, sha256, name, options, labels)
    header = scan.header
    if header.wafer_id is None or header.phase is None:
        questions = {"which wafer it is": header.wafer_id, "whether it is pre or post": header.phase}
        unknown = " or ".join(question for question, answer in questions.items() if not answer)
        raise InputError(
            f"{name}: neither its header nor its name says {unknown}. Relabel it, save it under a name like "
            "W01_pre.csv, or set name_pattern or header_keys in [sources.format] and reload the settings"
        )
    content, shape = _digest_of_content(scan), scan_shape(scan)
    keys = [label and label_key(label) for label in (header.wafer_id, header.lot, header.step)]
    is_named_by_file = header.origins.get("wafer_id") == "file name"
    facts = Facts(
        scan_id=short_id(content, keys, header.phase, header.measured_at and header.measured_at.timestamp()),
        angle_deg=_single_angle(scan),
        inputs={name: value for name in HEADER_INPUTS if (value := getattr(header, name)) is not None},
        points=len(scan.z),
        name_tail=scan.notes.get("unread part of the name") if is_named_by_file else None,
        from_name=tuple(name for name, origin in header.origins.items() if origin == "file name"),
        rules_version=RULES_VERSION,
        points_id=None if scan.records else content[:16],  # Two wafers may well have the same radius.
        radius_m=shape.radius_m,
        bow_um=shape.bow_um,
        labels=labels,
        **{name: value for name, value in vars(header).items() if name in Facts.model_fields},
    )
    # What the journal could not hold must fail here, where it costs one file and does not block the queue.
    return Facts.model_validate_json(facts.model_dump_json())


def new_rows(
    data_dir: Path, name: str, options: ReadOptions, save: tuple[str, bool], before: tuple[str, bool] | None
) -> NewRows | None:
    """Compare two saves of a file, each given by its checksum and whether it has rested. None for a single scan."""
    from waferstress.formats.several import compare_saves

    settings = options.model_dump_json(exclude_defaults=True)
    if (new := _split(data_dir, name, settings, *save)) is None:
        return None
    old_rows: list[bytes] = []
    with suppress(InputError):  # Without the last save every row is new, and those that are known are passed over.
        if before and (old := _split(data_dir, name, settings, *before)):
            old_rows = [piece.data for piece in old.pieces]
    changes = compare_saves(old_rows, [piece.data for piece in new.pieces], options)
    replaced = dict.fromkeys(changes.added) | {index: old_rows[old_index] for index, old_index in changes.edited}
    rows = [
        NewRow(index, new.pieces[index].place, new.pieces[index].data, replaced[index]) for index in sorted(replaced)
    ]
    has_all_old_rows = bool(old_rows) and len(new.pieces) - len(changes.added) >= len(set(old_rows))
    return NewRows(rows, dict(new.settled), new.waiting, has_all_old_rows)


@lru_cache(maxsize=3)
def _split(data_dir: Path, name: str, options: str, sha256: str, has_rested: bool) -> "Split | None":
    """One save's rows. They are remembered, since the next save is compared with them."""
    from waferstress.formats.several import split

    return split(Archive(data_dir).get(sha256), name, ReadOptions(**json.loads(options)), finished=has_rested)


def read_thicknesses(data_dir: Path, sha256: str, name: str, options: ReadOptions) -> tuple[ThicknessRow, ...]:
    """The rows of a list of thicknesses, or a map as one row."""
    from waferstress.formats.thicknesses import parse_thicknesses

    file = parse_thicknesses(Archive(data_dir).get(sha256), name, options)
    rows = [ThicknessRow(wafer_id=bad.wafer, fault=bad.message) for bad in file.faults]
    for row in file.rows:
        if row is file.cut_short:
            fault = (
                f"line {row.line} may be cut short: its thickness is far below the others, and the file ends "
                "without a line break. If the row is whole, add one"
            )
            rows.append(ThicknessRow(wafer_id=row.wafer, fault=fault))
            continue
        choices = Choices().model_copy(update={**row.metres, "film_thickness_map": row.thickness_map})
        if stated := choices.model_dump(mode="json", exclude_none=True):
            rows.append(ThicknessRow(wafer_id=row.wafer, lot=row.lot, step=row.step, choices=stated))
    if not rows:
        raise InputError(f"{name}: it holds no thickness")
    return tuple(ThicknessRow.model_validate_json(row.model_dump_json()) for row in rows)


def _digest_of_content(scan: "Scan") -> str:
    import numpy as np

    if scan.records:
        stated = [[f"{value:.9g}" for value in astuple(record) if value is not None] for record in scan.records]
        return short_id(stated, scan.header.temperature_c)
    # Rounded far below any tool's resolution, so that a copy saved in other units or another encoding matches.
    points = np.rint([scan.x * 1e9, scan.y * 1e9, np.nan_to_num(scan.z * 1e13, nan=-1e18)]) + 0.0
    return hashlib.sha256(points.tobytes()).hexdigest()


def _single_angle(scan: "Scan") -> float | None:
    """The direction of a scan that is one line, and None for any other."""
    if scan.records:
        return scan.records[0].angle_deg if len(scan.records) == 1 else None
    angles = scan.angle_deg
    return float(angles[0]) if angles is not None and angles.min() == angles.max() else None


def _turned_to(scan: "Scan", angle_deg: float, name: str) -> "Scan":
    """A single line, laid along another direction."""
    import numpy as np

    if (old := _single_angle(scan)) is None:
        raise InputError(f"{name}: it is not a single line, so it has no angle to change")
    if scan.records:
        return replace(scan, records=(replace(scan.records[0], angle_deg=angle_deg % 180),))
    along = scan.x * np.cos(np.radians(old)) + scan.y * np.sin(np.radians(old))
    x, y = along * np.cos(np.radians(angle_deg)), along * np.sin(np.radians(angle_deg))
    return replace(scan, x=x, y=y, angle_deg=np.full(len(along), angle_deg % 180))
