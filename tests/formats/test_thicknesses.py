"""Lists and maps of film thickness."""

import subprocess
import sys

import numpy as np
import pytest

from tests.formats.samples import grid_rows, star, text, workbook
from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.thicknesses import parse_thickness_map, parse_thicknesses, read_thickness_map

SITES = [(0, 0), (40, 0), (0, 40), (-40, 0), (0, -40)]


def nanometres(x, y):
    return 500.5 + 0.25 * x - 0.5 * y


def site_rows(sites=SITES):
    return [[f"{x:g}", f"{y:g}", f"{nanometres(x, y):g}"] for x, y in sites]


def parse(content, name="W01_thickness.csv", **options):
    return parse_thicknesses(content.encode() if isinstance(content, str) else content, name, ReadOptions(**options))


def assert_map(row, points=5):
    x, y, thickness = (np.array(getattr(row.thickness_map, axis)) for axis in ("x", "y", "thickness"))
    assert len(x) == points
    np.testing.assert_allclose(thickness * 1e9, nanometres(x * 1e3, y * 1e3), atol=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        b"wafer_id,film_thickness (nm)\nW01,500.5\n",
        b"wafer;thickness (kA);fit\nW01;5,005;0,98\n",
        "Ellipsometer;;\r\n;;\r\nWafer ID;Thickness [Å];MSE\r\nW01 ;5005,0;1,2\r\n;;\r\n".encode("cp1252"),
        "WAFER\tFilm thickness (µm)\nW01\t0.5005\nw01\t0.5005\n".encode("utf-16"),
        b'\xef\xbb\xbf"Sample ID","thickness"\r"W01","500,5 nm"\r',
        b'Wafer,Thickness (A)\nW01,"5,005.0"\n',
        b"Wafer;Thickness (A)\nW01;5.005,0\n",
        b"Wafer;Thickness (A)\nW01;5 005.0\n",
        "Wafer,Thickness\nW01,500.5±2 nm\n".encode(),
        b"Wafer,Oxide thickness,Thickness error\n,nm,nm\nW01,500.5,0.2\nMean,500.5,0.2\n",
        b"Wafer ID,X (mm),Y (mm),Thickness (nm)\nW01,0,0,500.5\n",
        workbook(Log=[["Wafer ID", "Film thickness (nm)"], ["W01", 500.5]]),
    ],
    ids=lambda data: repr(data[:40]) if data[:2] != b"PK" else "workbook",
)
def test_a_list_as_people_save_it(data):
    found = parse(data)
    assert (found.kind, found.faults) == ("list", ())
    assert [(row.wafer, row.metres) for row in found.rows] == [("W01", {"film_thickness": 500.5e-9})]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ("W02;oops", "not a number"),
        ("W02;#DIV/0!", "not a number"),
        ("W02;-5", "no thickness"),
        ("W02;5,000", "thousands"),
        ("W02;500;5", "decimal comma"),
        (";500", "names no wafer"),
        ("W02;500\nW02;501", "lines 3 and 4"),
        ("Ãåâå2;500", "code page"),
    ],
)
def test_a_bad_row_leaves_the_others_standing(bad, words):
    found = parse(f"wafer;thickness (nm)\nW01;500\n{bad}\nW03;300\n".encode("cp1252"))
    assert [row.wafer for row in found.rows] == ["W01", "W03"]
    [fault] = found.faults
    assert words in fault.message
    assert f"line {fault.line}" in fault.message or "lines" in fault.message


def test_labels_dates_and_a_wafer_that_is_not_measured_yet():
    content = "Lot: L7\nWafer,Step,Date,Thickness (nm),Wafer thickness (um)\nW01,ox,2026-03-02,5,525\nW02,ox,,n/a,\n"
    first, second = parse(content).rows
    assert (first.lot, first.step, first.measured_at.day) == ("L7", "ox", 2)
    assert (first.metres, second.metres) == ({"film_thickness": 5e-9, "substrate_thickness": 525e-6}, {})


def test_a_list_is_fitted_by_the_options():
    [row] = parse("ID,Result\nW01,5000\n", header_keys={"wafer_id": "ID", "film_thickness": "Result (A)"}).rows
    assert (row.wafer, row.metres) == ("W01", {"film_thickness": 500e-9})
    assert "no unit" in parse("wafer,thickness\nW01,500").faults[0].message


@pytest.mark.parametrize(
    "content",
    [
        text("X (mm),Y (mm),Thickness (nm)", site_rows()),
        text("x [mm];y [mm];Schichtdicke [nm]", site_rows(), separator=";").replace(".", ",").encode("utf-16"),
        text("x\ty\tFilm thickness", "mm\tmm\tnm", site_rows(), separator="\t"),
        text("X (mm),Y (mm),SiO2 (nm),n", [[*row, "1.46"] for row in site_rows()]),
        text("x_mm y_mm d_nm", site_rows(), separator=" "),
        text("Thickness # 1 in nm", "X (mm),Y (mm),Z", site_rows()),
        text("x,y,thickness", [[f"{x} mm", f"{y} mm", f"{t} nm"] for x, y, t in site_rows()]),
        text(
            *(f"Key {n},{n}" for n in range(30)),
            "Algorithm,Marquardt",
            "Angle,65 70 75",
            "Date,02/03/2026",
            "Site,X (mm),Y (mm),Z (mm),Thickness 1 (nm),Thickness error (nm),MSE",
            [[str(n), x, y, "2.1", t, "0.2", "bad fit" if n else "3.1"] for n, (x, y, t) in enumerate(site_rows())],
            "Mean,,,,500.5",
        ),
        text(
            "R (mm),Theta (deg),Thickness (nm)",
            "0,0,500.5",
            "40,0,510.5",
            "40,90,480.5",
            "40,180,490.5",
            "40,270,520.5",
        ),
        text("x (mm),y (mm),thickness (nm)", [[f"{x + 50}", f"{y + 50}", f"{nanometres(x, y)}"] for x, y in SITES]),
        text("x (mm),y (mm),thickness (nm)", site_rows(), "9,9,0", "8,8,-9999", "7,7,"),
        workbook(Map=[["x (mm)", "y (mm)", "Thickness (nm)"], *([*site, nanometres(*site)] for site in SITES)]),
    ],
    ids=range(12),
)
def test_a_map_as_tools_save_it(content):
    found = parse(content)
    assert (found.kind, found.faults, [row.wafer for row in found.rows]) == ("map", (), ["W01"])
    assert_map(found.rows[0])


