import numpy as np
import pytest

from tests.analysis import wafers as w
from waferstress.analysis.curvature import measure
from waferstress.inputs import Inputs

LAYOUTS = {
    "star": w.star(),
    "grid": w.grid(),
    "scattered": w.scattered(),
    "line": w.lines_at([0], 100),
    "dense lines": w.star(4, 2000),
    "dense grid": w.grid(130, radius=0.02),
}


def counted(result):
    return sum(int(warning.message.split()[0]) for warning in result.warnings if warning.code == "spikes")


def assert_as_if_clean(result):
    true = w.along(result.comparison.angle_deg) if result.comparison.layout == "profiles" else np.trace(w.CHANGE) / 2
    assert np.abs((result.change.mean - true) / result.change.mean_uncertainty).max() < 4.5
    assert np.median(result.comparison.noise) < 9e-9


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_spikes_in_either_scan_are_left_out_and_counted(name):
    pre, post = w.real_pair(LAYOUTS[name])
    pre.z[[0, 41]] += [3e-6, 0.4e-6]
    post.z[[20, 21, 70, -9]] += [2e-6, 5e-6, -1e-6, 80e-6]
    result = measure(pre, post, Inputs())
    assert counted(result) == 6 + 3 * (name == "dense grid")  # a cell of mostly dust goes whole
    assert_as_if_clean(result)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["star", "grid", "dense lines"])
def test_dust_on_one_point_in_fifty(name):
    pre, post = w.real_pair(LAYOUTS[name])
    rng = np.random.default_rng(2)
    dusty = rng.choice(len(post.z), len(post.z) // 50, replace=False)
    post.z[dusty] += rng.uniform(1e-6, 5e-6, len(dusty))
    result = measure(pre, post, Inputs())
    assert counted(result) == len(dusty)
    assert_as_if_clean(result)


@pytest.mark.slow
@pytest.mark.parametrize("width", [10e-6, 40e-6, 100e-6])
@pytest.mark.parametrize("place", [0.01, 0.0102, -0.0303])
def test_a_particle_that_a_stylus_reads_many_times(width, place):
    points = w.lines_at([0], 9000)
    result = measure(*w.real_pair(points, film=lambda p: w.bump(p, 3e-6, width, place, 0)), Inputs())
    assert 0 < counted(result) < 200
    assert_as_if_clean(result)


def test_a_spike_among_49_sites():
    pre, post = w.real_pair(w.rings(8, 16, 24))
    post.z[12] += 3e-6
    assert counted(measure(pre, post, Inputs())) == 1


def test_spikes_stay_when_asked():
    pre, post = w.real_pair(w.grid())
    post.z[300] += 3e-6
    result = measure(pre, post, Inputs(remove_spikes=False))
    assert (len(result.comparison.x), result.warnings) == (len(pre.x), ())


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize(
    "film",
    [
        lambda p: w.bump(p, 2e-6, 0.006, 0.005, 0),
        lambda p: -2e-6 * np.exp((np.hypot(p.x, p.y) - np.hypot(p.x, p.y).max()) / 0.004),
    ],
    ids=["bump", "roll-off"],
)
@pytest.mark.slow
def test_real_features_are_no_spikes_even_without_noise(name, film):
    assert measure(*w.real_pair(LAYOUTS[name], noise=(0, 0), film=film), Inputs()).warnings == ()


@pytest.mark.parametrize("name", ["grid", "line", "dense lines", "dense grid"])
def test_the_edge_of_a_film_is_no_spike(name):
    assert measure(*w.real_pair(LAYOUTS[name], film=lambda p: 1e-6 * (p.x > 0.0101)), Inputs()).warnings == ()


@pytest.mark.parametrize("name", LAYOUTS)
def test_coarsely_rounded_heights_are_no_spikes(name):
    points, rng = LAYOUTS[name], np.random.default_rng(0)
    pre, post = (np.round(rng.normal(w.quadric(points, k * w.CHANGE), 20e-9), 7) for k in (0, 0.02))
    assert measure(points.scan(pre), points.scan(post), Inputs()).warnings == ()
