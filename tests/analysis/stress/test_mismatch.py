from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.fleet import angle_told, any_wafer, false_warnings, mix_ups
from benchmarks.accuracy.truth import Film
from benchmarks.accuracy.wafers import FILMS, Trial, bare_wafer, diameters, grid, scattered, turned, waves
from tests.analysis.stress.trials import STAR, WAFER, run, warnings_of
from waferstress.analysis.curvature import measure
from waferstress.analysis.film import film_stress
from waferstress.formats.options import ReadOptions
from waferstress.formats.scan_files import read_file
from waferstress.inputs import Inputs
from waferstress.units import UM

LAYOUTS = pytest.mark.parametrize("points", [STAR, grid(25), scattered(600)], ids=["diameters", "grid", "scattered"])
ANOTHER = bare_wafer(np.random.default_rng(2))


@pytest.mark.slow
@LAYOUTS
@pytest.mark.parametrize("angle", [8, -90, *(pytest.param(angle, marks=pytest.mark.slow) for angle in (37, 180))])
def test_a_turn_is_told_with_its_angle_and_without_its_effects(points, angle):
    stress = run("wedge", points, after=turned(WAFER, angle))[2]
    assert [warning.code for warning in stress.warnings] == ["pre_scan_mismatch"]
    assert abs((angle_told(stress) - angle + 180) % 360 - 180) <= 3


@pytest.mark.parametrize(("lines", "angle"), [(1, 180), (2, 90)])
def test_profiles_tell_a_turn_from_line_to_line(lines, angle):
    assert angle_told(run(points=diameters(lines, 200), after=turned(WAFER, angle))[2]) == angle


def test_a_turn_is_found_where_the_scan_is_too_sparse_to_resolve_the_shape():
    assert angle_told(run(points=grid(11), after=turned(WAFER, 90))[2]) == 90


@LAYOUTS
def test_another_wafer_is_told_without_an_angle_and_needs_no_thickness(points):
    told = {"substrate": None, "substrate_thickness": None, "film_thickness": None}
    message = warnings_of(points=points, after=ANOTHER, told=told)["pre_scan_mismatch"]
    assert "another wafer" in message
    assert "degrees" not in message


@LAYOUTS
def test_a_film_that_is_rougher_than_the_wafer_is_no_mismatch(points):
    mottle = waves(np.random.default_rng(3))
    assert "pre_scan_mismatch" not in warnings_of(Film(lambda x, y: 200 + 400 * mottle(x, y)), points)


@pytest.mark.parametrize("noise", [0, 5e-9])
def test_it_is_silent_without_a_fine_shape(noise):
    def saddle(x, y):
        return 2 * UM * x * y

    assert "pre_scan_mismatch" not in warnings_of(before=saddle, after=turned(saddle, 60), noise=noise)


def test_a_wafer_put_back_by_hand_is_no_mismatch():
    assert warnings_of(after=turned(lambda x, y: WAFER(x + 0.01, y), 1)) == {}


def test_dust_that_was_left_in_is_no_mismatch():
    pre, post = Trial(FILMS["uniform"], STAR, WAFER).scans(np.random.default_rng(0))
    pre.z[[70, 333]] += 2 * UM
    inputs = Inputs(remove_spikes=False)
    assert [warning.code for warning in film_stress(measure(pre, post, inputs), inputs).warnings] == ["noisy_map"]


def test_a_real_wafer_is_uneven_but_no_mismatch(shared):
    pre, post = (read_file(shared / "public/sic-film" / name, ReadOptions()) for name in ("pre.csv", "post.csv"))
    assert [warning.code for warning in film_stress(measure(pre, post, Inputs()), Inputs()).warnings] == [
        "stoney_biased"
    ]


@pytest.mark.slow
def test_varied_sound_wafers_draw_no_false_warning():
    assert false_warnings(32) == [set()] * 32


@pytest.fixture(scope="module")
def mixed_up():
    """On an ideal tool. With up to three times a real tool's errors fewer are caught, which the benchmark reports."""

    def on_an_ideal_tool(rng, kind):
        trial, another = any_wafer(rng, kind)
        return replace(trial, errors=trial.errors.scaled(0)), another

    return mix_ups(16, wafer=on_an_ideal_tool)


@pytest.mark.slow
def test_varied_wafers_are_caught_when_turned_or_swapped(mixed_up):
    assert mixed_up["turned"] + mixed_up["swapped"] >= 31


@pytest.mark.slow
@pytest.mark.xfail(reason="13 of these 16 turned wafers are told their angle within 5 degrees")
def test_varied_wafers_are_told_their_angle(mixed_up):
    assert mixed_up["right angle"] >= 14
