"""Analyse a pair, and gather what was found into a Result."""

import math

import numpy as np

from waferstress.analysis.curvature import measure
from waferstress.analysis.film import film_stress
from waferstress.inputs import INPUTS, Caution, Inputs, Revision
from waferstress.recipes import Setup
from waferstress.results import entries
from waferstress.results.document import Status
from waferstress.results.point_columns import point_columns
from waferstress.results.result import Result
from waferstress.scan import Scan
from waferstress.units import MM


def make_result(pre: Scan, post: Scan, setup: Setup, revision: Revision) -> Result:
    curvature = measure(pre, post, setup.inputs)
    stress = film_stress(curvature, setup.inputs)
    stress_mpa = entries.stress_summary(stress)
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
        curvature_change_per_m=entries.summary(curvature.change, 1.0),
        lines=entries.lines(curvature, stress),
        warnings=[{"code": warning.code, "message": warning.message} for warning in warnings],
        scans={"pre": entries.scan(pre, curvature.pre), "post": entries.scan(post, curvature.post)},
        inputs=entries.inputs_used(setup, curvature),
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
    missing = [each for each in reversed(INPUTS.values()) if each.needed and getattr(inputs, each.name) is None]
    if not missing:
        return []
    words = ", ".join(each.label for each in missing)
    flags = ", ".join(each.flag for each in missing)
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
