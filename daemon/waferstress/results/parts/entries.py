"""What an analysis found, in the words and units of result.json."""

from dataclasses import replace
from typing import cast

from waferstress.analysis.stress.outline import sides_as_scanned
from waferstress.analysis.values import Curvature, Shape, Stress
from waferstress.inputs import INPUTS, Confirmation, ThicknessMap
from waferstress.inputs.kinds import in_unit
from waferstress.recipes import Setup
from waferstress.results.document import (
    ConfirmationEntry,
    FileEntry,
    InputsUsed,
    LineEntry,
    PlacementEntry,
    ScanEntries,
    ScanEntry,
    ThicknessMapEntry,
)
from waferstress.scan import Header, Scan
from waferstress.units import MM, MPA, NM, UM
from waferstress.version import VERSION

_MOST_MAP_POINTS_LISTED = 200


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


def scans(
    pre: Scan | None, post: Scan, curvature: Curvature, before_step: Scan | None, shape_before: Shape | None
) -> ScanEntries:
    sides = ScanEntries(pre=_scan(pre, curvature.pre if pre else None), post=_scan(post, curvature.post))
    if before_step:
        sides["before_step"] = _scan(before_step, shape_before)
    return sides


def _scan(scan: Scan | None, shape: Shape | None) -> ScanEntry:
    header, shape = scan.header if scan else Header(), shape or Shape(None, None, None)
    files = [FileEntry(name=file.name, sha256=file.sha256, source=file.source) for file in scan.files] if scan else []
    first = files[0] if files else FileEntry(name=None, sha256=None, source=None)
    return {
        **first,
        "measured_at": header.measured_at.isoformat() if header.measured_at else None,
        "points": len(scan.z) if scan else 0,
        "radius_m": in_unit(shape.radius, 1.0),
        "bow_um": in_unit(shape.bow, UM),
        "warp_um": in_unit(shape.warp, UM),
        "files": files,
        "extra": dict(header.extra),
        "temperature_c": in_unit(header.temperature_c, 1.0),
        "operator": header.operator,
    }


def placement(curvature: Curvature, stress: Stress) -> PlacementEntry | None:
    """Scans that don't match have no meaningful placement, and their warning gives the angle."""
    found = curvature.placement
    if found is None or any(warning.code == "pre_scan_mismatch" for warning in stress.warnings):
        return None
    return {
        "shift_x_mm": in_unit(found.shift_x, MM),
        "shift_y_mm": in_unit(found.shift_y, MM),
        "turn_deg": in_unit(found.turn_deg, 1.0),
        "shift_x_uncertainty_mm": in_unit(found.shift_x_uncertainty, MM),
        "shift_y_uncertainty_mm": in_unit(found.shift_y_uncertainty, MM),
        "turn_uncertainty_deg": in_unit(found.turn_uncertainty_deg, 1.0),
        "line_shift_mm": in_unit(found.line_shift, MM),
        "line_turn_deg": in_unit(found.line_turn_deg, 1.0),
    }


def confirmation(confirmed: Confirmation | None) -> ConfirmationEntry | None:
    if confirmed is None:
        return None
    return {"by": confirmed.by, "at": confirmed.at.isoformat(timespec="seconds"), "codes": list(confirmed.codes)}


def inputs_used(setup: Setup, curvature: Curvature, stress: Stress) -> InputsUsed:
    # Starting from the type's keys keeps them in their stored order.
    used: dict[str, object] = dict.fromkeys(InputsUsed.__annotations__)
    inputs = setup.inputs
    if inputs.sample_size:
        inputs = replace(inputs, sample_size=sides_as_scanned(inputs.sample_size, curvature.comparison))
    for name, declared in INPUTS.items():
        used |= declared.kind.entries(name, getattr(inputs, name))
    used |= {
        "scanned_radius_mm": in_unit(curvature.comparison.scanned_radius, MM),
        "radius_mm": in_unit(curvature.fit_radius, MM),
        "origins": dict(setup.origins),
        "program_version": VERSION,
    }
    if inputs.film_thickness_map:
        used["film_thickness_map"] = _thickness_map(inputs.film_thickness_map, curvature, stress)
    if stress.thickness:
        used["film_thickness_nm"] = in_unit(stress.thickness.mean, NM)
    return cast(InputsUsed, used)


def _thickness_map(measured: ThicknessMap, curvature: Curvature, stress: Stress) -> ThicknessMapEntry:
    beyond = float(curvature.comparison.area @ stress.thickness.extrapolated) if stress.thickness else None
    few = len(measured.x) <= _MOST_MAP_POINTS_LISTED
    return {
        "name": measured.name,
        "sha256": measured.sha256,
        "points": len(measured.thickness),
        "min_nm": round(min(measured.thickness) / NM, 6),
        "max_nm": round(max(measured.thickness) / NM, 6),
        "extrapolated_share": in_unit(beyond, 1.0),
        "x_mm": [round(x / MM, 6) for x in measured.x] if few else None,
        "y_mm": [round(y / MM, 6) for y in measured.y] if few else None,
    }
