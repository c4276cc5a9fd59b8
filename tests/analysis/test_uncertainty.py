"""Seeded Monte Carlo: the 95% intervals hold the truth 90 to 98% of the time."""

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.analysis import wafers as w
from waferstress.analysis.curvature import measure
from waferstress.inputs import Inputs

WAFERS = 200


def held(result):
    """How often each kind of interval holds the truth on one wafer."""
    field, rows = result.change, result.comparison
    lines = np.array([(line.value - w.along(line.angle_deg), line.uncertainty) for line in field.lines])
    if rows.layout == "profiles":
        errors = {"points": (field.mean - w.along(rows.angle_deg), field.mean_uncertainty)}
        errors["mean"] = (lines[:, 0].mean(), field.summary.uncertainty)
    else:
        true = np.trace(w.CHANGE) / 2
        errors = {"points": (field.mean - true, field.mean_uncertainty)}
        errors["mean"] = (field.summary.mean - true, field.summary.uncertainty)
        for name, i, j in (("xx", 0, 0), ("xy", 0, 1), ("yy", 1, 1)):
            errors[name] = (field.tensor[:, i, j] - w.CHANGE[i, j], field.tensor_uncertainty[:, i, j])
    if len(lines):
        errors["lines"] = lines.T
    return {name: np.mean(np.abs(error) < 1.96 * deviation) for name, (error, deviation) in errors.items()}


def coverage(pairs):
    wafers = [held(measure(*pair, Inputs())) for pair in pairs]
    return {name: np.mean([wafer[name] for wafer in wafers]) for name in wafers[0]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pre", "post"),
    [
        pytest.param(w.star(), None, id="star"),
        pytest.param(w.star(3, 600), None, id="dense star"),
        pytest.param(w.star(6), w.star(6, 61), id="star at another pitch"),
        pytest.param(w.grid(25), None, id="grid"),
        pytest.param(w.grid(25, radius=0.03), w.grid(25, radius=0.03).moved(0.001, 0.0007), id="shifted grid"),
        pytest.param(w.scattered(400), None, id="scattered"),
        pytest.param(w.rings(8, 16, 24), None, id="49 sites"),
        pytest.param(w.lines_at([0]), None, id="one line"),
        pytest.param(w.star(2, 1000), None, id="two dense lines"),
    ],
)
def test_intervals_hold_the_truth(pre, post):
    shares = coverage(w.real_pair(pre, post, seed) for seed in range(WAFERS))
    assert all(0.90 <= share <= 0.98 for share in shares.values()), shares


def test_the_intervals_at_the_points_of_a_few_wafers_hold_the_truth():
    shares = coverage(w.real_pair(w.star(), seed=seed) for seed in range(10))
    assert all(0.90 <= shares[name] <= 0.98 for name in ("points", "xx", "xy", "yy")), shares


@pytest.mark.slow
@pytest.mark.parametrize("points", [w.grid(85), w.star(12, 150)])
def test_intervals_hold_where_cells_are_fitted(points):
    shares = coverage(w.real_pair(points, seed=seed) for seed in range(10))
    assert all(0.93 <= shares[name] <= 0.97 for name in ("points", "xx", "xy", "yy")), shares


@pytest.mark.slow
def test_intervals_hold_where_one_scan_is_much_the_noisier():
    points = w.grid(25, radius=0.03)
    shares = coverage(w.real_pair(points, points.moved(0.001, 0.001), seed, (2e-9, 30e-9)) for seed in range(20))
    assert 0.90 <= shares["points"] <= 0.98


@pytest.mark.slow
def test_a_drifting_stylus_does_not_claim_the_precision_of_independent_points():
    points = w.star(2, 3000)

    def drifting(seed):
        """10 nm that is alike over a millimetre, or 33 points."""
        return lambda _: lfilter([1], [1, -0.97], np.random.default_rng(seed).normal(0, 2.4e-9, len(points)))

    assert 0.90 <= coverage(w.real_pair(points, seed=seed, film=drifting(seed)) for seed in range(30))["points"] <= 0.98


@pytest.mark.parametrize("points", [w.star(), w.grid(41), w.star(4, 3000), w.scattered(1500)])
def test_neither_fine_shape_nor_an_uneven_film_counts_as_noise(points):
    result = measure(*w.real_pair(points, film=lambda p: w.bump(p, 2e-6, 0.01)), Inputs())
    readings_in_a_row = len(points) / len(result.comparison.x)
    assert np.median(result.comparison.noise) == pytest.approx(5e-9 * np.sqrt(2 / readings_in_a_row), rel=0.15)


@pytest.mark.parametrize("points", [w.rings(5), w.lines_at([0], 3)])
def test_with_no_point_to_spare_the_uncertainty_is_unknown(points):
    field = measure(*w.real_pair(points), Inputs()).change
    assert field.summary.uncertainty is None
    assert np.isnan(field.mean_uncertainty).all()
