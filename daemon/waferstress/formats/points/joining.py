"""Makes one scan of the files that a profiler writes for each angle."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from waferstress.cautions import Caution
from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.limits import SAME_TEMPERATURE_K
from waferstress.formats.metadata.header import unread_warning
from waferstress.formats.metadata.known_keys import OPTIONAL
from waferstress.formats.text.column_roles import look_like_angles
from waferstress.scan import Header, Origin, Scan

_MAY_DIFFER = ("measured_at", "extra", "origins", "temperature_c", "operator")
_SHARED = [field.name for field in fields(Header) if field.name not in _MAY_DIFFER]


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
        if bool(scan.records) != bool(scans[0].records):
            raise InputError(f"{_name(scan)}: a record of curvature can't be joined with heights; name one kind")
        for angle in angles_of(scan):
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
    header, warnings = _header(ordered)
    warnings += [warning for scan in ordered for warning in scan.warnings]
    if look_like_angles(np.array(list(owners))):
        # Numbers that divide the half turn evenly are angles after all.
        warnings = [warning for warning in warnings if warning.code != "name_unclear"]
    files = tuple(file for scan in ordered for file in scan.files)
    records = sorted((record for scan in ordered for record in scan.records), key=lambda record: record.angle_deg)
    return Scan(x, y, z, angle_deg, header, files, notes, tuple(warnings), tuple(records))


def angles_of(scan: Scan) -> list[float]:
    """The angles of a scan's lines or records, from 0 up. A map has none."""
    stated = [record.angle_deg for record in scan.records] or scan.angle_deg
    return [] if stated is None else sorted(set((np.unique(stated).round(3) % 180).tolist()))


def _header(scans: Sequence[Scan]) -> tuple[Header, list[Caution]]:
    """The header that the lines share. Refuses lines that aren't of one measurement."""
    values: dict[str, Any] = {}
    warnings = []
    for name in _SHARED:
        stating = [(scan, value) for scan in scans if (value := getattr(scan.header, name)) is not None]
        if not (contradiction := _contradiction(name, stating)):
            values[name] = stating[0][1] if stating else None
        elif name in OPTIONAL:
            warnings.append(unread_warning(contradiction))
        else:
            raise InputError(f"{contradiction}; only the lines of one measurement can be joined")
    values["operator"] = next((scan.header.operator for scan in scans if scan.header.operator), None)
    values["measured_at"] = max((scan.header.measured_at for scan in scans if scan.header.measured_at), default=None)
    temperatures = [scan.header.temperature_c for scan in scans if scan.header.temperature_c is not None]
    if temperatures and np.ptp(temperatures) <= SAME_TEMPERATURE_K:
        values["temperature_c"] = round(float(np.mean(temperatures)), 3)
    elif temperatures:
        warnings.append(
            unread_warning(f"The lines' temperatures run from {min(temperatures):g} to {max(temperatures):g} C")
        )
    origins: dict[str, Origin] = {}
    extra: dict[str, str] = {}
    for scan in reversed(scans):
        origins |= scan.header.origins
        extra |= scan.header.extra
    origins = {name: origin for name, origin in origins.items() if values.get(name) is not None}
    return Header(**values, extra=extra, origins=origins), warnings


def _contradiction(name: str, stating: Sequence[tuple[Scan, object]]) -> str | None:
    for scan, value in stating:
        first, wanted = stating[0]
        if str(value).strip().casefold() != str(wanted).strip().casefold():
            return f"{_name(scan)}: its {name} is {value!r} but that of {_name(first)} is {wanted!r}"
    return None


def _name(scan: Scan) -> str:
    return scan.files[0].name if scan.files else "a scan"
