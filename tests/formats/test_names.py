import pytest

from tests.formats.samples import codes, line, read
from waferstress.formats.metadata.file_names import from_name
from waferstress.formats.options import ReadOptions


@pytest.mark.parametrize(
    ("name", "wafer", "phase", "angle"),
    [
        ("W01_pre.csv", "W01", "pre", 0),
        ("W01-after.txt", "W01", "post", 0),
        ("W01_post_90.csv", "W01", "post", 90),
        ("W01_POST_22.5deg.CSV", "W01", "post", 22.5),
        ("W01_90°_Before.csv", "W01", "pre", 90),
        ("W01_post_-45.csv", "W01", "post", 135),
        ("W01-post-45.csv", "W01", "post", 45),
        ("W01 first.dat", "W01", "pre", 0),
        ("W01.single", "W01", "post", 0),
        ("W01_pre - Copy.csv", "W01", "pre", 0),
        ("W01_pre (1).csv", "W01", "pre", 0),
        ("W01_pre_90 - Copy (2).csv", "W01", "pre", 90),
        ("Copy of W01_pre.csv", "W01", "pre", 0),
        ("L7_A-12.3_post.csv", "L7_A-12.3", "post", 0),
        ("pre_clean_07_post.csv", "pre_clean_07", "post", 0),
        ("W01_post_first_try.csv", "W01", "post", 0),
        ("W01_pre-dep.csv", "W01", "pre", 0),
        ("W01post.csv", "W01", "post", 0),
        ("W01_post_2.csv", "W01", "post", 0),
        ("W01_post_2026-03-02_14-15.csv", "W01", "post", 0),
        ("W01_post_10-03-26.csv", "W01", "post", 0),
        ("W01_post_15.03.2026.csv", "W01", "post", 0),
        ("W01_post_14_Mar_2026.csv", "W01", "post", 0),
        ("W01_post_100_nm.csv", "W01", "post", 0),
        ("W01_post_angle90.csv", "W01", "post", 90),
        ("晶圆1_pre.csv", "晶圆1", "pre", 0),
        ("after_W01.csv", "W01", "post", 0),
        ("pre.csv", None, "pre", 0),
        ("pre_90.csv", None, "pre", 90),
        ("2026/pre/W01.csv", "W01", "pre", 0),
        ("W01_post/45.csv", "W01", "post", 45),
        ("L7_post/W01.csv", None, None, 0),
        ("pressure_poster.csv", None, None, 0),
        ("scan0001.csv", None, None, 0),
    ],
)
def test_usual_names(name, wafer, phase, angle):
    scan = read(line(), name)
    assert (scan.header.wafer_id, scan.header.phase, scan.angle_deg[0]) == (wafer, phase, angle)


@pytest.mark.parametrize(
    ("pattern", "name"),
    [
        ("{lot}_{wafer}-{step}_{phase}_{angle}", "L7_W_1-ox_bare_90.csv"),
        ("{lot}/{step}/{phase}-{wafer}@{angle}*.txt", "2026/L7/ox/bare-W_1@90x (1).txt"),
        (r"(?P<phase>[a-z]+)(?P<angle>\d+)(?P<lot>L\d)(?P<wafer>.+)-(?P<step>\w+)", "in/bare90L7W_1-ox.csv"),
    ],
)
def test_own_patterns(pattern, name):
    found = from_name(name, ReadOptions(name_pattern=pattern, pre_words=["bare"]))
    assert found == {"lot": "L7", "wafer_id": "W_1", "step": "ox", "phase": "bare", "angle": "90"}


def test_a_name_that_misses_the_pattern_says_nothing():
    scan = read(line(), "W01_pre.csv", name_pattern="{lot}+{wafer}")
    assert scan.header.wafer_id is None
    assert "name_pattern" in scan.notes["file name"]


@pytest.mark.parametrize(
    ("name", "wafer", "celsius", "angle"),
    [
        ("TC2_post_300C.txt", "TC2", 300, 0),
        ("TC2-post-22.5°C.txt", "TC2", 22.5, 0),
        ("TC2_post_-40C_90.txt", "TC2", -40, 90),
        ("TC2_post_90_T573.15K.txt", "TC2", 300, 90),
        ("TC2_post_300_C_cooling.txt", "TC2", 300, 0),
        ("SiN_300C_post.txt", "SiN_300C", None, 0),
        ("TC2_post_anneal_400C.txt", "TC2", None, 0),
        ("TC2_post_5K.txt", "TC2", None, 0),
    ],
)
def test_a_temperature_in_the_name(name, wafer, celsius, angle):
    scan = read(line(), name)
    assert (scan.header.wafer_id, scan.header.temperature_c, scan.angle_deg[0]) == (wafer, celsius, angle)
    assert codes(scan) == []


def test_a_temperature_beside_the_id_that_the_header_gives():
    assert read(line("Wafer ID,TC2"), "TC2_300C.txt").header.temperature_c == 300
    assert read(line("Wafer ID,SiN_300C"), "SiN_300C.txt").header.temperature_c is None


@pytest.mark.parametrize(("ending", "name"), [("", "300"), ("", "572F"), ("K", "573.15K"), ("C*", "300C_up")])
def test_a_temperature_in_a_pattern(ending, name):
    scan = read(line(), f"TC2_post_{name}.txt", name_pattern="{wafer}_{phase}_{temperature}" + ending)
    assert (scan.header.temperature_c, scan.angle_deg[0], codes(scan)) == (300, 0, [])


@pytest.mark.parametrize(("number", "angle"), [(300, 0), (100, 100), (25, 25)])
def test_a_bare_number_is_not_silently_an_angle(number, angle):
    scan = read(line(), f"TC2_post_{number}.txt")
    assert (scan.angle_deg[0], scan.header.temperature_c, codes(scan)) == (angle, None, ["name_unclear"])
    stated = read(line(f"Temperature,{number} C"), f"TC2_post_{number}.txt")
    assert (stated.angle_deg[0], codes(stated)) == (0, [])
    assert codes(read(line(), f"TC2_post_{number}deg.txt")) == []


def test_an_angle_that_equals_the_rooms_temperature_stays_one():
    assert read(line("Temperature,22.5 C"), "W1_post_22.5.txt").angle_deg[0] == 22.5
