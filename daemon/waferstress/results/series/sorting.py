"""Sorts the scans that a person names: one wafer's, in order of time, each post scan under its pre scan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from waferstress.errors import InputError
from waferstress.formats.points.joining import angles_of, join
from waferstress.scan import Scan, label_key

_SAME_VISIT_K = 3.0
_SAME_VISIT = timedelta(hours=1)
_NAMES_TO_LIST = 8


@dataclass
class Run:
    """The post scans that follow one pre scan. That is None for those that follow none."""

    pre: Scan | None
    posts: list[Scan] = field(default_factory=list)


def select(scans: Sequence[Scan], wanted: Mapping[str, str | None]) -> list[Scan]:
    """The scans of one wafer and lot, and of one step if that is asked for. A scan without a label fits any."""
    for name, word in (("wafer_id", "wafer"), ("lot", "lot"), ("step", "step")):
        labels = {label_key(label): label for scan in scans if (label := getattr(scan.header, name))}
        listed = ", ".join([*labels.values()][:_NAMES_TO_LIST]) + (", ..." if len(labels) > _NAMES_TO_LIST else "")
        if (chosen := wanted.get(name)) is None:
            # The steps of a film that is annealed again and again do make one series.
            if len(labels) > 1 and name != "step":
                raise InputError(f"these scans are of {len(labels)} {word}s ({listed}); choose one with --{word}")
        elif label_key(chosen) not in labels:
            raise InputError(f"no scan is of {word} '{chosen}'" + (f"; there are {listed}" if labels else ""))
        else:
            scans = [scan for scan in scans if label_key(getattr(scan.header, name) or chosen) == label_key(chosen)]
    return list(scans)


def runs_of(scans: Sequence[Scan]) -> list[Run]:
    """A scan that states no phase counts as a post scan. The lines of one visit to the tool are joined."""
    scans = _without_copies(scans)
    times = [scan.header.measured_at for scan in scans if scan.header.measured_at]
    if len(times) == len(scans):
        scans = [scans[at] for at in sorted(range(len(scans)), key=times.__getitem__)]
    pre_visits = _visits([scan for scan in scans if scan.header.phase == "pre"])
    if len(pre_visits) == 1:
        # A wafer's only pre scan serves them all, wherever it stands. If it was measured later, each pair says so.
        visits = [*pre_visits, *_visits([scan for scan in scans if scan.header.phase != "pre"])]
    else:
        visits = _visits(scans)
    runs = [Run(None)]
    for visit in visits:
        if visit[0].header.phase == "pre":
            runs.append(Run(join(visit)))
        else:
            runs[-1].posts.append(join(visit))
    return [run for run in runs if run.posts]


def file_name(scan: Scan) -> str:
    return scan.files[0].name if scan.files else "a scan"


def _without_copies(scans: Sequence[Scan]) -> list[Scan]:
    """A file that is named twice, or has a copy beside it, is one scan."""
    first: dict[object, Scan] = {}
    for scan in scans:
        content = tuple(file.sha256 for file in scan.files) or id(scan)
        # Without a time, two rows may well be the same.
        row = file_name(scan) if scan.records and not scan.header.measured_at else None
        first.setdefault((content, row, scan.header.phase, scan.header.temperature_c, *angles_of(scan)), scan)
    return list(first.values())


def _visits(scans: Sequence[Scan]) -> list[list[Scan]]:
    visits: list[list[Scan]] = []
    for scan in scans:
        if visits and _is_next_line(visits[-1], scan):
            visits[-1].append(scan)
        else:
            visits.append([scan])
    return visits


def _is_next_line(visit: list[Scan], scan: Scan) -> bool:
    """Whether a scan is one more line, at another angle, of a wafer that still lies on the tool."""
    angles, last, own = [angles_of(each) for each in (*visit, scan)], visit[-1].header, scan.header
    if any(len(each) != 1 for each in angles) or angles[-1] in angles[:-1] or own.phase != last.phase:
        return False
    if own.measured_at and last.measured_at and own.measured_at - last.measured_at > _SAME_VISIT:
        return False
    first = visit[0].header.temperature_c
    return first is None or own.temperature_c is None or abs(own.temperature_c - first) <= _SAME_VISIT_K
