import numpy as np
import pytest

from tests.results.bowls import bowl
from waferstress import Scan
from waferstress.results.single_scan import ScanShape, scan_shape


def test_a_scan_alone_has_a_radius_and_a_bow():
    assert scan_shape(bowl(own_curvature=0.01)) == pytest.approx((100, -8, 8), rel=0.01)


@pytest.mark.parametrize("points", [[], [0, 0.01], [0, 0, 0, 0]])
def test_too_few_points_give_no_shape_and_no_error(points):
    assert scan_shape(Scan(*[np.array(points, float)] * 3)) == ScanShape()
