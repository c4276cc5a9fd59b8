"""What a series finds in its points: legs, slopes, yield and the film's constants."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from benchmarks.series_accuracy import ELASTIC, SCENES, judge, two_substrates
from waferstress.analysis.series.legs import find_legs
from waferstress.errors import InputError
from waferstress.results.series import SeriesPoint, make_series
from waferstress.results.series.substrates import film_constants
from waferstress.substrates import Expansion, Substrate, find_expansion, parse_expansion
from waferstress_drivers.simulator.cycle import Metal, up_and_down

START = datetime(2026, 3, 2, tzinfo=UTC)
CYCLE = up_and_down()
METAL = np.array(Metal().stresses(120e6, CYCLE)) / 1e6


def points(celsius=CYCLE, stress=METAL, noise=0.3, **fields):
    noisy = np.random.default_rng(0).normal(stress, noise).tolist()
    fields = {"substrate": "Si(100)", "film_modulus_gpa": 105} | fields
    return [
        SeriesPoint(f"r{at}", (START + timedelta(minutes=30 * at)).isoformat(), *point, **fields)
        for at, point in enumerate(zip(celsius, noisy, strict=True))
    ]


def codes(series):
    return [warning["code"] for warning in series["warnings"]]


def slopes(series):
    return [leg["elastic_slope_mpa_per_k"] for leg in series["legs"]]


@pytest.mark.parametrize(
    ("celsius", "legs"),
    [
        ([25, 100, 200, 100, 25], "heating 0-2, cooling 2-4"),
        ([25, 100, 200, 200, 100], "heating 0-3, cooling 3-4"),
        ([25, 100, 200, 201, 199, 200, 100], "heating 0-2, hold 2-5, cooling 5-6"),
        ([25, 100, 207, 200, 200, 200, 300], "heating 0-3, hold 3-5, heating 5-6"),
        ([21, 24, 19, 25, 22], "hold 0-4"),
        ([25, -20, -65, -20, 25, 80], "cooling 0-2, heating 2-5"),
        (np.repeat([25, 50, 75, 100, 125, 100], 3).tolist(), "heating 0-14, cooling 14-17"),
        ([25], ""),
    ],
)
def test_legs(celsius, legs):
    assert ", ".join(f"{leg.direction} {leg.first}-{leg.last}" for leg in find_legs(celsius)) == legs


def test_a_metal_that_yields_whatever_the_order_of_its_points():
    series = make_series(reversed(points()))
    heating, cooling = series["legs"]
    assert (heating["direction"], heating["from_c"], heating["to_c"]) == ("heating", 25, 400)
    assert heating["elastic_slope_mpa_per_k"] == pytest.approx(0.105 * (2.9 - 23.5), rel=0.01)
    assert heating["yield_temperature_c"] == pytest.approx(158, abs=3)
    assert heating["yield_stress_mpa"] == pytest.approx(-260 * math.exp(-133 / 300), abs=6)
    assert cooling["yield_temperature_c"] == pytest.approx(316, abs=4)
    assert series["film_expansion_ppm_per_k"] == pytest.approx(23.5, abs=0.1)
    assert series["stress_change_mpa"] == pytest.approx(140, abs=1)
    assert [point["hours"] for point in series["points"][:3]] == [0, 0.5, 1]
    assert [point["leg"] for point in series["points"][14:17]] == [0, 0, 1]
    assert codes(series) == []


@pytest.mark.parametrize("modulus", [300, None])
def test_silicons_changing_expansion_is_not_taken_for_a_yield(modulus):
    stress = np.array(ELASTIC.stresses(400e6, CYCLE)) / 1e6
    series = make_series(points(stress=stress, noise=0.01, film_modulus_gpa=modulus))
    assert [(leg["elastic_to_c"], leg["yield_temperature_c"]) for leg in series["legs"]] == [(400, None), (25, None)]
    assert series["film_expansion_ppm_per_k"] == (modulus and pytest.approx(2.3, abs=0.01))


@pytest.mark.parametrize("step", [75, 125, 190, 375])
def test_steps_too_coarse_for_the_elastic_stretch_give_nothing(step):
    celsius = up_and_down(step=step)
    series = make_series(points(celsius, np.array(Metal().stresses(120e6, celsius)) / 1e6))
    assert (slopes(series), series["film_expansion_ppm_per_k"]) == ([None, None], None)


def test_a_film_that_flows_on_after_a_hold_has_no_second_slope():
    celsius = CYCLE[:9] + [250] * 4 + CYCLE[10:16]
    series = make_series(points(celsius, np.array(Metal().stresses(120e6, celsius)) / 1e6))
    assert [leg["direction"] for leg in series["legs"]] == ["heating", "hold", "heating"]
    assert slopes(series) == [pytest.approx(-2.16, abs=0.02), None, None]
    assert codes(series) == ["ends_differ"]


def test_legs_that_contradict_each_other_give_no_expansion():
    stress = [*(-0.4 * (t - 25) for t in CYCLE[:16]), *(-150 + 2 * (400 - t) for t in CYCLE[16:])]
    series = make_series(points(stress=stress))
    assert (series["film_expansion_ppm_per_k"], codes(series)) == (None, ["slopes_disagree"])


@pytest.mark.parametrize("trusted", [True, False])
def test_one_wrong_point_is_no_yield(trusted):
    celsius = up_and_down(step=12.5)
    spoiled = points(celsius, np.array(Metal().stresses(120e6, celsius)) / 1e6)
    at = 4 if trusted else 1
    spoiled[at] = spoiled[at]._replace(stress_mpa=spoiled[at].stress_mpa + 40, trusted=trusted)
    series = make_series(spoiled)
    assert series["legs"][0]["yield_temperature_c"] == pytest.approx(158, abs=3)
    assert series["trusted"] == trusted


def test_no_uncertainty_is_invented_and_a_thickness_tolerance_counts():
    ageing = points([None] * 4, [100, 70, 55, 50], noise=0)
    series = make_series(ageing)
    assert (series["stress_change_mpa"], series["stress_change_uncertainty_mpa"]) == (-50, None)
    assert [leg["direction"] for leg in series["legs"]] == ["hold"]
    stated = make_series(point._replace(own_uncertainty_mpa=1.0, thickness_share=0.02) for point in ageing)
    assert stated["stress_change_uncertainty_mpa"] == pytest.approx(math.sqrt(3))
    cycle = make_series(points(thickness_share=0.05))
    assert cycle["film_expansion_uncertainty_ppm_per_k"] == pytest.approx(0.05 * 20.6, rel=0.05)


def test_points_that_lack_something_are_kept_and_told_of():
    some = points(warning_codes="temperatures_differ")
    some[3] = some[3]._replace(stress_mpa=None, film_thickness_nm=1.0, warning_codes="missing_input")
    some[20] = some[20]._replace(temperature_c=None)
    series = make_series(some)
    assert codes(series) == ["missing_input", "inputs_differ", "temperature_missing"]
    assert (len(series["points"]), series["points"][20]["leg"]) == (31, None)
    assert series["film_expansion_ppm_per_k"] == pytest.approx(23.5, abs=0.1)


def on_substrate(name, ppm_per_k, **fields):
    """A film of 200 GPa and 8 ppm/K."""
    stress = [0.2 * (ppm_per_k - 8) * (celsius - 25) for celsius in CYCLE]
    return points(stress=stress, substrate=name, **{"film_modulus_gpa": None} | fields)


def test_a_substrates_expansion_comes_from_the_settings():
    steel = on_substrate("steel", 12, film_modulus_gpa=200)

    def with_expansion(written):
        return make_series(steel, [Substrate("Steel", 290e9, expansion=written and parse_expansion(written))])

    assert with_expansion("12e-6 /K")["film_expansion_ppm_per_k"] == pytest.approx(8, abs=0.01)
    table = {"700 K": "12 ppm/K", "20 C": "12 ppm/K"}
    assert with_expansion(table)["film_expansion_ppm_per_k"] == pytest.approx(8, abs=0.01)
    for lacking in (None, {"20 C": "12 ppm/K", "200 C": "12 ppm/K"}):
        assert codes(with_expansion(lacking)) == ["substrate_expansion_unknown"]
    assert find_expansion("pyrex", [Substrate("borosilicate", 70e9)]) == Expansion((3.25,), (), 0.1)


@pytest.mark.parametrize("written", [2.6, "2.6", "2.6 /K", {"25": "2 ppm/K", "99": "3 ppm/K"}, {"25 C": "2 ppm/K"}])
def test_an_expansion_needs_its_units(written):
    with pytest.raises(ValueError, match=r"unit|two temperatures"):
        parse_expansion(written)


def test_one_film_on_two_substrates_gives_both_constants():
    silica = make_series(on_substrate("fused silica", 0.55))
    gaas, germanium = make_series(on_substrate("GaAs(100)", 5.7)), make_series(on_substrate("Ge(100)", 5.8))
    film = film_constants(silica, gaas)
    assert (film["film_modulus_gpa"], film["film_expansion_ppm_per_k"]) == pytest.approx((200, 8), rel=0.01)
    assert film["film_modulus_uncertainty_gpa"] == pytest.approx(200 * 0.5 / 5.15, rel=0.05)
    alike = film_constants(gaas, germanium)
    assert (alike["film_modulus_gpa"], codes(alike)) == (None, ["slopes_disagree"])
    assert codes(film_constants(gaas, make_series(on_substrate("InP(100)", 4.6)[:2]))) == ["no_elastic_stretch"]
    with pytest.raises(InputError, match="two different substrates"):
        film_constants(gaas, gaas)


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENES)
def test_intervals_hold_on_noisy_runs(name):
    legs_right, scores = judge(SCENES[name], 100)
    assert legs_right >= 0.97
    if SCENES[name].metal is ELASTIC:
        assert np.isfinite(scores.pop("yield")).mean() <= 0.03
    for values in scores.values():
        assert np.mean(np.abs(values) > 2) <= 0.12


@pytest.mark.slow
def test_intervals_hold_on_two_substrates():
    assert (np.mean(np.abs(two_substrates(200)) < 2, axis=1) > 0.85).all()
