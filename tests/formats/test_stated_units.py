"""Units that are no plain lengths, units in odd places, and the rule that a flag never overrules a file."""

import numpy as np
import pytest

from tests.formats.samples import (
    ANGLES,
    POSITIONS,
    along,
    assert_surface,
    codes,
    grid_rows,
    line_rows,
    matrix_rows,
    read,
    refusal,
    star_rows,
    text,
)


def in_units_of(micrometres, rows):
    return [[*row[:-1], repr(float(row[-1]) / micrometres)] for row in rows]


def slope(angle, position):
    """In microradians."""
    return (along(angle, position + 1) - along(angle, position - 1)) / 2 * 1000


def assert_integrated(scan, points):
    """The heights are 0 at the centre, where the surface has 0.3 um."""
    scan.z[:] += 0.3e-6
    assert_surface(scan, points)


@pytest.mark.parametrize("heading", ["z (waves)", "Height [λ]", "z_wv", "Height in waves", "z\nmm,mm,waves"])
def test_waves(heading):
    content = text(f"x (mm),y (mm),{heading}", in_units_of(0.6328, grid_rows()))
    message = refusal(content, z_unit="um")
    assert "--unit-size" in message
    assert "--z-unit" not in message
    assert_surface(read("Wavelength (nm),632.8\n" + content, z_unit="um"), 121)


def test_fringes():
    content = text("x (mm),y (mm),z (fringes)", in_units_of(0.3164, grid_rows()))
    assert_surface(read("Wavelength: 632.8 nm\n" + content), 121)
    assert_surface(read("Wavelength: 632.8 nm\nScale factor: 0.25\nObliquity: 2\n" + content), 121)
    assert_surface(read(content, unit_sizes={"fringe": "316.4 nm"}), 121)


@pytest.mark.parametrize("unit", ["V", "counts", "a.u.", "nm/V", "%", "px", "dB", "ft"])
@pytest.mark.parametrize("layout", ["x (mm),y (mm),z ({})", "Z unit: {}\nx (mm),y (mm),z"])
def test_a_flag_does_not_make_a_length_of_another_unit(layout, unit):
    content = text(layout.format(unit), in_units_of(5, grid_rows()))
    assert f"'{unit}'" in refusal(content, z_unit="um")
    assert_surface(read(content, unit_sizes={unit: "5 um"}), 121)


@pytest.mark.parametrize(
    ("unit", "micrometres"), [("pm", 1e-6), ("µin", 0.0254), ("0.1 um", 0.1), ("10^-7 m", 0.1), ("nm, levelled", 1e-3)]
)
def test_rarer_lengths_count_before_the_flag(unit, micrometres):
    content = text(f"x (mm);y (mm);z ({unit})", in_units_of(micrometres, grid_rows()), separator=";")
    assert_surface(read(content, z_unit="um"), 121)


@pytest.mark.parametrize("remark", ["raw", "Channel 1", "?m", "Ám"])
def test_a_remark_or_a_garbled_unit_leaves_it_to_the_flag(remark):
    content = text(f"x (mm),y (mm),z ({remark})", grid_rows())
    assert refusal(content)
    assert_surface(read(content, z_unit="um"), 121)


def test_a_garbled_micro_sign_is_no_nano():
    assert refusal(text("x (mm),y (mm),z (?m)", grid_rows()), z_unit="nm")


def test_positions_in_pixels():
    content = text("x (px),y (px),z (um)", [[f"{float(x) / 8}", f"{float(y) / 8}", z] for x, y, z in grid_rows()])
    assert "--pixel-size" in refusal(content, xy_unit="mm")
    assert_surface(read(content, pixel_size="8mm"), 121)
    assert_surface(read("Pixel size,8 mm\n" + content), 121)


def test_one_unit_for_the_whole_file():
    content = text("Units: nm", "x (mm),y (mm),z", in_units_of(1e-3, grid_rows()))
    assert_surface(read(content), 121)
    assert "'nm'" in refusal(content, z_unit="um")
    assert_surface(read(text("Units: mm", "x,y,z", grid_rows()), xy_unit="mm", z_unit="um"), 121)


@pytest.mark.parametrize("title", ["Bow map [um]", "Wafer warp (µm),,,", "Surface of W01 in um"])
def test_a_matrix_takes_its_titles_unit(title):
    assert_surface(read(text(title, matrix_rows()), pixel_size="8mm", z_unit="nm"), 121)
    top = ["y\\x (mm)", *(f"{x:g}" for x in POSITIONS)]
    rows = [[f"{y:g}", *row] for y, row in zip(POSITIONS, matrix_rows(), strict=True)]
    assert_surface(read(text(title, [top], rows)), 121)


