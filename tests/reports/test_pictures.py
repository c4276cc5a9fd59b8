"""What the maps show, judged by their pixels."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.reports.samples import CURVATURE_PER_MPA, bowl, grid, lines, result, scattered, star
from waferstress.reports.pictures.canvas import canvas_for
from waferstress.reports.pictures.maps import maps_of
from waferstress.reports.pictures.palettes import FIELD_COLOURS, HEIGHT_COLOURS, channels
from waferstress.reports.pictures.points import Points, read_points
from waferstress.reports.quantities import STRESS


def outside_hole(radius):
    return lambda x, y: (np.hypot(x, y) < 0.045) & (np.hypot(x - 0.02, y - 0.01) > radius)


def drawn(layout, change=None, **inputs):
    document, points_csv = result(layout, change, **inputs)
    return maps_of(read_points(points_csv, STRESS), document["layout"], STRESS)


def shades(picture, colours=FIELD_COLOURS):
    """Where each painted pixel lies on the colour bar, from 0 to 1."""
    pixels = np.array(Image.open(io.BytesIO(picture.colours.png)).convert("RGBA"), int)[::4, ::4]
    bar = np.column_stack(
        [np.interp(np.linspace(0, len(each) - 1, 101), range(len(each)), each) for each in channels(colours)]
    )
    share = np.abs(pixels[:, :, None, :3] - bar).sum(axis=-1).argmin(axis=-1) / 100
    return np.where(pixels[..., 3] > 0, share, np.nan)


def painted(layout, kind, x, y):
    """A known slope, painted and read back at the given places."""
    x_mm, y_mm, angle = layout[0] * 1000, layout[1] * 1000, layout[2]
    unknown = np.full(len(x_mm), np.nan)
    points = Points(x_mm, y_mm, unknown if angle is None else angle, *[unknown] * 6, {})
    canvas = canvas_for(points, kind)
    return canvas.sample(canvas.paint(points.x + 2 * points.y), np.array(x, float), np.array(y, float))


@pytest.mark.parametrize(
    ("layout", "kind"),
    [
        (grid(keep=outside_hole(0.005)), "grid"),
        pytest.param(grid(101, outside_hole(0.002)), "grid", marks=pytest.mark.slow),
        (scattered(keep=outside_hole(0.01)), "scattered"),
    ],
    ids=["grid", "dense grid", "scattered"],
)
def test_holes_and_the_outside_stay_unpainted(layout, kind):
    values = painted(layout, kind, [20, 40, -20, 5], [10, 40, 10, -25])
    assert values == pytest.approx([np.nan, np.nan, 0, -45], abs=0.05, nan_ok=True)


def test_between_diameters_is_painted_but_not_a_gap_in_them():
    x, y, angle = star()
    kept = np.hypot(x - 0.025, y) > 0.008
    values = painted((x[kept], y[kept], angle[kept]), "diameters", [25, -20, 5], [1, 7, -25])
    assert values == pytest.approx([np.nan, -6, -45], abs=0.5, nan_ok=True)


def test_a_wide_sector_between_lines_is_not_invented():
    values = painted(lines(0, 20, 40, 60), "diameters", [25, -15], [10, 26])
    assert values == pytest.approx([45, np.nan], abs=1, nan_ok=True)


@pytest.mark.parametrize(
    ("mpa", "noise"),
    [(200, 5e-9), *(pytest.param(*case, marks=pytest.mark.slow) for case in [(200, 0), (200, 1e-7), (0, 5e-9)])],
)
def test_an_even_film_looks_even_and_shows_no_direction(mpa, noise):
    maps = drawn(star(), bowl(mpa), noise=noise)
    for picture in (maps.mean, maps.larger, maps.smaller):
        assert np.nanstd(shades(picture)) < 0.05
    assert len(maps.crosses) > 50
    assert all(cross.angle_deg is None for cross in maps.crosses)


@pytest.mark.slow
def test_a_film_that_rises_toward_plus_y_is_brightest_at_the_top():
    share = shades(drawn(grid(), lambda x, y: bowl()(x, y) + 0.03 * y**3).mean)
    assert np.nanmean(share[:15]) > 0.8
    assert np.nanmean(share[-15:]) < 0.2


@pytest.mark.slow
def test_crosses_follow_a_directed_film():
    cos, sin = np.cos(np.radians(30)), np.sin(np.radians(30))
    maps = drawn(star(), lambda x, y: bowl()(x, y) + 50 * CURVATURE_PER_MPA * (x * cos + y * sin) ** 2)
    assert [cross.angle_deg for cross in maps.crosses] == pytest.approx([30] * len(maps.crosses), abs=4)
    assert np.nanmin(shades(maps.larger)) > np.nanmax(shades(maps.smaller))


@pytest.mark.slow
def test_the_difference_is_a_round_bowl_without_the_tilt_even_on_three_lines():
    difference = drawn(lines(0, 60, 120)).shapes[2]
    share = shades(difference, HEIGHT_COLOURS)
    assert float(difference.note.split()[0]) == pytest.approx(bowl()(0.045, 0) * 1e6, abs=0.1)
    assert np.nanmax(np.abs(share - np.rot90(share))) < 0.06
    assert share[45, 45] < 0.1


def test_radii_make_a_map_as_diameters_do():
    radius, turn = (axis.ravel() for axis in np.meshgrid(np.linspace(0.003, 0.045, 15), np.arange(25) * 2 * np.pi / 25))
    document, points_csv = result((radius * np.cos(turn), radius * np.sin(turn), None))
    points = read_points(points_csv, STRESS)
    values = painted((points.x / 1000, points.y / 1000, points.line_angle), document["layout"], [25, -15], [10, -26])
    assert values == pytest.approx([45, -67], abs=1)


@pytest.mark.slow
def test_a_coarse_scan_around_a_fine_one_is_no_hole():
    coarse, fine = grid(13), grid(120, lambda x, y: np.hypot(x - 0.01, y) < 0.012)
    layout = (np.concatenate([coarse[0], fine[0]]), np.concatenate([coarse[1], fine[1]]), None)
    assert painted(layout, "scattered", [10, -25], [2, -11]) == pytest.approx([14, -47], abs=0.1)
