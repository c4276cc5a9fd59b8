"""A film of even stress and uneven thickness, with a map of that thickness."""

from functools import cache

import numpy as np
import pytest

from benchmarks.accuracy.bows import analysed
from waferstress.analysis.stress.thickness_map import local_thickness
from waferstress.errors import InputError
from waferstress.inputs import Inputs, ThicknessMap
from waferstress.units import MM, MPA, NM
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

WAFER = Wafer("W", Film(thinning=0.2))
TOOL = Tool(lines=6, points=31)
slow = pytest.mark.slow


def rings(*counts, radius=47 * MM):
    at = [radius * (k + 1) / len(counts) * np.exp(2j * np.pi * np.arange(n) / n) for k, n in enumerate(counts)]
    return np.concatenate([[0], *at])


def dense(count):
    share, turn = np.random.default_rng(0).random((2, count))
    return 48 * MM * np.sqrt(share) * np.exp(2j * np.pi * turn)


def true_thickness(sites):
    return WAFER.film.thickness_at(sites.real / WAFER.radius, sites.imag / WAFER.radius)


def thickness_map(sites, thickness=None):
    thickness = true_thickness(sites) if thickness is None else thickness
    return ThicknessMap("map.csv", "0" * 64, tuple(sites.real), tuple(sites.imag), tuple(thickness))


@cache
def without_a_map():
    return analysed(WAFER, TOOL)


def interpolated(measured, diameter=100 * MM):
    return local_thickness(measured, without_a_map().curvature.comparison, Inputs(wafer_diameter=diameter))


@pytest.mark.parametrize(
    "sites",
    [rings(4), pytest.param(rings(4, 4), marks=slow), rings(8, 16, 24), pytest.param(dense(5000), marks=slow)],
    ids=len,
)
@pytest.mark.slow
def test_the_map_takes_the_thicknesss_pattern_out_of_the_stress(sites):
    outcome = analysed(WAFER, TOOL, film_thickness_map=thickness_map(sites))
    summary = outcome.stress.field.summary
    assert outcome.map_error < 0.003 < 0.03 < without_a_map().map_error
    assert (summary.mean, summary.xx, summary.min, summary.max) == pytest.approx([200 * MPA] * 4, rel=0.005)
    assert outcome.stress.force.summary.mean == pytest.approx(without_a_map().stress.force.summary.mean)


def test_a_map_follows_more_than_a_slope_and_a_bowl_and_averages_its_noise():
    def film(at):
        return 500 * NM + 30 * NM * np.sin(at.real / (20 * MM)) * np.cos(at.imag / (30 * MM))

    points = without_a_map().curvature.comparison
    for sites, noise in ((rings(8, 16, 24), 0), (dense(20_000), 2 * NM)):
        measured = thickness_map(sites, film(sites) + np.random.default_rng(1).normal(0, noise, len(sites)))
        assert np.std(interpolated(measured).at_points - film(points.x + 1j * points.y)) < 0.6 * NM


def test_auto_takes_plate_for_a_thickness_that_varies_much():
    wafer, sites = Wafer("W"), rings(4, 4)
    for thickness, model in ((true_thickness(sites), "plate"), (np.linspace(498, 502, 9) * NM, "stoney")):
        outcome = analysed(wafer, TOOL, model="auto", film_thickness_map=thickness_map(sites, thickness))
        assert outcome.stress.model == model


def test_profiles_are_divided_by_the_thickness_along_them():
    told = {"model": "stoney", "film_thickness_map": thickness_map(rings(8, 16))}
    with_map, without = analysed(WAFER, Tool(lines=1), **told), analysed(WAFER, Tool(lines=1), model="stoney")
    true = true_thickness(with_map.curvature.comparison.x + 0j)
    np.testing.assert_allclose(with_map.stress.field.mean * true, without.stress.field.mean * 500 * NM, rtol=1e-3)


def test_where_the_map_ends_is_told():
    outcome = analysed(WAFER, TOOL, film_thickness_map=thickness_map(rings(8, 24, radius=30 * MM)))
    distance = np.hypot(outcome.curvature.comparison.x, outcome.curvature.comparison.y)
    np.testing.assert_array_equal(outcome.stress.thickness.extrapolated, distance > 31 * MM)
    assert "from 33 to 45 mm" in outcome.warnings["thickness_extrapolated"]
    assert analysed(WAFER, TOOL, film_thickness_map=thickness_map(rings(8, 16, 24))).warnings == {}


@pytest.mark.parametrize("wrong", [780 * NM, pytest.param(5 * NM, marks=slow), pytest.param(5000 * NM, marks=slow)])
def test_a_failed_reading_is_left_out_and_told(wrong):
    sites = rings(8, 16, 24)
    thickness = true_thickness(sites)
    thickness[12] = wrong
    outcome = analysed(WAFER, TOOL, film_thickness_map=thickness_map(sites, thickness))
    assert list(outcome.warnings) == ["thickness_left_out"]
    assert outcome.map_error < 0.003


@pytest.mark.parametrize(
    ("sites", "diameter", "cause"),
    [
        (rings(8, 16, radius=72 * MM), 100 * MM, "72 mm from the centre"),
        (rings(8, 16, radius=97 * MM), None, "97 mm from the centre"),
        (rings(8, 16) + (50 + 50j) * MM, 100 * MM, "beyond the edge"),
        (rings(8, 16) / 10, 100 * MM, "spans 9.4 mm"),
        (np.linspace(-45, 45, 9) * MM + 0j, 100 * MM, "in line"),
    ],
    ids=["larger wafer", "no diameter", "from a corner", "centimetres", "one line"],
)
def test_a_map_that_cannot_be_of_this_wafer_is_refused(sites, diameter, cause):
    with pytest.raises(InputError, match=f"map.csv.*{cause}"):
        interpolated(thickness_map(sites, np.full(len(sites), 500 * NM)), diameter)
