"""Makes one scan of the files that a profiler writes for each angle."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import option_advice
from waferstress.scan import Header, Origin, Scan

_SHARED = [field.name for field in fields(Header) if field.name not in ("measured_at", "extra", "origins")]


def join(scans: Sequence[Scan]) -> Scan:
    """One scan of several lines, whatever their order. Its time is that of the last line."""
    if len(scans) == 1:
        return scans[0]
    if not scans:
        raise InputError("there are no scans to join")
    owners: dict[float, Scan] = {}
    for scan in scans:
        if scan.angle_deg is None:
            raise InputError(f"{_name(scan)}: this is a map, and only lines are joined into one scan; name one file")
        for angle in np.unique(scan.angle_deg.round(3) % 180).tolist():
            if angle in owners:
                raise InputError(
                    f"{_name(scan)}: its line at {angle:g} degrees is in {_name(owners[angle])} too; keep one file for "
                    f"each angle, named like W01_pre_90.csv or by {option_advice('name_pattern', '{wafer}_{angle}')}"
                )
            owners[angle] = scan
    ordered = list(dict.fromkeys(owners[angle] for angle in sorted(owners)))
    x, y, z, angle_deg = (
        np.concatenate([getattr(scan, axis) for scan in ordered]) for axis in ("x", "y", "z", "angle_deg")
    )
    notes = {key: note for key, note in ordered[0].notes.items() if all(s.notes.get(key) == note for s in ordered)}
    notes["angle"] = f"joined from {len(ordered)} files"
    return Scan(x, y, z, angle_deg, _header(ordered), tuple(file for scan in ordered for file in scan.files), notes)


def _header(scans: Sequence[Scan]) -> Header:
    values: dict[str, Any] = {}
    for name in _SHARED:
        stating = [(scan, value) for scan in scans if (value := getattr(scan.header, name)) is not None]
        for scan, value in stating:
            first, wanted = stating[0]
            if str(value).strip().casefold() != str(wanted).strip().casefold():
                raise InputError(
                    f"{_name(scan)}: its {name} is {value!r} but that of {_name(first)} is {wanted!r}; "
                    "only the lines of one measurement can be joined"
                )
            values[name] = wanted
    origins: dict[str, Origin] = {}
    extra: dict[str, str] = {}
    for scan in reversed(scans):
        origins |= scan.header.origins
        extra |= scan.header.extra
    times = [scan.header.measured_at for scan in scans if scan.header.measured_at]
    return Header(**values, measured_at=max(times, default=None), extra=extra, origins=origins)


def _name(scan: Scan) -> str:
    return scan.files[0].name if scan.files else "a scan"
