"""What an analysis found, in the words and units of result.json."""

from dataclasses import asdict
from typing import cast

from waferstress.analysis.values import Curvature, Field, Shape, Stress, Summary
from waferstress.inputs import INPUTS
from waferstress.inputs.kinds import in_unit
from waferstress.recipes import Setup
from waferstress.results.document import FileEntry, InputsUsed, LineEntry, ScanEntry, StressSummary, SummaryEntry
from waferstress.scan import Scan
from waferstress.units import MM, MPA, UM
from waferstress.version import VERSION


def summary(field: Field | None, unit: float) -> SummaryEntry:
    values = asdict(field.summary if field else Summary())
    return cast(SummaryEntry, {key: in_unit(value, unit) for key, value in values.items()})


def stress_summary(stress: Stress) -> StressSummary:
    return {**summary(stress.field, MPA), "thickness_uncertainty": in_unit(stress.thickness_uncertainty, MPA)}


def lines(curvature: Curvature, stress: Stress) -> list[LineEntry]:
    stresses = stress.field.lines if stress.field else [None] * len(curvature.change.lines)
    return [
        {
            "angle_deg": in_unit(line.angle_deg, 1.0) or 0.0,
            "curvature_change_per_m": in_unit(line.value, 1.0),
            "curvature_uncertainty_per_m": in_unit(line.uncertainty, 1.0),
            "stress_mpa": in_unit(stressed.value, MPA) if stressed else None,
            "stress_uncertainty_mpa": in_unit(stressed.uncertainty, MPA) if stressed else None,
        }
        for line, stressed in zip(curvature.change.lines, stresses, strict=True)
    ]


def scan(scan: Scan, shape: Shape) -> ScanEntry:
    files = [FileEntry(name=file.name, sha256=file.sha256, source=file.source) for file in scan.files]
    first = files[0] if files else FileEntry(name=None, sha256=None, source=None)
    return {
        **first,
        "measured_at": scan.header.measured_at.isoformat() if scan.header.measured_at else None,
        "points": len(scan.z),
        "radius_m": in_unit(shape.radius, 1.0),
        "bow_um": in_unit(shape.bow, UM),
        "warp_um": in_unit(shape.warp, UM),
        "files": files,
        "extra": dict(scan.header.extra),
    }


def inputs_used(setup: Setup, curvature: Curvature) -> InputsUsed:
    # Starting from the type's keys keeps them in their stored order.
    used: dict[str, object] = dict.fromkeys(InputsUsed.__annotations__)
    for name, declared in INPUTS.items():
        used |= declared.kind.entries(name, getattr(setup.inputs, name))
    used |= {
        "scanned_radius_mm": in_unit(curvature.comparison.scanned_radius, MM),
        "radius_mm": in_unit(curvature.fit_radius, MM),
        "origins": dict(setup.origins),
        "program_version": VERSION,
    }
    return cast(InputsUsed, used)
