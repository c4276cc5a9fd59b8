"""The same table, however it was saved."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.samples import assert_surface, grid_rows, line_rows, read, refusal, star, star_rows, text
from waferstress.errors import InputError
from waferstress.formats import limits

HEADINGS = ["Angle (°)", "Position (mm)", "Height (µm)"]


SPELLINGS = given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    decimal=st.sampled_from(".,"),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    quoted=st.booleans(),
    case=st.sampled_from([str, str.upper, str.lower]),
    above=st.sampled_from([[], ["Bow scan", ""], ["2026"], ["sep=;"], ["Wafer bow, line 3"]]),
    below=st.sampled_from([[], [""], ["", "End of data", ""], [";;", ""]]),
    gap=st.booleans(),
    order=st.permutations(range(3)),
)


def check_spelling(encoding, separator, decimal, end, quoted, case, above, below, gap, order):
    rows = [[case(cell).replace("Μ", "µ") for cell in HEADINGS]]  # noqa: RUF001
    rows += [[cell.replace(".", decimal) for cell in row] for row in star_rows()]
    quote = '"' if quoted or decimal in separator else ""
    lines = [separator.join(f"{quote}{row[at]}{quote}" for at in order) for row in rows]
    if gap:
        lines.insert(12, "")
    scan = read(end.join(above + lines + below).encode(encoding))
    assert_surface(scan, 44)
    assert scan.header.wafer_id is None


@pytest.mark.parametrize("examples", [20, pytest.param(150, marks=pytest.mark.slow)])
def test_spelling_makes_no_difference(examples):
    settings(max_examples=examples)(SPELLINGS(check_spelling))()


@pytest.mark.parametrize(
    "headings",
    [
        "theta,r [mm],deflection [micron]",
        "Winkel,Position/mm,Höhe/µm",
        "angle_deg,position_mm,z_um",
        "Scan Angle,Scan position in mm,Surface height in micrometres",
        "角度（°）,位置（mm）,高度（μm）",  # noqa: RUF001
        "Angle,Position,Height\ndeg,mm,um",
        "Angle,Position,Height\n-,[mm],[um]",
        "# angle (deg),position (mm),z (Âµm)",
        "Z unit,um\nXY unit,mm\nangle,position,z\n-----,-----,-----",
    ],
)
def test_usual_headings(headings):
    assert_surface(read(text(headings, star_rows())), 44)


@pytest.mark.parametrize(("unit", "per_um"), [("nm", 1e3), ("A", 1e4), ("Å", 1e4), ("kÅ", 10), ("mil", 1 / 25.4)])
def test_units_of_height(unit, per_um):
    rows = [[x, y, repr(float(z) * per_um)] for x, y, z in grid_rows()]
    assert_surface(read(text(f"x (mm),y (mm),z ({unit})", rows)), 121)


def test_a_files_own_unit_counts_before_the_option():
    scan = read(star(), z_unit="nm")
    assert_surface(scan, 44)
    assert "not z_unit" in scan.notes["unit of z"]


def test_missing_and_unknown_units_name_the_flag_and_the_setting():
    bare = text(grid_rows())
    assert all(words in refusal(bare) for words in ("--xy-unit", "--z-unit", "z_unit", "[sources.format]"))
    assert "--z-unit" in refusal(text("x (mm),y (mm),z", grid_rows()))
    assert "'V'" in refusal(text("x (mm),y (mm),z (V)", grid_rows()))
    assert_surface(read(bare, xy_unit="mm", z_unit="um"), 121)


def test_thousands_marks():
    rows = [[x, y, f"{float(z) * 1e4:,.1f}"] for x, y, z in grid_rows()]
    english = text("x (mm)\ty (mm)\tz (A)", rows, separator="\t")
    assert_surface(read(english), 121)
    assert_surface(read(english.translate(str.maketrans(",.\t", ".,;"))), 121)


def test_a_comma_that_may_mark_thousands_is_not_guessed():
    content = text("x (mm)\tz (A)", [[str(n), f"{n + 7},250"] for n in range(-5, 6)], separator="\t")
    assert "--decimal" in refusal(content)
    assert read(content, decimal=",").z[0] == pytest.approx(2.25e-10)
    assert read(content, decimal=".").z[0] == pytest.approx(2250e-10)


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#N/A", "-9999"])
def test_unmeasured_points(cell):
    rows = star_rows()
    rows[0][2] = rows[20][2] = cell
    scan = read(text("# points: 44", "angle,position (mm),z (um)", rows))
    assert np.flatnonzero(np.isnan(scan.z)).tolist() == [0, 20]


@pytest.mark.parametrize("row", [0, 20, 43])
@pytest.mark.parametrize(
    ("column", "cell"), [(2, "oops"), (2, "inf"), (2, "1e999"), (2, "7,792"), (1, ""), (1, "4O"), (0, "9O"), (2, "1;2")]
)
def test_a_bad_cell_names_its_line(row, column, cell):
    rows = star_rows()
    rows[row][column] = cell
    assert f"line {row + 2}" in refusal(text("angle;position (mm);z (um)", rows, separator=";"))


@pytest.mark.slow
def test_a_bad_cell_deep_in_a_large_file_names_its_line():
    rows = [f"{n / 1000},{n % 7}.5" for n in range(-60_000, 60_000)]
    rows[100_000] = "40.0,oops"
    assert "line 100003, column 2" in refusal(text("position (mm),z (um)", "", *rows))


def test_labels_with_spaces_do_not_hide_the_tabs():
    rows = [[f"Site {n}", f"{angle}°", *rest] for n, (angle, *rest) in enumerate(star_rows())]
    assert_surface(read(text([["Point", *HEADINGS]], rows, separator="\t")), 44)


def test_other_columns_and_a_row_of_totals_are_left_out():
    rows = [[f"P{n}", *row, "" if n % 9 else "checked"] for n, row in enumerate(grid_rows())]
    assert_surface(read(text("Point,x (mm),y (mm),z (um),Remark", rows, "Total,0,0,512.3,")), 121)


@pytest.mark.parametrize("cut", range(2, 13))
def test_a_file_cut_within_its_last_row_is_incomplete(cut):
    assert "incomplete" in refusal(star()[:-cut])
    assert "incomplete" in refusal(text([["Wafer", *HEADINGS]], [["W01", *row] for row in star_rows()])[:-cut])


@pytest.mark.parametrize("columns", ["x", "position", "z", "position=1,z=9"])
def test_columns_that_do_not_fit_the_table(columns):
    assert refusal(star(), columns=columns)


@pytest.mark.parametrize("last", ["135,48,7.5", "135,48,NaN", "-----", "END"])
def test_a_missing_last_line_end_is_no_cut(last):
    rows = [[angle, position, f"{float(z):g}"] for angle, position, z in star_rows()]
    assert len(read(text(",".join(HEADINGS), rows) + last).z) == 44 + last.startswith("135")


def test_fewer_rows_than_declared_are_incomplete():
    assert "incomplete: it declares 45 points and holds 44" in refusal(star("# points: 45"))
    assert "incomplete" in refusal(star().encode() + bytes(100))
    assert "incomplete" in refusal(star().encode("utf-16")[:-1])


def test_two_scans_in_one_file_are_not_merged():
    assert "line 47" in refusal(star("# phase: pre") + star())
    assert "two scans" in refusal(star() + text(star_rows()))
    assert "two scans" in refusal(star("# phase: pre") + text("# phase: post", star_rows([10, 20])))


@pytest.mark.parametrize(("column", "cell"), [(2, "9.9e37"), (2, "123456"), (1, "40000"), (0, "9000")])
def test_absurd_values_are_refused(column, cell):
    rows = star_rows()
    rows[5][column] = cell
    assert "check" in refusal(text("angle,position (mm),z (um)", rows))


@pytest.mark.parametrize(
    "content",
    [
        text("x_mm,y_mm,z_um,dk_xx_per_m", [[*row, "0.1"] for row in grid_rows()]),
        "\ufeffresult_id,wafer_id,stress_mpa\nabc,W01,200\n",
        '{\n  "format_version": 1,\n  "result_id": "abc"\n}',
    ],
)
def test_our_own_results_are_no_scans(content):
    assert "own result files" in refusal(content)


@pytest.mark.parametrize("content", ["", "\n\n", "Dear colleague,\nthe tool is down.\n", "x (mm),y (mm),z (um)\n"])
def test_files_without_a_table(content):
    assert "export the scan" in refusal(content)


@pytest.mark.slow
def test_limits():
    assert "past the limit of 10,005,000" in refusal(b"x,z\n" + b"1,2\n" * (limits.MAX_POINTS + 6000))
    assert "past the limit of 10,000,000" in refusal((b"1 " * 4000 + b"\n") * 4000, pixel_size="1um", z_unit="um")
    with pytest.raises(InputError, match="513 MiB, past the limit of 512 MiB"):
        limits.check_size(513 * 2**20)


@pytest.mark.parametrize("examples", [20, pytest.param(400, marks=pytest.mark.slow)])
def test_damage_gives_a_scan_or_a_message(examples):
    settings(max_examples=examples)(given(st.data())(check_damage))()


def check_damage(data):
    content = bytearray(star("# wafer_id: W01", "# measured_at: 2026-03-02 14:15", "# film_thickness: 5 nm").encode())
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        pieces = st.lists(st.sampled_from([bytes([byte]) for byte in b'\n\t ,;."#-e0:=(\xb5\xff']), max_size=4)
        content[start : start + data.draw(st.sampled_from([0, 1, 5, 60, 9999]))] = b"".join(data.draw(pieces))
    try:
        scan = read(bytes(content))
    except InputError:
        refusal(bytes(content))
    else:
        assert np.isfinite([scan.x, scan.y]).all()


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#NAME?", "#WERT!", "#¡REF!", "Err:502", "(40)", "40-"])
@pytest.mark.parametrize(("row", "column"), [(0, 0), (0, 1), (5, 0), (10, 0), (10, 1)])
@pytest.mark.parametrize("headings", [["position,z"], []])
def test_a_spoilt_number_names_its_line(error, row, column, headings):
    rows = line_rows()
    rows[row][column] = error
    assert f"line {row + 1 + len(headings)}," in refusal(text(*headings, rows), xy_unit="mm", z_unit="um")
