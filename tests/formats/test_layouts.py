import numpy as np
import pytest

from tests.formats.samples import (
    ANGLES,
    POSITIONS,
    along,
    assert_surface,
    grid_rows,
    line,
    line_rows,
    matrix_rows,
    read,
    refusal,
    star,
    star_rows,
    text,
    wide_rows,
)

STAR = "angle (deg),position (mm),z (um)"
GRID = "x (mm),y (mm),z (um)"
GWYDDION = ["# Channel: Height", "# Width: 88 mm", "# Height: 88 mm", "# Value units: µm"]


def with_axes(corner, shift=0, ys=POSITIONS):
    top = [corner, *(f"{x + shift:g}" for x in POSITIONS)]
    return [top, *([f"{y + shift:g}", *row] for y, row in zip(ys, matrix_rows(ys), strict=True))]


def test_lines_have_angles_and_maps_have_none():
    assert np.unique(read(star()).angle_deg).tolist() == list(ANGLES)
    assert read(text(GRID, grid_rows())).angle_deg is None


def test_270_degrees_is_the_line_at_90_run_backwards():
    scan = read(text(STAR, star_rows([270, -45])))
    assert_surface(scan, 22)
    assert np.unique(scan.angle_deg).tolist() == [90, 135]


def test_radians():
    rows = [[f"{np.radians(float(angle)):.4f}", *rest] for angle, *rest in star_rows()]
    assert_surface(read(text("angle (rad),position (mm),z (um)", rows)), 44)
    assert "radians" in refusal(text("angle,position (mm),z (um)", rows))


def test_a_single_lines_angle_comes_from_its_column_then_the_header_then_the_name():
    assert read(text("# angle: 30", STAR, star_rows([60])), "W_pre_90.csv").angle_deg[0] == 60
    assert_surface(read(line("Angle,30", angle=30), "W_pre_90.csv"), 11)
    assert_surface(read(line(angle=90), "W_pre_90.csv"), 11)
    assert_surface(read(line()), 11)


@pytest.mark.parametrize("shift", [40, 50, -40])
def test_a_single_line_on_one_side_of_zero_is_centred(shift):
    content = text("position (mm),z (um)", line_rows(shift=shift))
    assert_surface(read(content), 11)
    assert read(content, origin="centre").x[0] == pytest.approx((shift - 40) / 1000)


def test_several_lines_from_zero_are_not_guessed():
    diameters = text(STAR, star_rows(shift=40))
    assert "--origin" in refusal(diameters)
    assert "--origin" in refusal(text(STAR, star_rows([0, 90, 180, 270], shift=40)))
    assert_surface(read(diameters, origin="edge"), 44)
    assert_surface(read("# wafer_diameter: 100 mm\n" + diameters), 44)
    assert_surface(read(text(STAR, star_rows([0, 90], POSITIONS[5:])), origin="centre"), 12)


def test_radii_all_round_stay_radii():
    assert_surface(read(text(STAR, star_rows(range(0, 360, 45), POSITIONS[5:]))), 48)


def test_maps_counted_from_a_corner_are_centred():
    def on_wafer(x, y):
        return np.hypot(x, y) <= 40

    square = read(text(GRID, grid_rows(shift=40)))
    assert_surface(square, 121)
    assert "x = 40 mm" in square.notes["centre"]
    assert_surface(read(text(GRID, grid_rows(shift=150, keep=on_wafer))), 81)


def test_part_of_a_wafer_is_not_taken_for_a_whole_one():
    assert_surface(read(text(GRID, grid_rows(keep=lambda x, y: x >= 0))), 66)
    quarter = text(GRID, grid_rows(keep=lambda x, y: min(x, y) >= 0 and np.hypot(x, y) <= 40))
    assert "--origin" in refusal(quarter)
    assert_surface(read(quarter, origin="centre"), 26)
    assert "--origin" in refusal(text(GRID, grid_rows(shift=150)))
    assert "--origin" in refusal(text(GRID, [[f"{float(x) + 40}", y, z] for x, y, z in grid_rows()]))


