"""Analyse a pair, and put what was found in the words and units of result.json."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from waferstress.analysis.curvature import measure
from waferstress.analysis.stress.film import film_stress
from waferstress.analysis.values import Curvature, Field, Shape, Stress, Summary
from waferstress.inputs import Caution, Inputs, Revision
from waferstress.recipes import Setup
from waferstress.results.point_columns import point_columns
from waferstress.results.result import Result, Status
from waferstress.scan import Scan
from waferstress.units import GPA, MM, MPA, NM, UM
from waferstress.version import VERSION


def make_result(pre: Scan, post: Scan, setup: Setup, revision: Revision) -> Result:
    curvature = measure(pre, post, setup.inputs)
    stress = film_stress(curvature, setup.inputs)
    stress_mpa = _summary(stress.field, MPA) | {"thickness_uncertainty": _number(stress.thickness_uncertainty, MPA)}
    warnings = (*_missing(setup.inputs), *setup.warnings, *_centring(pre, post), *stress.warnings, *curvature.warnings)
    return Result(
        result_id=revision.result_id,
        wafer_id=setup.wafer_id,
        lot=setup.lot,
        step=setup.step,
        recipe=setup.recipe,
        status=_status(stress_mpa["mean"], setup.inputs),
        algorithm=setup.inputs.algorithm,
        model=stress.model,
        layout=curvature.comparison.layout,
        stress_mpa=stress_mpa,
        curvature_change_per_m=_summary(curvature.change, 1.0),
        lines=_lines(curvature, stress),
        warnings=[asdict(warning) for warning in warnings],
        scans={"pre": _scan(pre, curvature.pre), "post": _scan(post, curvature.post)},
        inputs=_inputs(setup, curvature),
        revision=revision.number,
        supersedes=revision.supersedes,
        changes=list(revision.changes),
        created_at=revision.created_at.isoformat(timespec="seconds"),
        points=point_columns(curvature.comparison, curvature.change, stress.field),
    )


def _status(mean_mpa: float | None, inputs: Inputs) -> Status:
    if mean_mpa is None:
        return "incomplete"
    lowest, highest = inputs.stress_limits_mpa or (-math.inf, math.inf)
    return "ok" if lowest <= mean_mpa <= highest else "out_of_spec"


def _missing(inputs: Inputs) -> list[Caution]:
    names = [name for name in ("film_thickness", "substrate_thickness", "substrate") if getattr(inputs, name) is None]
    if not names:
        return []
    words = ", ".join(name.replace("_", " ") for name in names)
    flags = ", ".join(f"--{name.replace('_', '-')}" for name in names)
    message = f"Missing: {words}. The curvature is complete; for the stress, reprocess with {flags}."
    return [Caution("missing_input", message)]


def _centring(pre: Scan, post: Scan) -> list[Caution]:
    """A file that counts from an edge is centred on its own middle, which only suits scans of one length."""
    if "centre" not in pre.notes and "centre" not in post.notes:
        return []
    before, after = (2 * float(np.hypot(scan.x, scan.y).max()) for scan in (pre, post))
    if math.isclose(before, after, rel_tol=0.02):
        return []
    message = (
        f"The pre scan spans {before / MM:.3g} mm and the post scan {after / MM:.3g} mm, and each was taken to be "
        "centred on the wafer. If one was cut short, they are out of register: export or scan it again."
    )
    return [Caution("different_lengths", message)]


def _number(value: float | None, unit: float) -> float | None:
    return float(f"{value / unit:.12g}") if value is not None and math.isfinite(value) else None


def _summary(field: Field | None, unit: float) -> dict[str, float | None]:
    return {key: _number(value, unit) for key, value in asdict(field.summary if field else Summary()).items()}


def _lines(curvature: Curvature, stress: Stress) -> list[dict[str, float | None]]:
    stresses = stress.field.lines if stress.field else [None] * len(curvature.change.lines)
    return [
        {
            "angle_deg": _number(line.angle_deg, 1.0),
            "curvature_change_per_m": _number(line.value, 1.0),
            "curvature_uncertainty_per_m": _number(line.uncertainty, 1.0),
            "stress_mpa": _number(stressed.value, MPA) if stressed else None,
            "stress_uncertainty_mpa": _number(stressed.uncertainty, MPA) if stressed else None,
        }
        for line, stressed in zip(curvature.change.lines, stresses, strict=True)
    ]


def _scan(scan: Scan, shape: Shape) -> dict[str, Any]:
    files = [asdict(file) for file in scan.files]
    first = files[0] if files else dict.fromkeys(("name", "sha256", "source"))
    return first | {
        "measured_at": scan.header.measured_at.isoformat() if scan.header.measured_at else None,
        "points": len(scan.z),
        "radius_m": _number(shape.radius, 1.0),
        "bow_um": _number(shape.bow, UM),
        "warp_um": _number(shape.warp, UM),
        "files": files,
        "extra": dict(scan.header.extra),
    }


def _inputs(setup: Setup, curvature: Curvature) -> dict[str, Any]:
    inputs, substrate = setup.inputs, setup.inputs.substrate
    stiffness = substrate.stiffness if substrate else None
    return {
        "algorithm": inputs.algorithm,
        "model": inputs.model,
        "substrate": substrate.name if substrate else None,
        "biaxial_modulus_gpa": _number(substrate.biaxial_modulus, GPA) if substrate else None,
        "stiffness_gpa": [_number(constant, GPA) for constant in stiffness] if stiffness else None,
        "substrate_thickness_um": _number(inputs.substrate_thickness, UM),
        "substrate_thickness_tolerance_um": _number(inputs.substrate_thickness_tolerance, UM),
        "film_thickness_nm": _number(inputs.film_thickness, NM),
        "film_thickness_tolerance_nm": _number(inputs.film_thickness_tolerance, NM),
        "wafer_diameter_mm": _number(inputs.wafer_diameter, MM),
        "scanned_radius_mm": _number(curvature.comparison.scanned_radius, MM),
        "radius_mm": _number(curvature.fit_radius, MM),
        "edge_exclusion_mm": _number(inputs.edge_exclusion, MM),
        "level_lines": inputs.level_lines,
        "remove_spikes": inputs.remove_spikes,
        "stress_limits_mpa": list(inputs.stress_limits_mpa) if inputs.stress_limits_mpa else None,
        "origins": dict(setup.origins),
        "program_version": VERSION,
    }