@pytest.mark.parametrize("line", ["Bow (nm),312", "Bow of 100 mm", "Radius [m]"])
def test_a_result_above_a_matrix_lends_it_no_unit(line):
    assert_surface(read(text(line, matrix_rows()), pixel_size="8mm", z_unit="um"), 121)


@pytest.mark.parametrize(
    ("heading", "microradians"),
    [("Slope (urad)", 1), ("Tilt [mrad]", 1000), ("slope um/mm", 1000), ("z (µrad)", 1), ("Slope (arcsec)", 4.848137)],
)
def test_slopes_are_integrated(heading, microradians):
    rows = [[f"{a}", f"{p:g}", repr(float(slope(a, p) / microradians))] for a in ANGLES for p in POSITIONS[::-1]]
    rows[3][2] = ""
    assert_integrated(read(text(f"angle,position (mm),{heading}", rows), z_unit="um"), 43)


def test_a_column_of_slopes_for_each_angle():
    rows = [[f"{p:g}", *(f"{slope(a, p):.4f}" for a in ANGLES)] for p in POSITIONS]
    assert_integrated(read(text([["Position (mm)", *(f"{a}° (urad)" for a in ANGLES)]], rows)), 44)


def test_no_flag_makes_heights_of_slopes():
    rows = [[f"{p:g}", f"{slope(0, p):.4f}"] for p in POSITIONS]
    for heading in ("Slope (urad)", "Slope", "Beam (urad)"):
        assert "position,slope" in refusal(text(f"x (mm),{heading}", rows), columns="position,z", z_unit="um")
    assert "halve" in refusal(text("x (mm),Deflection (urad)", rows))
    assert "no unit" in refusal(text("x (mm),Slope", rows), z_unit="um")
    assert_integrated(read(text("x (mm),Slope", rows), z_unit="urad"), 11)
    assert "slopes" in refusal(text("x (mm),y (mm),z (urad)", grid_rows()), z_unit="um")
    assert "slopes" in refusal(text("Height (urad)", matrix_rows()), z_unit="um", pixel_size="8mm")


def test_heights_count_before_slopes():
    assert_surface(read(text("x (mm),Slope (urad),z (um)", [[p, "7", z] for p, z in line_rows()])), 11)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("headings", [[["angle", "position", "z"]], [["angle", "position[mm]", "z[um]"]]])
def test_units_typed_in_the_cells(separator, headings):
    rows = [[f"{angle}°", f"{position} mm", f"{z}µm"] for angle, position, z in star_rows()]
    rows[7][2] = f"{float(star_rows()[7][2]) * 1000:.2f} nm"
    scan = read(text("# film_thickness: 500 nm", headings, rows, separator=separator))
    assert_surface(scan, 44)
    assert scan.header.film_thickness == 500e-9


@pytest.mark.parametrize("row", [0, 5, 10])
def test_one_row_typed_with_units(row):
    rows = line_rows()
    rows[row] = [f"{rows[row][0]} mm", f"{rows[row][1]} um"]
    assert_surface(read(text("position (mm),z (um)", rows)), 11)
    assert "has no unit" in refusal(text("position,z", rows))


def test_y_and_z_alone_are_the_line_at_90_degrees():
    assert_surface(read(text("Y (mm),Z (um)", line_rows(90))), 11)
    assert_surface(read(text("Y (mm),Z (um)", line_rows(45)), "W1_pre_45.csv"), 11)


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("valid", "1", "0"),
        ("Is valid", "TRUE", "FALSE"),
        ("Gültig", "x", ""),
        ("Invalid", "0", "1"),
        ("Status", "OK", "Error"),
        ("OK", "yes", "no"),
    ],
)
@pytest.mark.parametrize("columns", [None, "angle,position,z"])
def test_rows_that_are_marked_as_not_valid(heading, good, bad, columns):
    rows = [[*row, good] for row in star_rows()]
    for row in (0, 20, 43):
        rows[row][2:] = ["5.5", bad]
    assert_surface(read(text(f"angle,position (mm),z (um),{heading}", rows), columns=columns), 41)


def test_a_flag_of_unknown_meaning_is_not_guessed():
    rows = [[*row, "0"] for row in star_rows()]
    assert codes(read(text("angle,position (mm),z (um),Flag", rows))) == []
    rows[9][2:] = ["5.5", "1"]
    content = text("angle,position (mm),z (um),Flag", rows)
    assert (codes(read(content)), np.isnan(read(content).z).any()) == (["sample_unclear"], False)
    assert_surface(read(content, columns="angle,position,z,invalid"), 43)
    assert "line 11" in refusal(content.replace("Flag", "valid").replace("5.5,1", "5.5,maybe"))
