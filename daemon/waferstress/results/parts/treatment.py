"""What one anneal, cure or implant did to a film whose whole stress is known from a bare scan."""

from dataclasses import dataclass, replace

from waferstress.analysis.values import Shape
from waferstress.errors import InputError
from waferstress.inputs import Caution
from waferstress.inputs.kinds import in_unit
from waferstress.recipes import Setup
from waferstress.results.parts import summaries
from waferstress.results.parts.analysed import analysed
from waferstress.scan import Scan


@dataclass(frozen=True)
class StepChange:
    """The change of the film's mean stress, with its total uncertainty. Empty for a film that was not treated."""

    mean_mpa: float | None = None
    uncertainty_mpa: float | None = None
    shape_before: Shape | None = None
    warnings: tuple[Caution, ...] = ()


def step_change(before: Scan, post: Scan, setup: Setup, stress_mpa: float | None) -> StepChange:
    """Compare the scans around the step directly, so that the bare scan's errors stay out of the change."""
    inputs = replace(setup.inputs, stress_limits_mpa=None, assume_flat=False)
    try:
        curvature, stress = analysed(before, post, inputs)
    except InputError as error:
        message = f"The scan before this step can't be compared with the post scan, so the change is unknown. {error}"
        return StepChange(warnings=(Caution("step_change_unknown", message),))
    warnings = tuple(
        Caution(warning.code, f"With the scan before this step as the pre scan: {warning.message}")
        for warning in stress.warnings
        if warning.code == "pre_scan_mismatch"
    )
    summary = summaries.stress_mpa(stress, inputs)
    change = summary["mean"]
    if change is not None and stress_mpa is not None:
        # A film that shrinks in a cure had its earlier force spread over a greater thickness.
        stress_before = (stress_mpa - change) * _share_of_thickness_left(before, post, setup)
        change = in_unit(stress_mpa - stress_before, 1.0)
    return StepChange(change, summary["total_uncertainty"], curvature.pre, warnings)


def _share_of_thickness_left(before: Scan, post: Scan, setup: Setup) -> float:
    """One, unless both headers state a thickness and nobody has overruled them."""
    earlier, later = before.header.film_thickness, post.header.film_thickness
    return later / earlier if earlier and later and setup.origins.get("film_thickness") == "post scan" else 1.0