def test_flips():
    plain, flipped = read(star()), read(star(), flip_y=True, flip_z=True)
    np.testing.assert_allclose([flipped.x, -flipped.y, -flipped.z], [plain.x, plain.y, plain.z])
    assert flipped.angle_deg[11] == 135
    assert read(text(GRID, grid_rows()), flip_y=True).y[0] == pytest.approx(0.04)


@pytest.mark.parametrize("style", ["{}° (µm)", "{} deg [um]", "z_{} (um)", "Angle {} (um)", "Height {}° um"])
def test_one_column_per_angle(style):
    assert_surface(read(text([["Position (mm)", *map(style.format, ANGLES)]], wide_rows())), 44)


def test_bare_angles_over_the_columns():
    assert_surface(read(text("Height (um)", "Position (mm),0,45,90,135", wide_rows())), 44)
    assert_surface(read(text("Position,0°,45°,90°,135°", "mm,um,um,um,um", wide_rows())), 44)
    assert "positions or angles" in refusal(text("x (mm),0,45,90,135", wide_rows()), z_unit="um")
    doubtful = text(",0,45,90,135", wide_rows())
    assert "--columns" in refusal(doubtful, xy_unit="mm", z_unit="um")
    assert_surface(read(doubtful, columns="position", xy_unit="mm", z_unit="um"), 44)


@pytest.mark.parametrize(
    "headings",
    [
        "Position (mm),z1 (um),z2 (um),z3 (um),z4 (um)",
        "Position (mm),1,2,3,4",
        "Position (mm),Height (um),Height (um),Height (um),Height (um)",
        "Position (mm),0° (um),4S° (um),90° (um),135° (um)",
        "Position (mm),0° (um),0° (um),90° (um),135° (um)",
    ],
)
def test_columns_of_unclear_angle_are_refused(headings):
    assert "column" in refusal(text(headings, wide_rows()), z_unit="um")


def test_points_may_count_the_rows_or_the_cells_of_a_wide_table():
    headings = [["Position (mm)", *(f"{angle}° (um)" for angle in ANGLES)]]
    for declared in ("Points,11", "Points,44"):
        assert_surface(read(text(declared, headings, wide_rows())), 44)
        assert "incomplete" in refusal(text(declared, headings, wide_rows()[:-1]))


def test_matrix_with_axes():
    assert_surface(read(text(with_axes("y\\x (mm) / z (um)"))), 121)
    assert_surface(read(text("Height [um]", with_axes("y/x [mm]", shift=40, ys=POSITIONS[::-1]))), 121)
    assert_surface(read(text(with_axes("")), xy_unit="mm", z_unit="um"), 121)
    assert_surface(read(text(with_axes("0")), columns="y", xy_unit="mm", z_unit="um"), 121)
    assert_surface(read(text(list(zip(*with_axes("x\\y (mm)"), strict=True))), z_unit="um"), 121)
    assert "unit" in refusal(text(with_axes("")))


@pytest.mark.parametrize("shift", [0, 40])
def test_a_matrix_is_not_taken_for_angles(shift):
    assert "positions or angles" in refusal(text(with_axes("Position (mm)", shift)), z_unit="um")


@pytest.mark.parametrize("margin", [[], [""]])
def test_a_round_wafer_leaves_whole_rows_of_a_matrix_empty(margin):
    top, *rows = with_axes("y\\x (mm), z (um)")
    for y, row in zip(POSITIONS, rows, strict=True):
        row[1:] = [z if np.hypot(x, y) < 39 else "" for x, z in zip(POSITIONS, row[1:], strict=True)]
    assert_surface(read(text([margin + row for row in (top, *rows)], separator=";")), 69)
    assert_surface(read(text([row[1:] for row in rows]), pixel_size="8mm", z_unit="um"), 69)


def test_a_line_may_start_with_unmeasured_points():
    scan = read(text("# points: 12", "position (mm),z (um)", "-48,", line_rows()))
    assert (scan.x[0], np.isnan(scan.z[0])) == (-0.048, True)


