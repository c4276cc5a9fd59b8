"""A real tool's errors: they are estimated from the pair, allowed for, and never drawn as film."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j0

from benchmarks.accuracy.errors import moved, score, scores
from benchmarks.accuracy.tools import ALL, ERRORS, raster_drift, stylus_drift
from benchmarks.accuracy.truth import Film
from benchmarks.accuracy.wafers import FILMS, USUAL, Trial, bare_wafer, diameters, grid
from tests.analysis.stress.trials import STAR, WAFER, run, warnings_of
from waferstress import analyse, read_scan
from waferstress.analysis.geometry import disc, disc_fields
from waferstress.analysis.stress.stoney import stoney_factor
from waferstress.units import MM, MPA, NM, UM

slow = pytest.mark.slow


def test_a_random_surface_has_the_covariance_of_its_spectrum():
    spectrum = np.exp(-((disc_fields.WAVENUMBERS - 8) ** 2) / 4)
    x, y = np.random.default_rng(0).uniform(-0.7, 0.7, (2, 20))
    terms = disc.polynomials(x, y, disc_fields.DEGREE)
    found = terms @ disc_fields.covariance(spectrum) @ terms.T
    distance = np.hypot(x[:, None] - x, y[:, None] - y)
    true = j0(distance[:, :, None] * disc_fields.WAVENUMBERS) @ (spectrum * disc_fields.WAVENUMBERS)
    assert found / found[0, 0] == pytest.approx(true / true[0, 0], abs=1e-6)


def test_the_quick_evaluation_of_a_surface_is_the_plain_one():
    rng = np.random.default_rng(0)
    (x, y), coefficients = rng.uniform(-0.7, 0.7, (2, 50)), rng.normal(size=len(disc_fields.DEGREES))

    def plain(x, y):
        return disc.polynomials(x, y, disc_fields.DEGREE) @ coefficients

    height, slope_x, slope_y = disc_fields.height_and_slopes(coefficients, x, y)
    assert height == pytest.approx(plain(x, y), abs=1e-3)
    assert slope_x == pytest.approx((plain(x + 1e-6, y) - plain(x - 1e-6, y)) / 2e-6, abs=0.1)
    assert slope_y == pytest.approx((plain(x, y + 1e-6) - plain(x, y - 1e-6)) / 2e-6, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("points", [STAR, grid(21)], ids=["diameters", "grid"])
@pytest.mark.parametrize("move", [(0.5, -0.3, 1.5), pytest.param((-1.5, 1.0, -5.0), marks=slow)])
def test_a_shift_and_a_turn_are_found_and_allowed_for(points, move):
    curvature, stress = moved(WAFER, points, move).run(np.random.default_rng(0))
    placement = curvature.placement
    assert (placement.shift_x / MM, placement.shift_y / MM) == pytest.approx(move[:2], abs=0.15)
    assert placement.turn_deg == pytest.approx(move[2], abs=0.5)
    assert 0 < placement.turn_uncertainty_deg < 0.4
    assert (placement.line_shift, placement.line_turn_deg, stress.warnings) == (None, None, ())
    assert stress.field.summary.std < 1.3 * np.sqrt(np.mean(stress.field.mean_uncertainty**2))
    assert stress.field.summary.std < (1 + abs(move[2]) / 2.5) * run(points=points)[2].field.summary.std


def test_a_wafer_placed_anew_for_each_line_is_told_so():
    placement = run(errors=ERRORS["Placed for each line"], seed=1)[1].placement
    assert placement.line_shift == pytest.approx(0.3 * MM * np.sqrt(2), rel=0.4)
    assert placement.line_turn_deg == pytest.approx(np.sqrt(2), rel=0.5)


@pytest.mark.parametrize("film", ["uniform", "spot"])
def test_no_move_is_reported_where_there_was_none(film):
    assert run(film)[1].placement is None


def test_an_uneven_film_on_a_featureless_wafer_is_not_taken_for_a_move():
    film = Film(lambda x, y: 200 + 300 * ((x - 0.03) ** 2 + y**2))
    assert run(film, before=lambda x, y: 0 * x)[1].placement is None


def test_each_lines_uncertainty_holds_its_own_bend():
    lines = run(errors=ERRORS["Each line's curvature"])[1].change.lines
    scatter = np.std([line.value for line in lines])
    assert scatter > 1e-4
    assert [line.uncertainty for line in lines] == pytest.approx([scatter] * 12, rel=0.4)


def test_on_three_lines_a_small_difference_is_their_error_and_a_large_one_the_film():
    even = run(points=diameters(3), errors=ERRORS["Each line's curvature"])[2]
    assert even.warnings == ()
    assert 0.5 * MPA < even.field.summary.uncertainty < 6 * MPA
    directed = run("directed", diameters(3))[2]
    assert [warning.code for warning in directed.warnings] == ["stoney_biased"]
    assert directed.field.summary.uncertainty < 0.2 * MPA


@pytest.mark.parametrize(("film", "limit"), [("uniform", 1.5), ("wedge", 3), ("radial", 5), ("spot", 5.5)])
def test_plate_draws_the_film_and_not_the_errors(film, limit):
    assert score(FILMS[film], STAR, "plate", 2, errors=ALL).mean_error < limit


@slow
@pytest.mark.parametrize(
    ("points", "tool"),
    [
        pytest.param(STAR, {"errors": ALL}, id="all"),
        pytest.param(STAR, {"errors": replace(ALL, by_hand=True).scaled(3)}, id="three times, by hand"),
        pytest.param(diameters(4, 2000), {"drift": stylus_drift}, id="stylus"),
        pytest.param(grid(25), {"errors": ALL}, id="map"),
        pytest.param(grid(25), {"drift": raster_drift}, id="raster"),
    ],
)
def test_the_intervals_of_both_models_hold(points, tool):
    # Too few wafers to hold the mean to 90 to 98%; benchmarks.accuracy does that.
    found = scores(FILMS["uniform"], points, ["stoney", "plate"], 25, **tool)
    assert 0.90 <= found["stoney"].points_held <= 0.985
    assert min(found["stoney"].means_held, found["plate"].means_held, found["plate"].points_held) >= 0.84


@slow
def test_the_errors_of_a_large_wafer_draw_no_warning():
    large = replace(USUAL, wafer_diameter=300 * MM, substrate_thickness=775 * UM, film_thickness=100 * NM)
    rng = np.random.default_rng(0)
    trials = (Trial(FILMS["uniform"], STAR, bare_wafer(rng), inputs=large, errors=ALL) for _ in range(12))
    assert [trial.run(rng)[1].warnings for trial in trials] == [()] * 12


def test_a_change_within_the_repeatability_is_below_noise():
    faint = Film(lambda x, y: 1.5e-4 * stoney_factor(USUAL) / MPA)
    assert "below_noise" not in warnings_of(faint)
    assert "below_noise" in warnings_of(faint, told={"repeatability": 6e-5})
    assert "below_noise" not in warnings_of(faint, told={"repeatability": 1.5e-5})


@slow
@pytest.mark.parametrize(("first", "second"), [(1, 2), (2, 3), (1, 3)])
def test_real_repeats_show_no_change(shared, first, second):
    scans = (read_scan(shared / f"public/repeats/0{n}_801B.dat") for n in (first, second))
    result = analyse(*scans, repeatability="2.1e-6/m")
    change = result.curvature_change_per_m
    assert abs(change["mean"]) < 2 * change["total_uncertainty"] < 1e-5
    assert {warning["code"] for warning in result.warnings} - {"missing_input", "spikes"} == {"below_noise"}


@pytest.mark.parametrize("lines", [3, 4, 6])
def test_a_few_lines_draw_no_rings(lines):
    _, curvature, stress = run("radial", diameters(lines, 100), noise=0.1 * NM)
    outwards = stress.field.mean[(curvature.comparison.angle_deg == 0) & (curvature.comparison.x > 0)] / MPA
    assert np.diff(outwards).min() > -0.1
    assert np.abs(np.diff(outwards, 2)).max() < 0.8
