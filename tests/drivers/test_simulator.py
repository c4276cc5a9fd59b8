from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from waferstress_drivers.simulator.imperfections import REAL_TOOL, ToolErrors
from waferstress_drivers.simulator.lot import measure_lot
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Material, Wafer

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


def errors_of(errors, scans=1, wafer=None, **layout):
    """What the errors add to the heights of repeated scans, in metres, and the last scan's rows."""
    wafer, exact, faulty = wafer or Wafer("W"), Tool(**layout), Tool(**layout, errors=errors)
    added = []
    for minute in range(scans):
        table, clean = (rows(tool.scan(wafer, "pre", NOON + timedelta(minutes=minute))) for tool in (faulty, exact))
        added.append((table - clean)[:, 2] * 1e-6)
    return np.array(added), table


def test_slope_noise_is_summed_along_each_line():
    added, _ = errors_of(ToolErrors(slope_noise=3e-6))
    slopes = np.diff(added.reshape(12, 50)) / (0.09 / 49)
    assert np.std(slopes) == pytest.approx(3e-6, rel=0.1)
    assert abs(np.corrcoef(slopes[:, 1:].ravel(), slopes[:, :-1].ravel())[0, 1]) < 0.15


def test_each_line_and_each_scan_has_its_own_error_of_curvature():
    added, _ = errors_of(ToolErrors(line_curvature=1e-4, scan_curvature=1e-3), scans=40, points=5)
    curvature = 2 * np.polyfit(np.linspace(-0.045, 0.045, 5), added.reshape(-1, 5).T, 2)[0].reshape(40, 12)
    assert curvature.std(axis=1, ddof=1).mean() == pytest.approx(1e-4, rel=0.15)
    assert curvature.mean(axis=1).std() == pytest.approx(1e-3, rel=0.3)


@pytest.mark.parametrize("by_hand", [False, True])
def test_the_wafer_is_placed_once_or_for_each_line(by_hand):
    errors, random = ToolErrors(shift=3e-4, turn_deg=1, by_hand=by_hand), np.random.default_rng(0)
    along_x = np.tile([0.0, 0.04], (2, 1))
    x, y = np.array([errors.on_the_wafer(along_x, 0 * along_x, random) for _ in range(300)]).swapaxes(0, 1)
    assert np.std([x[..., 0], y[..., 0]]) == pytest.approx(3e-4, rel=0.1)
    assert np.degrees(np.std(np.diff(y) / 0.04)) == pytest.approx(1, rel=0.1)
    assert np.allclose(x[:, 0], x[:, 1]) != by_hand


def test_a_shifted_bowl_is_a_tilted_bowl():
    (added,), table = errors_of(ToolErrors(shift=3e-4), wafer=Wafer("W", dish=1e-3), layout="grid")
    plane = np.column_stack([np.ones(len(table)), table[:, :2]])
    assert np.std(added - plane @ np.linalg.lstsq(plane, added)[0]) < 0.01 * np.std(added)
    assert np.std(added) > 1e-6


def test_neighbours_on_a_map_share_its_drift():
    (added,), _ = errors_of(ToolErrors(map_drift=20e-9), layout="grid", points=91)
    assert np.std(added) == pytest.approx(20e-9, rel=0.2)
    assert np.corrcoef(added[1:], added[:-1])[0, 1] > 0.85


def test_all_errors_scale_together():
    assert Tool(errors=REAL_TOOL.scaled(0)).scan(Wafer("W"), "pre", NOON) == Tool().scan(Wafer("W"), "pre", NOON)
    small, large = (errors_of(REAL_TOOL.scaled(factor))[0] for factor in (0.1, 0.3))
    assert np.std(large - 3 * small) < 0.05 * np.std(large)


def bowed(load, **more):
    """A 300 mm wafer under a film whose linear bow would be R² x curvature / (4 h) = load."""
    stress = load * 2 * 180.4e9 * 775e-6**3 / (3 * 0.15**2 * 1e-7)
    return Wafer("W", Film(stress, 1e-7), diameter=0.3, thickness=775e-6, **more)


def bows_along_four_diameters(wafer):
    """R² x curvature / (4 h), from the centre to the edge."""
    angle = np.radians(np.arange(8) * 45)
    rise = wafer.bending(0.15 * np.cos(angle), 0.15 * np.sin(angle)) - wafer.bending(np.zeros(1), np.zeros(1))
    return (rise[:4] + rise[4:]) / (4 * 775e-6)


def test_a_large_bow_falls_short_as_the_closed_form_says():
    # To first order in k², an isotropic plate's edge slope gives load = k (1 + (1 - nu) k²).
    nu, edge = 0.25, np.array([0.15 - 1e-6, 0.15])
    glass = Material("glass", (180.4e9 / (1 + nu), 180.4e9 * nu / (1 + nu), 90.2e9 * (1 - nu) / (1 + nu)))
    wafer = bowed(0.2, substrate=glass)
    rises = [np.diff(wafer.bending(x * edge, y * edge))[0] for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    k, before = np.mean(rises) / 1e-6 * 0.15 / (4 * 775e-6), wafer.random("shape").normal(0, 8e-6) / (2 * 775e-6)
    assert k * (1 + (1 - nu) * (k + before) * (k + 2 * before)) == pytest.approx(0.2, rel=0.002)
    assert bows_along_four_diameters(bowed(0.3, ideal=True)) == pytest.approx(0.3, rel=1e-3)


def test_past_a_load_of_about_1_3_silicon_buckles_towards_a_cylinder():
    assert np.ptp(bows_along_four_diameters(bowed(1.15))) < 0.05
    assert np.ptp(bows_along_four_diameters(bowed(1.5))) > 0.5


def test_a_thick_film_has_a_longer_lever_and_one_on_the_back_bends_the_other_way():
    edge = np.array([0.0, 0.05]), np.zeros(2)
    ideal = np.diff(Wafer("W", Film(1e6, 52.5e-6), ideal=True).bending(*edge))
    assert np.diff(Wafer("W", Film(1e6, 52.5e-6, on_back=True)).bending(*edge)) == pytest.approx(-1.1 * ideal, rel=1e-3)