def test_a_scan_between_other_tables():
    summary = ["Line,Radius,Bow", "1,20.5,3.2", "2,20.1,3.1"]
    content = text(*summary, GRID, grid_rows(), *summary, "Wafer ID,W4")
    assert "--table-lines" in refusal(content)
    scan = read(content, table_lines="5-125")
    assert_surface(scan, 121)
    assert scan.header.wafer_id == "W4"
    assert "incomplete" in refusal(content, table_lines="5-500")


def test_gwyddion_matrix():
    rows = matrix_rows()
    rows[0] = ["nan"] * 11
    assert_surface(read(text(*GWYDDION, rows, separator="\t")), 110)


def test_a_gwyddion_matrix_cut_between_rows_is_incomplete():
    content = text(*GWYDDION, matrix_rows()[:-1], separator="\t")
    assert "incomplete" in refusal(content)
    assert np.ptp(read(content, pixel_size="8.8mm").y) == pytest.approx(9 * 8.8e-3)


def test_heights_without_positions():
    rows = matrix_rows()
    assert "--pixel-size" in refusal(text(rows), xy_unit="mm", z_unit="um")
    rows[0][0], rows[4] = "", [""] * 11
    assert_surface(read(text(rows), pixel_size="8mm", z_unit="um"), 109)
    assert_surface(read(text("Height (um)", [row[1:] for row in line_rows()]), pixel_size="8mm"), 11)


def test_an_unknown_layout_is_read_through_options():
    rows = [[str(n), z, "9.5", angle, position] for n, (angle, position, z) in enumerate(star_rows())]
    content = text("No,Ausl,Lumen,Dreh,Ort", rows)
    units = {"xy_unit": "mm", "z_unit": "um"}
    assert "--columns" in refusal(content, **units)
    assert_surface(read(content, columns="skip,z,skip,angle,position", **units), 44)
    assert_surface(read(content, columns={"z": "ausl", "angle": 4, "position": "Ort"}, **units), 44)
    assert "no column 'Pos'" in refusal(content, columns="position=Pos,z=2", **units)


def test_three_bare_columns_are_a_map_only_if_they_look_like_one():
    assert "--columns" in refusal(text(star_rows()), xy_unit="mm", z_unit="um")
    assert "--columns" in refusal(text("x (mm),y (mm),Thickness (nm)", grid_rows()))


def test_headings_that_do_not_line_up_lend_no_units():
    content = text("X position mm Z height um", line_rows(), separator=" ")
    assert "unit" in refusal(content, columns="position,z")
    assert_surface(read(content, xy_unit="mm", z_unit="um"), 11)


def test_x_and_y_alone_are_a_line():
    rows = [[str(n), *row] for n, row in enumerate(line_rows())]
    assert_surface(read(text("index,x in mm,y in µm", rows)), 11)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["Scan Parameters", "ID,0", "Length,80000.0 um", "", "Scan Data", "Lateral um,Raw Micrometer,"], (1e3, 1)),
        (["Meta Data", "ScanLength,80000 µm,,", "", "Data", "Lateral(mm),Total Profile(Å),,"], (1, 1e4)),
    ],
)
def test_dektak(header, row):
    rows = [f"{(p + 40) * row[0]:.1f},{along(0, p) * row[1]:.5f},," for p in np.linspace(-40, 40, 101)]
    scan = read(text(*header, *rows))
    assert_surface(scan, 101)
    assert "Dektak" in scan.notes["format"]
    assert scan.header.wafer_id is None
    assert "incomplete" in refusal(text(*header, *rows[:-5]))


@pytest.mark.parametrize("gap", ["\t", "   "])
def test_kla_tencor(gap):
    header = ["Data\tW07", "Points\t11", "X-Resolution\t8000.000000", "\tRaw\tRawLevel\tNormal"]
    rows = [f"{n}\t{along(0, p) * 1e4:.1f}\t1.5\t1.5" for n, p in enumerate(POSITIONS, 1)]
    content = text(*header, *rows).replace("\t", gap)
    assert_surface(read(content), 11)
    assert read(content, "pre.txt").header.wafer_id == "W07"
    assert read(content, "W01_pre.txt").header.wafer_id == "W01"
    assert "incomplete" in refusal(text(*header, *rows[:-1]).replace("\t", gap))
