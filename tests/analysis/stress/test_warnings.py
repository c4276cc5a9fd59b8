import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.errors import components
from benchmarks.accuracy.fleet import unchanged_found
from benchmarks.accuracy.truth import Film
from benchmarks.accuracy.wafers import USUAL, diameters, grid
from tests.analysis.stress.trials import STAR, run, warnings_of
from waferstress.units import MM, MPA, NM, UM


def even(stress):
    return Film(lambda x, y: stress)


@pytest.mark.parametrize("film", ["directed", "radial", "wedge", "spot"])
def test_stoney_biased_gives_the_size_of_the_real_error(film):
    trial, curvature, stress = run(film, grid(25))
    (warning,) = stress.warnings
    assert warning.code == "stoney_biased"
    assert "--model plate" in warning.message
    error = components(stress.field.tensor) / MPA - trial.true_stress(curvature)
    real = np.sqrt([0.5, 0.5, 1] @ error**2 @ curvature.comparison.area)
    assert int(re.search(r"(\d+) MPa", warning.message)[1]) == pytest.approx(real, rel=0.2)


@pytest.mark.parametrize("points", [STAR, diameters(2, 200)], ids=["diameters", "profiles"])
def test_stoney_biased_needs_a_material_unevenness(points):
    assert warnings_of(Film(lambda x, y: 200 + 6 * (x**2 + y**2)), points) == {}
    assert "stoney_biased" in warnings_of(Film(lambda x, y: 200 + 200 * (x**2 + y**2)), points)


@pytest.mark.slow
def test_noise_on_a_weak_even_film_is_no_unevenness():
    assert [warnings_of(even(2), noise=20 * NM, seed=seed) for seed in range(10)] == [{}] * 10


@pytest.mark.slow
def test_wafers_of_many_kinds_without_a_film_are_below_noise():
    assert unchanged_found(12) == 12


def test_a_wafer_without_a_film_is_below_noise():
    assert list(warnings_of(even(0))) == ["below_noise"]
    assert list(warnings_of(even(0), diameters(1, 100), told={"film_thickness": None})) == ["below_noise"]


@pytest.mark.parametrize(
    "film", [Film(lambda x, y: 0, (20, -20, 0)), Film(lambda x, y: 0, (0, 0, 20)), Film(lambda x, y: 20 * x)]
)
def test_a_film_whose_mean_is_zero_is_not_below_noise(film):
    assert list(warnings_of(film)) == ["stoney_biased"]


@pytest.mark.parametrize(
    ("told", "code"),
    [
        ({"film_thickness": 0.5 * NM}, "implausible_stress"),
        ({"film_thickness": 0.05 * NM}, "implausible_thickness"),
        ({"film_thickness": 500 * UM}, "implausible_thickness"),
        ({"film_thickness": 500 * MM, "substrate_thickness": None}, "implausible_thickness"),
        ({"substrate_thickness": 525 * MM}, "implausible_thickness"),
        ({"substrate_thickness": 525 * NM, "film_thickness": None}, "implausible_thickness"),
        ({"substrate_thickness": 5.25 * MM}, "implausible_stress"),
        ({"film_thickness": 5000 * NM, "stress_limits_mpa": (150, 250)}, "implausible_stress"),
    ],
)
def test_a_slip_in_a_unit_is_told(told, code):
    warnings = warnings_of(told=told)
    assert "unit" in warnings[code]
    assert not {"thick_film", "large_deflection"} & set(warnings)


@pytest.mark.parametrize(
    ("stress", "real"),
    [
        (400, {"film_thickness": 2 * NM}),
        (100, {"substrate_thickness": 50 * UM, "film_thickness": 5 * NM, "wafer_diameter": 50 * MM}),
        (-8000, {"film_thickness": 50 * NM, "stress_limits_mpa": (-9000, -7000)}),
        (400, {"stress_limits_mpa": (150, 250)}),
    ],
    ids=["atomic layers", "thinned wafer", "hard coating", "merely out of spec"],
)
def test_real_extremes_are_plausible(stress, real):
    assert warnings_of(even(stress), inputs=replace(USUAL, **real)) == {}