@pytest.mark.parametrize("corner", ["y\\x (mm) thickness (nm)", "y\\x (mm)"])
def test_a_matrix_of_thicknesses(corner):
    axis = [-40, -20, 0, 20, 40]
    rows = [[str(y), *(f"{nanometres(x, y)}" for x in axis)] for y in axis]
    assert_map(parse(text("Thickness map [nm]", [[corner, *map(str, axis)]], rows)).rows[0], 25)


def test_thousands_of_points():
    sites = [(x, y) for x in range(-40, 41) for y in range(-40, 41)]
    assert_map(parse(text("x (mm),y (mm),thickness (nm)", site_rows(sites))).rows[0], 6561)


@pytest.mark.parametrize(
    ("name", "header", "options", "labels"),
    [
        ("W01.csv", [], {}, ("W01", None, None)),
        ("in/thickness_map_L7-W01 - Copy.txt", [], {}, ("L7-W01", None, None)),
        ("W01_post_49pt.csv", [], {}, ("W01", None, None)),
        ("thickness.csv", [], {}, (None, None, None)),
        ("W09.csv", ["Wafer ID,007", "Lot,L7", "Step,ox"], {}, ("007", "L7", "ox")),
        ("L7/W01-ox.csv", [], {"name_pattern": "{lot}/{wafer}-{step}"}, ("W01", "L7", "ox")),
    ],
)
def test_whose_map_it_is(name, header, options, labels):
    [row] = parse(text(*header, "x (mm),y (mm),thickness (nm)", site_rows()), name, **options).rows
    assert (row.wafer, row.lot, row.step) == labels


def test_several_wafers_maps_in_one_file():
    rows = [[wafer, *row] for wafer in ("W1", "W2", "W3") for row in site_rows()]
    content = text("Wafer ID,x (mm),y (mm),Thickness (nm)", rows[:-3])
    found = parse(content)
    assert ([row.wafer for row in found.rows], [fault.wafer for fault in found.faults]) == (["W1", "W2"], ["W3"])
    assert_map(found.rows[1])
    spoilt = parse(content.replace("W1,40,0,510.5", "W1,40,0,oops"))
    assert [row.wafer for row in spoilt.rows] == ["W2"]
    assert "line 3, column 4" in spoilt.faults[0].message
    with pytest.raises(InputError, match="2 maps"):
        parse_thickness_map(text("Wafer ID,x (mm),y (mm),Thickness (nm)", rows[:10]).encode(), "lot.csv")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (star("# wafer_id: W01", "# film_thickness: 500 nm"), "names the columns"),
        (text("Film thickness (nm),500", "x (mm),y (mm),z (um)", grid_rows()), "names the columns"),
        (text("x (mm),y (mm),thickness", site_rows()), "no unit"),
        (
            text("x (mm),y (mm),Thickness 1 (nm),Thickness 2 (nm)", [[*row, "3"] for row in site_rows()]),
            "could be meant",
        ),
        (text("x (m),y (m),thickness (nm)", site_rows()), "on no wafer"),
        (text("x (mm),y (mm),thickness (mm)", site_rows()), "no film's thickness"),
        (text("Points,49", "x (mm),y (mm),thickness (nm)", site_rows()), "incomplete"),
        (text("x (mm),y (mm),thickness (nm)", site_rows(), "1,1,oops"), "line 7"),
        ("W01,500", "names the columns"),
        ("wafer,thickness (nm)\n", "lists no wafers"),
        (b"\0\1\2" * 99, "neither text nor a workbook"),
        (b"1" * (2**24 + 1), "16 MiB"),
    ],
    ids=range(12),
)
def test_what_is_neither_list_nor_map(content, words):
    with pytest.raises(InputError, match=f"^W01_thickness.csv: .*{words}"):
        parse(content)


def test_a_map_from_disk(tmp_path):
    (path := tmp_path / "map.csv").write_text(text("x (mm),y (mm),thickness (nm)", site_rows()))
    assert read_thickness_map(path).thickness[0] == 500.5e-9
    with pytest.raises(InputError, match="can't be opened"):
        read_thickness_map(tmp_path / "gone.csv")


@pytest.mark.slow
def test_a_list_is_read_without_numpy():
    code = "from waferstress.formats.thicknesses import *; parse_thicknesses(b'wafer,thickness\\nW1,5 nm', 'a')"
    assert (
        subprocess.run([sys.executable, "-c", f"{code}; import sys; sys.exit('numpy' in sys.modules)"]).returncode == 0
    )


def test_a_western_id_as_excel_saves_it_is_read_as_a_scans_is():
    found = parse("wafer;thickness (nm)\nMüller-3;500\n".encode("cp1252"))
    assert ([row.wafer for row in found.rows], found.faults) == (["Müller-3"], ())
