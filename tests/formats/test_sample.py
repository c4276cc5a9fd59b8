"""Finding the sample among what else was scanned."""

from collections import Counter

import numpy as np
import pytest

from tests.formats.samples import codes, read, refusal, text
from waferstress.errors import InputError
from waferstress.formats.points.sample import find_sample
from waferstress.formats.readers.raw_scan import RawScan

AXIS = np.linspace(-40, 40, 41)
X, Y = (axis.ravel() for axis in np.meshgrid(AXIS, AXIS))
NOISE = np.random.default_rng(0).normal(0, 0.03, len(X))
ROUND = np.hypot(X, Y) <= 30


def bowl(x, y):
    return 0.012 * x * x + 0.008 * y * y + 0.1 * x


def map_of(z_um):
    return text("x (mm),y (mm),z (um)", [[f"{value:.4f}" for value in row] for row in zip(X, Y, z_um, strict=True)])


def matrix_of(z_um):
    return text([[f"{value:.4f}" for value in row] for row in z_um.reshape(41, 41)])


@pytest.mark.parametrize(
    ("on", "chuck"),
    [
        (ROUND, -525),
        (ROUND, -60),
        (ROUND, 300),
        (ROUND, -525 + 1000 * NOISE),
        (np.hypot(X, Y) <= 41, -525),
        (np.hypot(X, Y) <= 53, -525),
        ((abs(X) < 9) & (abs(Y) < 15), -525),
        (X < 25, -525),
    ],
    ids=["chuck", "thin wafer", "pocket", "rough chuck", "four corners", "tips", "coupon", "one side"],
)
def test_what_lies_beside_the_sample_is_left_out(on, chuck):
    content = map_of(np.where(on, bowl(X, Y), chuck) + NOISE)
    scan = read(content)
    assert np.array_equal(~np.isnan(scan.z), on)
    assert codes(scan) == ["left_out"]
    assert f"{np.count_nonzero(~on)} of 1681 points" in scan.warnings[0].message
    np.testing.assert_allclose(scan.x * 1e3, X)
    assert not np.isnan(read(content, sample="all").z).any()


def test_heights_that_grow_downward():
    on = X < 25
    assert np.array_equal(~np.isnan(read(map_of(-np.where(on, bowl(X, Y), -525) + NOISE), flip_z=True).z), on)


def test_a_wafer_off_the_frames_middle_is_centred():
    on = np.hypot(X - 8, Y + 4) <= 25
    content = map_of(np.where(on, bowl(X - 8, Y + 4), -525) + NOISE)
    scan = read(content)
    np.testing.assert_allclose(scan.z[on] * 1e6, bowl(scan.x * 1e3, scan.y * 1e3)[on], atol=0.15)
    np.testing.assert_allclose(read(content, origin="centre").x * 1e3, X)
    masked = read(matrix_of(np.where(on, bowl(X - 8, Y + 4), np.nan)), pixel_size="2mm", z_unit="um", origin="sample")
    np.testing.assert_allclose(masked.x, scan.x, atol=1e-12)


@pytest.mark.parametrize("as_map", [False, True])
def test_lines_that_run_off_the_wafer(as_map):
    angle, position = np.repeat([0, 60, 120], 400), np.tile(np.linspace(-60, 60, 400), 3)
    x, y = position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle))
    rounded_edge = 525 * np.clip(abs(position) - 49.5, 0, 1) ** 2
    z = bowl(x, y) * (abs(position) < 50.5) - rounded_edge + angle * 3 + NOISE[:1200]
    columns = zip(x, y, z, strict=True) if as_map else zip(angle, position, z, strict=True)
    headings = "x (mm),y (mm),z (um)" if as_map else "angle,position (mm),z (um)"
    kept = ~np.isnan(read(text(headings, [[f"{value:.5f}" for value in row] for row in columns])).z)
    assert np.array_equal(kept, abs(position) < 49.5)


@pytest.mark.parametrize(
    "on",
    [X < 0, (np.hypot(X - 20, Y) < 12) | (np.hypot(X + 20, Y) < 12)],
    ids=["half and half", "two samples"],
)
def test_doubt_is_refused(on):
    assert "--sample" in refusal(map_of(np.where(on, bowl(X, Y), -525) + NOISE))


