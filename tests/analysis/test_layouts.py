"""What must hold whatever the points are."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis import wafers as w
from tests.analysis.wafers import CHANGE, MAPS, PROFILES
from waferstress.analysis.curvature import measure
from waferstress.inputs import Inputs
from waferstress.scan import Scan

SMALL = ["star", "bare star with a hub", "uneven angles", "grid with a hole", "scattered", "49 sites", "13 sites"]
DENSE = [pytest.param(name, marks=pytest.mark.slow) for name in ("four dense lines", "dense scattered")]
LINES = ["one line", "two dense lines", "bare cross"]
ALL = MAPS | PROFILES
entries = st.floats(-0.5, 0.5)
layouts = st.one_of(
    st.builds(w.star, st.integers(3, 16), st.integers(5, 60), st.floats(0.002, 0.15)),
    st.builds(w.grid, st.integers(5, 25), st.integers(5, 25), st.floats(0.002, 0.15)),
    st.builds(w.scattered, st.integers(8, 300), st.integers(0, 999), st.floats(0.002, 0.15)),
)


def uneven_pair(name):
    return w.real_pair(ALL[name], film=w.bump)


def known(summary):
    return {name: value for name, value in vars(summary).items() if value is not None}


def by_place(result, values):
    return values[
        np.lexsort((result.comparison.z_pre.round(13), *np.round([result.comparison.x, result.comparison.y], 10)))
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", MAPS)
def test_an_exact_quadric_is_recovered_at_every_point(name):
    result = measure(*w.exact_pair(MAPS[name]), Inputs())
    assert np.abs(result.change.tensor - CHANGE).max() < 1e-9
    assert result.change.summary.xy == pytest.approx(CHANGE[0, 1])
    assert result.comparison.area.sum() == pytest.approx(1)
    assert result.warnings == ()


@pytest.mark.parametrize("name", PROFILES)
def test_an_exact_parabola_is_recovered_along_every_profile(name):
    result = measure(*w.exact_pair(PROFILES[name]), Inputs())
    assert result.comparison.layout == "profiles"
    assert np.abs(result.change.mean - w.along(result.comparison.angle_deg)).max() < 1e-9
    assert [line.value for line in result.change.lines] == pytest.approx(
        w.along(np.unique(result.comparison.angle_deg))
    )
    assert result.warnings == ()


@given(layouts, st.floats(0, 360), entries, entries, entries)
def test_any_quadric_on_any_layout(points, turn, xx, xy, yy):
    points, hessian = points.turned(turn), np.array([[xx, xy], [xy, yy]])
    pre = w.quadric(points, w.BEFORE)
    result = measure(points.scan(pre), points.scan(pre + w.quadric(points, hessian, (1e-4, 0))), Inputs())
    assert np.abs(result.change.tensor - hessian).max() < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SMALL, *DENSE, "one line"])
@pytest.mark.parametrize("turn", [37.0, pytest.param(90.0, marks=pytest.mark.slow)])
def test_turning_the_wafer_turns_the_tensor(name, turn):
    pre, post = uneven_pair(name)
    points, rotation = ALL[name].turned(turn), w.rotation(turn)
    straight, turned = measure(pre, post, Inputs()), measure(points.scan(pre.z), points.scan(post.z), Inputs())
    back = rotation.T @ [turned.comparison.x, turned.comparison.y]
    ours = np.lexsort((straight.change.mean.round(9), *np.round([straight.comparison.x, straight.comparison.y], 8)))
    theirs = np.lexsort((turned.change.mean.round(9), *np.round(back, 8)))
    assert turned.change.mean[theirs] == pytest.approx(straight.change.mean[ours], abs=1e-8)
    assert turned.change.summary.mean == pytest.approx(straight.change.summary.mean, rel=1e-6)
    if name in MAPS:
        assert np.abs(turned.change.tensor[theirs] - rotation @ straight.change.tensor[ours] @ rotation.T).max() < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SMALL, *DENSE, *LINES])
def test_a_plane_or_the_order_of_rows_changes_nothing(name):
    pre, post = uneven_pair(name)
    rng, points = np.random.default_rng(1), ALL[name]
    first, second = rng.permutation(len(points)), rng.permutation(len(points))
    tilted = post.z + 2e-3 * points.x - 1e-3 * points.y + 5e-4
    plain = measure(pre, post, Inputs())
    other = measure(points[first].scan(pre.z[first]), points[second].scan(tilted[second]), Inputs())
    assert by_place(other, other.change.mean) == pytest.approx(by_place(plain, plain.change.mean), abs=1e-9)
    found, wanted = known(other.change.summary), known(plain.change.summary)
    assert found.pop("uncertainty") == pytest.approx(wanted.pop("uncertainty"), rel=0.02)
    assert found == pytest.approx(wanted, rel=1e-4)
    assert vars(other.post) == pytest.approx(vars(plain.post), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SMALL, *DENSE, *LINES])
def test_the_rounding_of_another_unit_changes_nothing(name):
    pre, post = uneven_pair(name)
    in_inches = Scan(*(values / 0.0254 * 25.4 * 1e-3 for values in (post.x, post.y, post.z)), post.angle_deg)
    assert measure(pre, in_inches, Inputs()).change.mean == pytest.approx(measure(pre, post, Inputs()).change.mean)


def test_a_wafer_twice_the_size_gives_a_quarter_of_the_curvature():
    pre, post = uneven_pair("scattered")
    larger = [Scan(2 * scan.x, 2 * scan.y, scan.z) for scan in (pre, post)]
    assert 4 * measure(*larger, Inputs()).change.tensor == pytest.approx(measure(pre, post, Inputs()).change.tensor)


@pytest.mark.parametrize(
    ("name", "layout", "lines"),
    [
        ("bare star", "diameters", 12),
        ("rounded star", "diameters", 12),
        ("half-lines", "diameters", 5),
        ("turned grid", "grid", 0),
        ("9 sites", "grid", 0),
        ("49 sites", "scattered", 0),
        ("dense rings", "scattered", 0),
        ("bare chord", "profiles", 1),
        ("5-site cross", "profiles", 2),
    ],
)
def test_the_layout_is_recognised(name, layout, lines):
    result = measure(*w.exact_pair(ALL[name]), Inputs())
    assert (result.comparison.layout, len(result.change.lines)) == (layout, lines)


def test_polar_coordinates_do_not_make_a_map_a_diameter_scan():
    points = w.scattered(300)
    polar = w.Points(points.x, points.y, np.degrees(np.arctan2(points.y, points.x)) % 180)
    assert measure(*w.exact_pair(polar), Inputs()).comparison.layout == "scattered"


def test_rows_are_the_pre_scans_points_in_their_order():
    points = w.scattered()
    result = measure(*w.exact_pair(points, points[::-1]), Inputs())
    assert np.array_equal([result.comparison.x, result.comparison.y], [points.x, points.y])


@pytest.mark.slow
def test_dense_lines_are_averaged_to_a_millimetre_or_less():
    rows = measure(*w.exact_pair(w.star(4, 3000, 0.148)), Inputs()).comparison
    assert len(rows.x) < 1300
    assert np.diff(rows.x[rows.angle_deg == 0]).max() < 1.05e-3
    assert rows.scanned_radius == pytest.approx(0.148, rel=1e-3)


@pytest.mark.parametrize("points", [w.star(), w.grid(41), w.rings(30, 30, 30, 30, 30, 30, 30, 30).turned(1)])
def test_averages_are_by_area(points):
    rows = measure(*w.exact_pair(points), Inputs()).comparison
    assert rows.area @ (rows.x**2 + rows.y**2) == pytest.approx(w.R**2 / 2, rel=0.04)
