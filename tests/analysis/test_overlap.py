"""Scans on different points, the wafer's edge, and what is refused."""

import numpy as np
import pytest

from tests.analysis import wafers as w
from waferstress.analysis.curvature import measure
from waferstress.errors import InputError
from waferstress.inputs import Inputs
from waferstress.scan import Scan

DIFFERENT = {
    "shifted grid": (w.grid(), w.grid().moved(0.001, 0.0007)),
    "coarser grid": (w.grid(41), w.grid(21)),
    "turned grid": (w.grid(), w.grid().turned(10)),
    "scattered": (w.scattered(), w.scattered(seed=1)),
    "raster": (w.grid(), w.square(150, 19)),
    "star and grid": (w.star(), w.grid(41, radius=0.047)),
    "grid and star": (w.grid(41, radius=0.047), w.star()),
    "other pitch": (w.star(), w.star(12, 61)),
    "dense lines": (w.star(4, 2000), w.star(4, 1700).bare()),
    "sparse and dense": (w.star(4, 50), w.star(4, 1700)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DIFFERENT)
def test_scans_on_different_points_give_an_exact_quadric(name):
    result = measure(*w.exact_pair(*DIFFERENT[name]), Inputs())
    assert np.abs(result.change.tensor - w.CHANGE).max() < 1e-7
    assert result.warnings == ()


@pytest.mark.slow
def test_the_wafers_fine_shape_cancels_between_shifted_grids():
    result = measure(*w.real_pair(w.grid(41), w.grid(41).moved(0.001, 0.0007), noise=(0, 0)), Inputs())
    assert np.abs(result.change.tensor - w.CHANGE).max() < 2e-5


def test_nothing_is_extrapolated():
    post = w.grid(21, radius=0.025).moved(0.011, 0)
    result = measure(*w.exact_pair(w.grid(), post), Inputs())
    assert 0.023 < np.hypot(result.comparison.x - 0.011, result.comparison.y).max() <= 0.025 + 1e-12
    assert w.codes(result) == ["partial_overlap"]


@pytest.mark.parametrize(("pre", "post"), [(w.grid(), w.grid(40)), (w.lines_at([0]), w.lines_at([0], 61))])
def test_a_wide_hole_is_not_bridged(pre, post):
    rows = measure(*w.exact_pair(pre, w.without_hole(post, 0.01, 0, 0.012)), Inputs()).comparison
    assert np.hypot(rows.x - 0.01, rows.y).min() > 0.011


def test_a_line_that_one_scan_lacks_is_named():
    points = w.star()
    result = measure(*w.exact_pair(points, points[points.angle_deg != 30]), Inputs())
    assert len(result.change.lines) == 11
    assert w.codes(result) == ["partial_overlap"]
    assert "30 degrees" in result.warnings[0].message


def test_gaps_in_either_scan_are_left_out():
    pre, post = w.exact_pair(w.star())
    pre.z[10:14], post.z[200:203] = np.nan, np.nan
    result = measure(pre, post, Inputs())
    assert len(result.comparison.x) == 593
    assert np.abs(result.change.tensor - w.CHANGE).max() < 1e-9


@pytest.mark.parametrize(("diameter", "kept"), [(0.1, 0.040), (None, 0.035)])
def test_the_edge_is_the_wafers_if_known_and_else_the_scans(diameter, kept):
    points = w.star(6, 91)
    pre, post = w.exact_pair(points)
    post.z[np.hypot(points.x, points.y) > kept + 1e-6] += 1e-6
    result = measure(pre, post, Inputs(wafer_diameter=diameter, edge_exclusion=0.01))
    assert result.comparison.scanned_radius == pytest.approx(kept)
    assert np.abs(result.change.tensor - w.CHANGE).max() < 1e-9
    assert result.warnings == ()


@pytest.mark.parametrize("sides", [(0.09, 0.03), (0.03, 0.09)])
@pytest.mark.parametrize("off", [0.0, 0.05])
def test_a_rectangles_edge_is_excluded_from_each_side(sides, off):
    strip = w.Points(w.square(31, 11).x + off, w.square(31, 11).y / 3)
    rows = measure(*w.exact_pair(strip), Inputs(sample_size=sides, edge_exclusion=0.006)).comparison
    assert (np.abs(rows.x - off).max(), np.abs(rows.y).max(), len(rows.x)) == pytest.approx((0.039, 0.009, 27 * 7))


@pytest.mark.parametrize(
    ("scans", "inputs", "message"),
    [
        (w.exact_pair(w.grid(), w.grid().moved(0.2, 0)), Inputs(), "do not overlap"),
        (w.exact_pair(w.lines_at([0]), w.lines_at([0]).moved(0, 0.02)), Inputs(), "do not overlap"),
        (w.exact_pair(w.star(), w.star().turned(7)), Inputs(), "no line in common"),
        (w.exact_pair(w.lines_at([0], 2)), Inputs(), "only 2 measured points"),
        ((w.grid().scan(w.grid().x), w.grid().scan(w.grid().x * np.nan)), Inputs(), "post scan has only 0"),
        (w.exact_pair(w.rings(40)[1:]), Inputs(), "not all on one ring"),
        (w.exact_pair(w.square(30, 2)), Inputs(), "two straight lines"),
        (w.exact_pair(w.square(3)[[0] * 9]), Inputs(), "too few points"),
        (w.exact_pair(w.star()), Inputs(edge_exclusion=0.05), "edge exclusion of 50 mm"),
        (w.exact_pair(w.star()), Inputs(edge_exclusion=-0.001), "zero or more"),
        (w.exact_pair(w.star()), Inputs(wafer_diameter=0.05), "off a wafer of 50 mm"),
        (w.exact_pair(w.star()), Inputs(radius=0.0), "above zero"),
        ((w.grid().scan(w.grid().x), w.grid().scan(w.grid().x + 1e30)), Inputs(), "Check its units"),
        ((w.grid().scan(w.grid().x), Scan(np.zeros(9), np.zeros(9), np.zeros(8))), Inputs(), "differ in number"),
    ],
)
def test_what_cannot_be_computed_is_refused_with_its_cause(scans, inputs, message):
    with pytest.raises(InputError, match=message):
        measure(*scans, inputs)
