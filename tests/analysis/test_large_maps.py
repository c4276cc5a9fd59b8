"""The short cuts for large maps must give what the long way gives."""

import numpy as np
import pytest

from waferstress.analysis.geometry import coverage
from waferstress.analysis.geometry.lattice import lattice_of
from waferstress.analysis.geometry.sites import Sites
from waferstress.analysis.prepare import spikes
from waferstress.analysis.prepare.heights import Heights


def pixels(across=70, stretch=1.0):
    """A disc with a flat, a wide hole, a narrow one, and single pixels missing."""
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(-1, 1, across), np.linspace(-1, 1, int(across / stretch))))
    kept = (np.hypot(x, y) <= 1) & (y > -0.9) & (np.hypot(x - 0.4, y) > 0.3) & (np.hypot(x + 0.5, y) > 0.1)
    kept &= np.random.default_rng(0).random(len(x)) > 0.005
    return Sites.of_points(0.1 * x[kept].round(6), 0.1 * y[kept].round(6))


def scattered(count=3000):
    rng = np.random.default_rng(1)
    point = 0.1 * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    return Sites.of_points(point.real, point.imag)


@pytest.mark.parametrize("stretch", [1.0, 1.7])
def test_a_lattice_has_the_areas_that_triangles_give(monkeypatch, stretch):
    sites = pixels(stretch=stretch)
    assert lattice_of(sites) is not None
    the_long_way = coverage._map_areas(sites)
    monkeypatch.setattr(coverage, "_LARGE_MAP", 0)
    assert coverage._map_areas(sites) == pytest.approx(the_long_way, rel=1e-3)


def test_what_is_no_lattice_is_not_taken_for_one():
    x, y = pixels().at
    for sites in (scattered(), Sites.of_points(x + 0.1 * y, y), Sites.of_points(x * (1 + x), y)):
        assert lattice_of(sites) is None


@pytest.mark.parametrize("layout", [pixels, scattered])
@pytest.mark.parametrize(("noise", "waviness"), [(5e-9, 0), (40e-9, 0), (5e-9, 300e-9)])
def test_the_quick_look_loses_no_spike(monkeypatch, layout, noise, waviness):
    sites, rng = layout(), np.random.default_rng(2)
    x, y = sites.at
    z = 0.01 * x**2 + waviness * np.sin(x / 0.01) * np.cos(y / 0.013) + rng.normal(0, noise, len(x))
    dusty = rng.choice(len(z), 12, replace=False)
    z[dusty] += max(noise, 10e-9) * np.geomspace(14, 600, 12) * rng.choice([-1, 1], 12)
    heights = Heights(sites, None, z[:, None])
    the_long_way, count = spikes.averaged_without_spikes(heights, None)
    monkeypatch.setattr(spikes, "_LARGE_MAP", 0)
    assert count >= 10
    assert np.array_equal(spikes.averaged_without_spikes(heights, None)[0].z, the_long_way.z)