def test_the_option_settles_a_doubt():
    content = map_of(np.where(X < 0, bowl(X, Y), -525) + NOISE)
    assert np.array_equal(~np.isnan(read(content, sample="upper").z), X < 0)
    assert np.array_equal(~np.isnan(read(content, sample="lower").z), X >= 0)


@pytest.mark.parametrize("radius", [12, 30])
def test_a_wafer_on_a_chuck_on_a_table(radius):
    on = np.hypot(X, Y) <= radius
    content = map_of(np.where(on, bowl(X, Y), np.where(np.hypot(X, Y) < 38, -525, -3000)) + NOISE)
    assert "--sample" in refusal(content)
    assert np.array_equal(~np.isnan(read(content, sample="upper").z), on)


def test_a_die_on_a_bowed_wafer_is_not_taken_for_the_sample():
    on_the_die = (abs(X) < 12) & (abs(Y) < 12)
    assert "--sample" in refusal(map_of(bowl(X, Y) + 400 * on_the_die + NOISE))
    thick_resist = read(map_of(bowl(X, Y) + 60 * on_the_die + NOISE))
    assert (codes(thick_resist), np.isnan(thick_resist.z).any()) == (["sample_unclear"], False)


@pytest.mark.parametrize(
    "z",
    [
        30 * bowl(X, Y),
        bowl(X, Y) + 80 * (np.arange(len(X)) % 37 == 0),
        bowl(X, Y) + 16 * (X > 10),
        np.where(abs(X - 10) < 12, np.nan, 20 * bowl(X, Y) + 5 * X),
    ],
    ids=["a large bow", "dust", "a film's edge", "a gap across a tilted wafer"],
)
def test_a_sound_wafer_keeps_its_points(z):
    scan = read(map_of(z + NOISE))
    assert np.array_equal(np.isnan(scan.z), np.isnan(z))
    assert codes(scan) == []


@pytest.mark.parametrize("level", [650, 0], ids=["far above the zeros", "levelled to them"])
@pytest.mark.parametrize("radius", [12, 30])
def test_a_frame_of_zeros(level, radius):
    on = np.hypot(X, Y) <= radius
    z = np.where(on, level + 0.002 * (X * X + Y * Y - radius**2) + NOISE, 0)
    scan = read(matrix_of(z), pixel_size="2mm", z_unit="um")
    assert np.array_equal(~np.isnan(scan.z), on & (z.round(4) != 0))
    assert codes(scan) == ["left_out"]


def random_scan(rng, with_chuck):
    """A map or star of a random wafer with tilt, noise and dust, and which of its points are on the wafer."""
    radius = rng.choice([0.025, 0.05, 0.15])
    reach = radius * (rng.uniform(1.1, 2) if with_chuck else 0.95)
    if rng.random() < 0.5:
        x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-reach, reach, rng.choice([25, 45, 101]))] * 2))
        position = angle = None
    else:
        count = rng.choice([50, 300, 2000])
        position, angle = np.tile(np.linspace(-reach, reach, count), 4), np.repeat([0.0, 45, 90, 135], count)
        x, y = position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle))
    on = np.hypot(x, y) <= radius
    z = rng.uniform(-300e-6, 300e-6) * (x * x + rng.uniform(0.3, 1) * y * y) / radius**2
    z = np.where(on, z - z[on].min(), -rng.uniform(150e-6, 800e-6) if with_chuck else np.nan)
    z += rng.normal(0, rng.choice([1e-8, 1e-6]), len(z)) + rng.uniform(0, 3e-3) * x
    z += (rng.random(len(z)) < 0.005) * rng.uniform(5e-6, 60e-6, len(z))
    return RawScan("", x, y, z) if position is None else RawScan("", position, None, z, angle), on


@pytest.mark.slow
@pytest.mark.parametrize("with_chuck", [False, True])
def test_random_wafers(with_chuck):
    rng, verdicts = np.random.default_rng(1), Counter()
    for _ in range(300):
        raw, on = random_scan(rng, with_chuck)
        try:
            sample = find_sample(raw, None)
        except InputError:
            verdicts["doubted"] += 1
            continue
        is_right = (
            sample.outside[~on].all() and sample.outside[on].mean() < 0.05 if with_chuck else not sample.outside.any()
        )
        verdicts["doubted" if "sample_unclear" in codes(sample) else "right" if is_right else "wrong"] += 1
    assert verdicts["wrong"] == 0
    assert verdicts["doubted"] <= (9 if with_chuck else 0)
