"""The one door to the analysis, whether the scans hold heights or a tool's records."""

from dataclasses import replace

import numpy as np

from waferstress.analysis.curvature import measure
from waferstress.analysis.film import film_stress
from waferstress.analysis.records import compare_records, stress_of_records
from waferstress.analysis.values import Curvature, Stress
from waferstress.errors import InputError
from waferstress.inputs import Inputs
from waferstress.scan import Scan


def curvature_between(pre: Scan, post: Scan, inputs: Inputs) -> Curvature:
    """Raises InputError where the scans can't be compared."""
    return compare_records(pre, post) if pre.records or post.records else measure(pre, post, inputs)


def analysed(pre: Scan | None, post: Scan, inputs: Inputs) -> tuple[Curvature, Stress]:
    """With no `pre`, the post scan is compared with a plane."""
    if pre is None and inputs.film_change == "removed":
        raise InputError(
            "The film was removed before the only scan, so nothing tells of its stress. Give the scan from before the "
            "removal; or if this scan still has the film, set film_change to deposited."
        )
    curvature = curvature_between(pre or _plane_under(post), post, inputs)
    return curvature, (stress_of_records if post.records else film_stress)(curvature, inputs)


def _plane_under(scan: Scan) -> Scan:
    records = tuple(replace(record, curvature=0.0) for record in scan.records)
    return Scan(scan.x, scan.y, np.where(np.isfinite(scan.z), 0.0, np.nan), scan.angle_deg, records=records)
