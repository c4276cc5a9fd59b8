"""Levelling, the neighbourhood's radius, profiles, each scan's shape, and a real wafer."""

import numpy as np
import pytest

from tests.analysis import wafers as w
from waferstress import read_scan
from waferstress.analysis.curvature import measure
from waferstress.analysis.values import Shape
from waferstress.inputs import Inputs


@pytest.mark.parametrize("points", [w.star(), w.star(8, 41), w.star(3, 40), w.star(4, 2000)])
@pytest.mark.parametrize("bare", [False, True])
def test_levelling_removes_each_lines_offset_and_tilt(points, bare):
    rng = np.random.default_rng(0)
    given = points.bare() if bare else points
    scans = [given.scan(scan.z + w.line_errors(points, rng)) for scan in w.exact_pair(points)]
    assert np.abs(measure(*scans, Inputs()).change.tensor - w.CHANGE).max() < 1e-7
    assert np.abs(measure(*scans, Inputs(level_lines=False)).change.tensor - w.CHANGE).max() > 1e-3


def test_levelling_leaves_an_uneven_film_nearly_alone():
    points = w.star()
    scans = points.scan(0 * points.x), points.scan(w.bump(points))
    levelled, raw = (measure(*scans, Inputs(level_lines=level)).change.tensor for level in (True, False))
    assert (levelled - raw).std() < 0.01 * np.abs(w.bump_hessian(points)).max()


def test_a_smaller_radius_resolves_more():
    points = w.grid(61)
    scans = points.scan(0 * points.x), points.scan(w.bump(points, width=0.006))
    usual, sharp = measure(*scans, Inputs()), measure(*scans, Inputs(radius=0.004))
    errors = [np.abs(r.change.tensor - w.bump_hessian(points, width=0.006)).max() for r in (usual, sharp)]
    assert errors[1] < errors[0] / 2
    assert (sharp.fit_radius, sharp.warnings) == (0.004, ())


@pytest.mark.parametrize("points", [w.star(), w.grid(), w.lines_at([0])])
def test_a_radius_too_small_for_the_layout_grows_and_says_so(points):
    result = measure(*w.exact_pair(points), Inputs(radius=0.0005))
    assert w.codes(result) == ["radius_grown"]
    assert result.fit_radius > 0.0005
    assert np.nanmax(np.abs(result.change.tensor - w.CHANGE)) < 1e-9


def test_a_radius_beyond_the_wafer_gives_one_quadric():
    result = measure(*w.real_pair(w.grid(), film=w.bump), Inputs(radius=1.0))
    assert np.ptp(result.change.tensor, axis=0).max() < 1e-10


def test_two_perpendicular_lines_give_xx_and_yy_but_no_shear():
    result = measure(*w.exact_pair(w.star(2)), Inputs())
    summary, on_x = result.change.summary, result.comparison.angle_deg == 0
    assert (summary.mean, summary.xx, summary.yy, summary.xy) == pytest.approx((0.014, 0.02, 0.008, None))
    assert result.change.tensor[on_x].reshape(-1, 4) == pytest.approx(
        np.tile([0.02, *[np.nan] * 3], (50, 1)), nan_ok=True
    )
    assert result.change.tensor[~on_x, 1, 1] == pytest.approx(0.008)


def test_a_slanted_line_gives_no_component():
    field = measure(*w.exact_pair(w.lines_at([45])), Inputs()).change
    assert (field.summary.mean, field.summary.xx, field.summary.yy) == pytest.approx((w.along(45), None, None))
    assert np.isnan(field.tensor).all()


@pytest.mark.parametrize("points", [w.star(), w.star(4, 2000), w.lines_at([0], 3000)])
def test_each_line_has_the_classic_tools_parabola(points):
    pre, post = w.real_pair(points, film=w.bump)
    lines = measure(pre, post, Inputs()).change.lines
    assert [line.angle_deg for line in lines] == np.unique(points.angle_deg).tolist()
    on_x = points.angle_deg == 0
    assert lines[0].value == pytest.approx(2 * np.polyfit(points.x[on_x], (post.z - pre.z)[on_x], 2)[0], rel=1e-5)


@pytest.mark.parametrize("points", [w.star(12, 51), w.star(4, 2001), w.grid(), w.rings(4, 8), w.star(2, 3001)])
@pytest.mark.parametrize("radius", [50.0, -20.0])
def test_a_bowl_has_a_positive_radius_and_a_negative_bow(points, radius):
    bowl = w.quadric(points, np.eye(2) / radius, (1e-3, 2e-3), 1e-5)
    result = measure(points.scan(0 * bowl), points.scan(bowl), Inputs())
    depth = w.R**2 / (2 * radius)
    assert vars(result.post) == pytest.approx({"radius": radius, "bow": -depth, "warp": abs(depth)}, rel=2e-3)
    assert result.pre == Shape(None, 0, 0)


def test_a_saddle_has_warp_and_no_bow():
    points = w.star()
    saddle = w.quadric(points, np.diag([0.01, -0.01]))
    shape = measure(points.scan(0 * saddle), points.scan(saddle), Inputs()).post
    assert (shape.bow, shape.warp) == pytest.approx((0, 0.01 * w.R**2), abs=1e-10)


def test_bow_is_of_the_surface_and_not_of_its_quadric():
    points = w.grid(61)
    hill = w.bump(points, 1e-6, 0.012, 0, 0)
    assert measure(points.scan(0 * hill), points.scan(hill), Inputs()).post.bow == pytest.approx(1e-6, rel=0.03)


def test_a_real_wafers_curvature_varies_along_its_line(shared):
    result = measure(*(read_scan(shared / "public/sic-film" / name) for name in ("pre.csv", "post.csv")), Inputs())
    on_x = result.comparison.angle_deg == 0
    found = np.interp([-0.012, -0.006, 0, 0.006, 0.012], result.comparison.x[on_x], result.change.mean[on_x])
    assert found == pytest.approx([0.003, -0.037, -0.088, -0.173, -0.328], abs=0.002)
    assert result.warnings == ()
    assert 1e-3 < np.median(result.change.mean_uncertainty) < 1e-2
