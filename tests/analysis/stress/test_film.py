from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.errors import score
from benchmarks.accuracy.wafers import FILMS, USUAL, Points, diameters, grid, scattered
from tests.analysis.stress.trials import STAR, rms_error, run, warnings_of
from waferstress.substrates import Substrate, find_substrate
from waferstress.units import GPA, MM, MPA, NM, UM

PLATE = {"model": "plate"}


def test_stoney_is_one_factor_times_the_curvature_change():
    _, curvature, stress = run("directed", grid(21))
    factor = USUAL.substrate.biaxial_modulus * (525 * UM) ** 2 / (6 * 500 * NM)
    np.testing.assert_allclose(stress.field.tensor, factor * curvature.change.tensor)
    np.testing.assert_allclose(stress.field.tensor_uncertainty, factor * curvature.change.tensor_uncertainty)
    summary = stress.field.summary
    assert np.array([summary.xx, summary.yy, summary.xy]) / MPA == pytest.approx([314, 87, 71], abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("missing", ["substrate", "substrate_thickness", "film_thickness"])
@pytest.mark.parametrize("model", ["stoney", "plate"])
def test_there_is_no_stress_without_all_three_inputs(missing, model):
    stress = run(told={missing: None, "model": model, "film_thickness_tolerance": 5 * NM})[2]
    assert (stress.field, stress.thickness_uncertainty, stress.warnings) == (None, None, ())


def test_the_tolerances_add_in_squares_and_the_substrates_counts_twice():
    tolerances = {"substrate_thickness_tolerance": 10.5 * UM, "film_thickness_tolerance": 15 * NM}
    assert run(told=tolerances)[2].thickness_uncertainty == pytest.approx(0.05 * 200 * MPA, rel=0.01)
    assert run()[2].thickness_uncertainty is None


@pytest.mark.parametrize(
    "points",
    [STAR, pytest.param(grid(25), marks=pytest.mark.slow), pytest.param(scattered(600), marks=pytest.mark.slow)],
    ids=["diameters", "grid", "scattered"],
)
@pytest.mark.parametrize(("film", "limit"), [("directed", 0.2), ("radial", 1), ("wedge", 1), ("spot", 3)])
def test_plate_recovers_the_film(points, film, limit):
    trial, curvature, stress = run(film, points, told=PLATE)
    assert (stress.model, stress.warnings) == ("plate", ())
    assert rms_error(trial, curvature, stress) < limit
    true_mean = curvature.comparison.area @ trial.true_stress(curvature)[:2].mean(axis=0)
    assert stress.field.summary.mean / MPA == pytest.approx(true_mean, abs=limit / 2)


@pytest.mark.slow
@pytest.mark.parametrize("points", [grid(91), diameters(60, 100), diameters(150, 40)], ids=["grid", "lines", "fan"])
def test_plate_on_more_points_than_it_fits(points):
    # Thick enough not to stretch, which these trials leave out.
    large = replace(USUAL, substrate=find_substrate("GaAs(100)"), wafer_diameter=200 * MM, substrate_thickness=1 * MM)
    trial, curvature, stress = run("spot", points, inputs=large, told=PLATE)
    assert len(stress.field.mean) > 4000
    assert rms_error(trial, curvature, stress) < 1
    assert (stress.field.mean_uncertainty > 0).all()


@pytest.mark.slow
def test_plate_on_heights_without_noise():
    assert rms_error(*run("radial", noise=0, told=PLATE)) < 0.01


@pytest.mark.slow
def test_plate_leaves_the_lines_offsets_in_when_told_to():
    assert rms_error(*run(told={**PLATE, "level_lines": False})) > 10 * rms_error(*run(told=PLATE))


def test_lines_are_stoneys_under_both_models():
    lines = run("radial", told=PLATE)[2].field.lines
    assert len(lines) == 12
    assert lines == run("radial")[2].field.lines


@pytest.mark.parametrize(
    ("points", "told", "cure"),
    [
        (diameters(2), {}, "three or more diameters"),
        (STAR, {"wafer_diameter": None}, "--wafer-diameter"),
        (STAR, {"substrate": Substrate("glass", 90 * GPA)}, "Poisson's ratio"),
        (grid(5), {}, "Scan more points"),
    ],
)
def test_plate_falls_back_to_stoney_and_says_why(points, told, cure):
    stress = run(points=points, told={**PLATE, **told})[2]
    assert stress.model == "stoney"
    assert cure in {warning.code: warning.message for warning in stress.warnings}["plate_not_applicable"]
    np.testing.assert_array_equal(stress.field.mean, run(points=points, told=told)[2].field.mean)


def test_plate_says_when_most_of_the_wafer_was_not_scanned():
    assert "30%" in warnings_of("radial", grid(21, 0.3), told=PLATE)["plate_partial_scan"]


def test_a_small_patch_far_from_the_centre_is_judged_about_its_own_middle():
    patch = grid(21, 0.05)
    assert warnings_of(points=Points(patch.x + 0.6, patch.y + 0.3), noise=0.5 * NM) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "films"),
    [("stoney", ["uniform"] * 3), ("plate", ["directed", "radial", "spot"])],
    ids=["stoney", "plate"],
)
def test_the_intervals_hold_the_truth(model, films):
    # Too few wafers to hold the mean to 98% from above; benchmarks.accuracy does that.
    scores = [score(FILMS[film], diameters(8, 40), model, 20, seed) for seed, film in enumerate(films)]
    assert 0.90 <= np.mean([each.points_held for each in scores]) <= 0.98
    assert np.mean([each.means_held for each in scores]) >= 0.88
