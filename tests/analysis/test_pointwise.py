"""`curvature_change`, and each of its fast paths against the definition worked one point at a time."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.analysis import wafers as w
from waferstress import curvature_change
from waferstress.analysis.fit.quadrics import fit_locally
from waferstress.analysis.geometry.cells import cells_over
from waferstress.analysis.geometry.layout_cache import Cache
from waferstress.analysis.geometry.lines import recognised_lines
from waferstress.analysis.geometry.sites import Sites
from waferstress.errors import InputError


def monomials(u, v):
    return np.column_stack([u * u / 2, u * v, v * v / 2, u, v, np.ones(len(u))])


def plain_fit(x, y, z, centre, size, cell=None):
    """Grow a disc from 0.14 R until its fit is good, and take the Hessian from one lstsq."""
    cell = np.arange(len(x)) if cell is None else cell
    count = np.bincount(cell)
    columns = np.column_stack([monomials((x - centre[0]) / size, (y - centre[1]) / size), z])
    means = np.column_stack([np.bincount(cell, column) / count for column in columns.T])
    radius = 0.14
    while True:
        inside = np.hypot(means[:, 3], means[:, 4]) <= radius * (1 + 1e-6)
        rows = means[inside] * np.sqrt(count[inside, None])
        if inside.sum() >= 6 and np.linalg.matrix_rank(rows[:, :6], tol=1e-9) == 6:
            readings = count[inside].sum()
            variance = (np.linalg.pinv(rows[:, :6]) ** 2).sum(axis=1)[:3] @ [1, 2, 1]
            gain, even_gain = np.sqrt(variance), np.sqrt(192 / readings) / radius**2
            if inside.all() or (max(gain, even_gain) <= 60 and gain * radius**2 * np.sqrt(readings) <= 100):
                xx, xy, yy = np.linalg.lstsq(rows[:, :6], rows[:, 6])[0][:3] / size**2
                return np.array([[xx, xy], [xy, yy]])
        radius *= 1.25


def radius_of(points):
    return np.hypot(points.x - points.x.mean(), points.y - points.y.mean()).max()


def heights(points):
    pre, post = w.real_pair(points.bare(), film=w.bump)
    return pre.z, post.z


@pytest.mark.slow
@pytest.mark.parametrize("points", [w.grid(), w.scattered(1400), w.rings(8, 16, 24), w.square(40, 9)])
def test_the_sparse_operator_is_the_plain_fit_at_first_and_from_the_cache(points):
    for z_pre, z_post in (heights(points), heights(points)[::-1]):
        found = curvature_change(points.x, points.y, z_pre, z_post)
        for i in range(0, len(points), 13):
            want = plain_fit(points.x, points.y, z_post - z_pre, (points.x[i], points.y[i]), radius_of(points))
            assert found[i] == pytest.approx(want, abs=1e-9)


def test_discs_on_a_star_are_the_plain_fit():
    points = w.star()
    z = heights(points)[1]
    found = fit_locally(Sites.of_points(points.x, points.y), None, slopes=False).quadric(z).hessian
    for i in range(0, 600, 7):
        assert found[i] == pytest.approx(plain_fit(points.x, points.y, z, (points.x[i], points.y[i]), w.R), abs=1e-9)


@pytest.mark.parametrize("points", [w.without_hole(w.grid(130), 0.01, 0, 0.01).turned(20), w.scattered(9000)])
def test_a_dense_map_is_the_plain_fit_of_its_cells_at_the_four_corners_around_each_point(points):
    z_pre, z_post = heights(points)
    found, size = curvature_change(points.x, points.y, z_pre, z_post), radius_of(points)
    cells = cells_over(Sites.of_points(points.x, points.y), 0.14 * size / 4)
    for i in range(0, len(points), 499):
        within, want = cells.within[:, i], 0
        for corner in np.array([(0, 0), (0, 1), (1, 0), (1, 1)]):
            centre = np.array([points.x[i], points.y[i]]) + cells.steps @ (corner - within)
            share = np.prod(1 - np.abs(corner - within))
            want += share * plain_fit(points.x, points.y, z_post - z_pre, centre, size, cells.of_site)
        assert found[i] == pytest.approx(want, abs=1e-9)


def test_dense_lines_are_the_plain_fit_of_their_cells_at_the_marks_beside_each_point():
    points, step = w.star(5, 700), 0.14 * w.R / 4
    z, sites = heights(points)[1], Sites.of_points(points.x, points.y)
    lines = recognised_lines(sites)
    found, cell = fit_locally(sites, lines, slopes=False).quadric(z).hessian, lines.cells(sites, step)
    for i in range(0, len(points), 149):
        direction = w.rotation(points.angle_deg[i])[:, 0]
        before, within = divmod(direction @ sites.at[:, i] / step, 1)
        ends = [plain_fit(points.x, points.y, z, mark * step * direction, w.R, cell) for mark in (before, before + 1)]
        assert found[i] == pytest.approx((1 - within) * ends[0] + within * ends[1], abs=1e-9)


@pytest.mark.parametrize("points", [w.star(), w.star(4, 2001), w.grid(120), w.square(90), w.scattered(9000)])
def test_turning_the_points_turns_the_tensors_and_shuffling_them_shuffles_the_tensors(points):
    z_pre, z_post = heights(points)
    rows, rotation = np.random.default_rng(0).permutation(len(points)), w.rotation(71)
    turned = points.turned(71)[rows]
    want = rotation @ curvature_change(points.x, points.y, z_pre, z_post)[rows] @ rotation.T
    assert np.abs(curvature_change(turned.x, turned.y, z_pre[rows], z_post[rows]) - want).max() < 1e-8


def test_cells_cost_a_dense_map_next_to_no_detail():
    points = w.grid(200)
    z = w.bump(points)
    found, true = curvature_change(points.x, points.y, 0 * z, z), w.bump_hessian(points)
    for i in range(0, len(points), 1499):
        uncelled = plain_fit(points.x, points.y, z, (points.x[i], points.y[i]), w.R)
        assert np.abs(found[i] - uncelled).max() < 0.015 * np.abs(true).max()


@pytest.mark.parametrize("name", w.MAPS)
def test_an_exact_quadric_is_recovered(name):
    pre, post = w.exact_pair(w.MAPS[name])
    found = curvature_change(pre.x, pre.y, pre.z, post.z)
    assert found.shape == (len(pre.x), 2, 2)
    assert np.abs(found - w.CHANGE).max() < 1e-9


@pytest.mark.parametrize("points", [w.star(), w.star(8, 41), w.star(4, 2001), w.star(3, 40), w.MAPS["half-lines"]])
@pytest.mark.parametrize("shift", [0.0, 0.05])
def test_each_lines_offset_and_tilt_is_removed(points, shift):
    shift *= points.x.min() == -points.x.max()  # the hub of half-lines is found only at the origin
    z = w.quadric(points, w.CHANGE) + w.line_errors(points, np.random.default_rng(0))
    assert np.abs(curvature_change(points.x + shift, points.y + shift, 0 * z, z) - w.CHANGE).max() < 1e-7


def test_unmeasured_points_are_nan_and_spoil_no_others():
    pre, post = w.exact_pair(w.grid())
    pre.z[5], post.z[300] = np.nan, np.nan
    masked = np.ma.masked_array(post.z, np.arange(len(post.z)) == 40)
    found = curvature_change(pre.x, pre.y, pre.z, masked)
    assert np.flatnonzero(np.isnan(found).all(axis=(1, 2))).tolist() == [5, 40, 300]
    assert np.nanmax(np.abs(found - w.CHANGE)) < 1e-9


@pytest.mark.parametrize(
    "points",
    [w.lines_at([30]), w.star(2), w.rings(60)[1:], w.square(30, 2), w.rings(4), w.square(3)[:0], w.square(3)[[0] * 9]],
)
def test_points_that_determine_no_tensor_give_nan(points):
    found = curvature_change(points.x, points.y, 0 * points.x, points.x**2)
    assert found.shape == (len(points), 2, 2)
    assert np.isnan(found).all()


def test_lists_integers_and_two_dimensional_arrays_are_taken():
    x, y = np.meshgrid(np.arange(5), np.arange(4))
    found = curvature_change(x.tolist(), y, np.zeros_like(x), x * y)
    assert found == pytest.approx(np.tile([[0, 1], [1, 0]], (20, 1, 1)), abs=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": np.zeros(8)}, "one shape"),
        ({"y": ["a"] * 9}, "y must be an array of real numbers"),
        ({"z_pre": np.zeros(9, complex)}, "z_pre must be an array of real numbers"),
        ({"x": np.full(9, np.nan)}, "must be finite"),
        ({"algorithm": "B3"}, "Choose one of A, B1"),
    ],
)
def test_bad_arguments_are_named(change, message):
    arguments = {"x": w.square(3).x, "y": w.square(3).y, "z_pre": np.zeros(9), "z_post": np.ones(9)}
    with pytest.raises(InputError, match=message):
        curvature_change(**arguments | change)


def test_arrays_changed_in_place_do_not_fool_the_cache():
    pre, post = w.exact_pair(w.scattered(200))
    x, y = pre.x.copy(), pre.y.copy()
    curvature_change(x, y, pre.z, post.z)[:] = 0
    x *= 2
    y *= 2
    assert np.abs(curvature_change(x, y, pre.z, post.z) - w.CHANGE / 4).max() < 1e-9
    assert np.abs(curvature_change(pre.x, pre.y, pre.z, post.z) - w.CHANGE).max() < 1e-9


def test_threads_share_the_cache_and_leave_their_inputs_alone():
    pairs = [w.exact_pair(w.star(12, 30 + k % 4)) for k in range(24)]
    for pre, post in pairs:
        for values in (pre.x, pre.y, pre.z, post.z):
            values.flags.writeable = False
    with ThreadPoolExecutor(6) as pool:
        found = pool.map(lambda pair: curvature_change(pair[0].x, pair[0].y, pair[0].z, pair[1].z), pairs)
        assert max(np.abs(tensors - w.CHANGE).max() for tensors in found) < 1e-9


def test_the_cache_keeps_the_latest_answers_within_its_bytes():
    cache, asked = Cache(limit_bytes=350_000), []

    @cache.remembered
    def zeros(count):
        asked.append(count)
        return np.zeros(count, np.uint8)

    for count in (100_001, 100_002, 100_003, 100_001, 100_004, 999_999, 100_001, 100_002):
        zeros(count)
        assert cache.held_bytes <= 350_000
    assert asked == [100_001, 100_002, 100_003, 100_004, 999_999, 100_002]
