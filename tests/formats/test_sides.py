"""Files and folders, and joining one file per angle."""

from datetime import datetime

import numpy as np
import pytest

from tests.formats.samples import ANGLES, assert_surface, codes, grid_rows, line, read, text
from waferstress.errors import InputError
from waferstress.formats.limits import MAX_FILE_BYTES
from waferstress.formats.options import ReadOptions
from waferstress.formats.scan_files import join, read_all, read_file, read_side

USUAL = ReadOptions()


def write_lines(folder, phase, wafer="W01"):
    for angle in ANGLES:
        (folder / f"{wafer}_{phase}_{angle}.csv").write_text(line(angle=angle))


def test_join():
    first = read(line("# lot: L7", "# measured_at: 2026-03-02 14:20"), "W01_pre_0.csv")
    second = read(line("# measured_at: 2026-03-02 14:10", angle=90), "w01_pre_90.csv")
    joined = join([second, first])
    assert_surface(joined, 22)
    assert (joined.header.wafer_id, joined.header.lot) == ("W01", "L7")
    assert joined.header.measured_at == datetime(2026, 3, 2, 14, 20).astimezone()
    assert joined.files == first.files + second.files
    assert np.array_equal(joined.z, join([first, second]).z)
    assert join([first]) is first


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        (line(), "W01_pre_180.csv", "0 degrees is in W01_pre_0.csv too"),
        (line(), "W02_pre_90.csv", "wafer_id"),
        (line(), "W01_post_90.csv", "phase"),
        (line("# film_thickness: 6 nm"), "W01_pre_90.csv", "film_thickness"),
        (text("x (mm),y (mm),z (um)", grid_rows()), "W01_pre.csv", "map"),
    ],
)
def test_what_does_not_join(content, name, words):
    with pytest.raises(InputError, match=f"^{name}: .*{words}"):
        join([read(line("# film_thickness: 5 nm"), "W01_pre_0.csv"), read(content, name)])


def test_a_folder_of_both_phases_with_junk_and_a_copy(tmp_path):
    write_lines(tmp_path, "pre")
    write_lines(tmp_path, "post")
    for junk in ("Thumbs.db", ".DS_Store", "~$W01.xlsx", "result.json", "points.csv", "photo.PNG"):
        (tmp_path / junk).write_bytes(b"\0junk")
    (tmp_path / "W01_post_90 - Copy.csv").write_text(line(angle=90))
    scan = read_side(tmp_path, USUAL, "post")
    assert_surface(scan, 44)
    assert [file.name.rpartition("/")[2] for file in scan.files] == [f"W01_post_{angle}.csv" for angle in ANGLES]


def test_a_broken_line_is_not_left_out_of_its_folder(tmp_path):
    write_lines(tmp_path, "pre")
    (tmp_path / "W01_pre_45.csv").write_text(line("# points: 99"))
    with pytest.raises(InputError, match=r"W01_pre_45\.csv: the file is incomplete"):
        read_side(tmp_path, USUAL, "pre")


def test_folders_without_the_side(tmp_path):
    with pytest.raises(InputError, match="holds no scan files"):
        read_side(tmp_path, USUAL, "pre")
    write_lines(tmp_path, "post")
    with pytest.raises(InputError, match="holds no pre scan"):
        read_side(tmp_path, USUAL, "pre")


def test_a_pattern_may_reach_into_the_folders(tmp_path):
    (tmp_path / "L7").mkdir()
    (path := tmp_path / "L7" / "W01.csv").write_text(line())
    assert read_file(path, ReadOptions(name_pattern="{lot}/{wafer}")).header.lot == "L7"


def test_files_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: can't be opened"):
        read_file(tmp_path / "gone.csv", USUAL)
    with pytest.raises(InputError, match="is a folder"):
        read_file(tmp_path, USUAL)
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="past the limit of 512 MiB"):
        read_file(tmp_path / "huge.csv", USUAL)


def test_lines_may_differ_in_operator_and_a_little_in_temperature():
    def joined(celsius):
        first = read(line("Operator,Kim", "Temperature,299 C"), "W01_pre_0.csv")
        return join([first, read(line("Operator,Lee", f"Temperature,{celsius} C"), "W01_pre_90.csv")])

    assert (joined(301).header.operator, joined(301).header.temperature_c, codes(joined(301))) == ("Kim", 300, [])
    assert (joined(25).header.temperature_c, codes(joined(25))) == (None, ["header_unread"])


def test_numbers_that_divide_the_half_turn_are_angles():
    assert codes(join([read(line(), f"W01_pre_{angle}.csv") for angle in range(0, 180, 20)])) == []
    assert codes(join([read(line(), f"W01_pre_{celsius}.csv") for celsius in (25, 50, 100)])) == ["name_unclear"] * 3


RECORDS = ["Wafer ID,Phase,Angle,Radius (m)", "W01,First,90,200", "W01,First,0,100", "W01,Single,0,50"]


def test_a_table_of_records_is_read_like_a_folder(tmp_path):
    (path := tmp_path / "log.csv").write_text(text(*RECORDS))
    records = read_side(path, USUAL, "pre").records
    assert [(record.angle_deg, record.curvature) for record in records] == [(0, 0.01), (90, 0.005)]
    path.write_text(text(*RECORDS, "W02,Single,0,40"))
    with pytest.raises(InputError, match="waferstress series"):
        read_side(path, USUAL, "post")


def test_a_bad_row_is_listed_beside_the_scans(tmp_path):
    (path := tmp_path / "log.csv").write_text(text(*RECORDS, "W01,Single,90,oops"))
    scans, [fault] = read_all(path, USUAL)
    assert [scan.files[0].name for scan in scans] == [f"log.csv, line {number}" for number in (2, 3, 4)]
    assert fault.startswith("log.csv, line 5: ")
    with pytest.raises(InputError, match="line 5"):
        read_side(path, USUAL, "pre")
