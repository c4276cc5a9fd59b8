from datetime import UTC, datetime

import numpy as np
import pytest

from waferstress_drivers.simulator.lot import measure_lot
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

NOON = datetime(2026, 1, 1, 12, tzinfo=UTC)
STONEY = 180.4e9 * 525e-6**2 / (6 * 500e-9)


def rows(scan):
    return np.loadtxt([line for line in scan.decode().splitlines() if line[0] in "-0123456789"], delimiter=",")


def stoney(wafer, x, y, step=1e-4):
    """Stoney's (xx, yy, xy) from the wafer's bending, by finite differences."""

    def z(i, j):
        return wafer.bending(np.atleast_1d(x + i * step), np.atleast_1d(y + j * step))

    twist = (z(1, 1) + z(-1, -1) - z(1, -1) - z(-1, 1)) / 4
    return STONEY / step**2 * np.array([z(1, 0) + z(-1, 0) - 2 * z(0, 0), z(0, 1) + z(0, -1) - 2 * z(0, 0), twist])


def test_a_uniform_film_gives_its_stress_through_stoney_on_every_line():
    (measured,) = measure_lot(1)
    for pre, post in zip(*(rows(scan).reshape(12, 50, 3) for scan in (measured.pre, measured.post)), strict=True):
        curvature = 2 * np.polyfit(pre[:, 1] * 1e-3, (post - pre)[:, 2] * 1e-6, 2)[0]
        assert STONEY * curvature == pytest.approx(measured.true_stress, rel=2e-3)


def test_a_directed_film_bends_the_wafer_as_a_finite_element_plate_does():
    wafer = Wafer("W", Film(200e6, pattern=Pattern.DIRECTED, unevenness=1.0))
    assert wafer.film.tensor(np.zeros(1), np.zeros(1))[0] == pytest.approx([300e6, 100e6, 40e6])
    assert stoney(wafer, 0.01, 0.02).ravel() / 1e6 == pytest.approx([314, 87, 71], abs=1)


def test_a_radial_film_shows_only_its_share_of_the_variation():
    # A free isotropic plate shows (1 + nu) / 2 of it. Averaged over directions, Si(100) has nu = 0.16.
    wafer = Wafer("W", Film(pattern=Pattern.RADIAL))
    angle = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    rise = stoney(wafer, 0.04 * np.cos(angle), 0.04 * np.sin(angle))[:2].mean() - stoney(wafer, 0, 0)[:2].mean()
    assert rise / (200e6 * 0.3 * 0.8**2) == pytest.approx(0.58, abs=0.02)


@pytest.mark.parametrize("pattern", [Pattern.RADIAL, Pattern.WEDGE, Pattern.SPOT])
def test_the_edge_is_free(pattern):
    # Where x is the normal, the plate's moment Q11 kxx + Q12 kyy must balance the film's alone.
    wafer = Wafer("W", Film(pattern=pattern))
    xx, yy, _ = stoney(wafer, 0.05, 0).ravel()
    assert (169.8 * xx + 10.6 * yy) / 180.4 == pytest.approx(wafer.film.tensor(np.ones(1), np.zeros(1))[0, 0], rel=5e-3)


def test_the_true_mean_is_by_area():
    wafer = Wafer("W", Film(100e6, pattern=Pattern.RADIAL, unevenness=1.0))
    assert (wafer.mean_stress(), wafer.mean_stress(0.5)) == pytest.approx((100e6, 62.5e6))


def test_a_seed_decides_everything_and_each_wafer_has_its_own_shape():
    assert list(measure_lot(2, seed=1)) == list(measure_lot(2, seed=1))
    exact = Tool("grid", noise=0)
    first, second = (rows(exact.scan(Wafer(name), "pre", NOON)) for name in "AB")
    x, y = first[:, 0], first[:, 1]
    quadrics = np.column_stack([x**0, x, y, x * x, x * y, y * y])
    fine = [z - quadrics @ np.linalg.lstsq(quadrics, z)[0] for z in (first[:, 2], second[:, 2])]
    assert min(map(np.std, fine)) > 0.05
    assert abs(np.corrcoef(fine)[0, 1]) < 0.7


def test_noise_and_line_offsets_are_as_asked():
    exact, noisy, offset = (
        rows(Tool(lines=60, noise=noise, line_offset=line_offset).scan(Wafer("W"), "pre", NOON))[:, 2]
        for noise, line_offset in [(0, 0), (10e-9, 0), (0, 1e-6)]
    )
    assert np.std(noisy - exact) == pytest.approx(0.01, rel=0.1)
    assert np.std((offset - exact).reshape(60, -1).mean(axis=1)) == pytest.approx(1, rel=0.3)


def test_header_keys_can_be_added_and_left_out():
    scan = Tool().scan(Wafer("W"), "post", NOON, recipe="oxide", film_thickness="")
    assert b"# recipe: oxide\n" in scan
    assert b"film_thickness" not in scan
