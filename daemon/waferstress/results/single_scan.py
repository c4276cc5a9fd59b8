"""What one scan says alone, for a scan that has no partner yet."""

from typing import NamedTuple

import numpy as np

from waferstress.analysis.curvature import shape_of
from waferstress.analysis.records import shape_of_records
from waferstress.errors import InputError
from waferstress.inputs import Inputs
from waferstress.inputs.kinds import in_unit
from waferstress.scan import Scan
from waferstress.units import UM


class ScanShape(NamedTuple):
    """In the units of result.json. All are None where the points don't give a shape; the radius also for a plane."""

    radius_m: float | None = None
    bow_um: float | None = None
    warp_um: float | None = None


def scan_shape(scan: Scan) -> ScanShape:
    """Over all that was scanned, with no recipe. A scan with too few points is no fault here."""
    try:
        shape = shape_of_records(scan.records) if scan.records else shape_of(scan, Inputs())
    except (InputError, np.linalg.LinAlgError):
        return ScanShape()
    return ScanShape(in_unit(shape.radius, 1.0), in_unit(shape.bow, UM), in_unit(shape.warp, UM))
