"""Analyse a pair, and gather what was found into a Result."""

import math
from dataclasses import replace

from waferstress.inputs import Inputs, Revision
from waferstress.inputs.kinds import in_unit
from waferstress.recipes import Setup
from waferstress.results.checks import (
    about_scans,
    film_change_unclear,
    missing_input,
    no_pre_scan,
    tool_stress,
    tool_stress_differs,
    with_fitting_advice,
)
from waferstress.results.document import Status
from waferstress.results.parts import entries, summaries
from waferstress.results.parts.analysed import analysed
from waferstress.results.parts.point_columns import point_columns
from waferstress.results.parts.treatment import StepChange, step_change
from waferstress.results.result import Result
from waferstress.results.trust import all_confirmed
from waferstress.scan import Scan
from waferstress.units import MPA


def make_result(
    pre: Scan | None, post: Scan, setup: Setup, revision: Revision, before_step: Scan | None = None
) -> Result:
    """With no `pre`, the post scan is compared with a plane.

    A treated film's stress needs the bare wafer as `pre`, and the scan from just before the treatment as
    `before_step`. Without that third scan, `pre` is taken to have the film too, and only the change is known.
    """
    only_a_change = setup.inputs.film_change == "treated" and pre is not None and before_step is None
    setup = _as_applied(setup, flat=pre is None, only_a_change=only_a_change)
    inputs = setup.inputs
    if inputs.film_change == "treated" and not only_a_change:
        inputs = replace(inputs, film_change="deposited")
    curvature, stress = analysed(pre, post, inputs)
    stress_mpa = summaries.stress_mpa(stress, inputs)

    step = StepChange()
    if only_a_change:
        step = StepChange(stress_mpa["mean"], stress_mpa["total_uncertainty"])
    elif before_step:
        step = step_change(before_step, post, setup, stress_mpa["mean"])

    warnings = [
        *missing_input(inputs),
        *(with_fitting_advice(warning, pre, post, setup) for warning in setup.warnings),
        *film_change_unclear(before_step or pre, post, setup),
        *([] if pre else [no_pre_scan(inputs, curvature)]),
        *about_scans(pre, post, before_step),
        *tool_stress_differs(post, stress),
        *stress.warnings,
        *curvature.warnings,
        *step.warnings,
    ]
    confirmed_codes = setup.confirmation.codes if setup.confirmation else ()
    return Result(
        result_id=revision.result_id,
        wafer_id=setup.wafer_id,
        lot=setup.lot,
        step=setup.step,
        recipe=setup.recipe,
        status=_status(stress_mpa["mean"], inputs),
        algorithm=inputs.algorithm,
        model=stress.model,
        layout="records" if post.records else curvature.comparison.layout,
        stress_mpa=stress_mpa,
        curvature_change_per_m=summaries.curvature_change_per_m(curvature, inputs),
        lines=entries.lines(curvature, stress),
        warnings=[{"code": warning.code, "message": warning.message} for warning in warnings],
        scans=entries.scans(pre, post, curvature, before_step, step.shape_before),
        inputs=entries.inputs_used(setup, curvature, stress),
        revision=revision.number,
        supersedes=revision.supersedes,
        changes=list(revision.changes),
        created_at=revision.created_at.isoformat(timespec="seconds"),
        trusted=all_confirmed((warning.code for warning in warnings), setup.origins, confirmed_codes),
        confirmed=entries.confirmation(setup.confirmation),
        changed_by=revision.by,
        quantity="stress_change" if only_a_change else "stress",
        stress_change_mpa=step.mean_mpa,
        stress_change_uncertainty_mpa=step.uncertainty_mpa,
        stress_thickness_n_per_m=summaries.stress_thickness_n_per_m(stress, inputs),
        placement=entries.placement(curvature, stress),
        tool_stress_mpa=in_unit(tool_stress(post), MPA),
        points=point_columns(curvature, stress),
    )


def _as_applied(setup: Setup, *, flat: bool, only_a_change: bool) -> Setup:
    """Drop what has no effect on this pair, so that the result does not claim it."""
    inputs = replace(setup.inputs, assume_flat=flat)
    unused = set() if flat else {"assume_flat"}
    if only_a_change:
        # The limits are of a stress, and say nothing of a change.
        inputs = replace(inputs, stress_limits_mpa=None)
        unused.add("stress_limits_mpa")
    return replace(setup, inputs=inputs, origins={name: at for name, at in setup.origins.items() if name not in unused})


def _status(mean_mpa: float | None, inputs: Inputs) -> Status:
    if mean_mpa is None:
        return "incomplete"
    lowest, highest = inputs.stress_limits_mpa or (-math.inf, math.inf)
    return "ok" if lowest <= mean_mpa <= highest else "out_of_spec"
