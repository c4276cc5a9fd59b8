import io
import zipfile
from datetime import date, datetime, time

import pytest

from tests.formats.samples import assert_surface, read, refusal, star_rows, workbook
from waferstress.formats.text import workbook as workbooks

HEADINGS = ["Angle (°)", "Position (mm)", "Height (µm)"]
TABLE = [HEADINGS, *([float(cell) for cell in row] for row in star_rows())]


@pytest.mark.parametrize("wafer", ["007", "1E5", "=1+1", "晶圆", 'A,"1"', "A;1", 7])
def test_ids_stay_as_typed(wafer):
    scan = read(workbook(Scan=[["Bow scan"], ["Wafer ID", wafer], [], *TABLE]), "named.csv")
    assert_surface(scan, 44)
    assert scan.header.wafer_id == str(wafer)


@pytest.mark.parametrize(
    "rows", [[["Date", datetime(2026, 3, 2, 14, 15)]], [["Date", date(2026, 3, 2)], ["Time", time(14, 15)]]]
)
def test_date_cells(rows):
    assert read(workbook(Scan=rows + TABLE)).header.measured_at == datetime(2026, 3, 2, 14, 15).astimezone()


def test_a_table_away_from_the_corner_beside_a_sheet_of_notes():
    moved = [[], *([None, *row] for row in TABLE)]
    moved[1] += [None, "Lot", "L7"]
    moved[2] += [None, "Operator", "Kim"]
    scan = read(workbook(Notes=[["Wafer ID", "W9"], ["Tool", 3]], Scan=moved))
    assert_surface(scan, 44)
    assert scan.header.wafer_id == "W9"
    assert scan.header.lot != "Operator"


def test_numbers_pasted_as_text_with_decimal_commas():
    rows = [[float(angle), float(position), z.replace(".", ",")] for angle, position, z in star_rows()]
    rows[3][2] = float(star_rows()[3][2])
    assert_surface(read(workbook(Scan=[HEADINGS, *rows])), 44)


def test_two_sheets_of_scans_need_a_choice():
    book = workbook(Pre=TABLE, Post=TABLE[:23])
    assert "--sheet" in refusal(book)
    assert_surface(read(book, sheet="post"), 22)
    assert "'Pre', 'Post'" in refusal(book, sheet="Other")


def test_a_bad_cell_names_its_row():
    assert "line 8, column 3" in refusal(workbook(Scan=[[], *TABLE[:6], [0, 1, "oops"], *TABLE[6:]]))


def test_a_cut_workbook_is_incomplete():
    assert "incomplete" in refusal(workbook(Scan=TABLE)[:-100])


def test_a_stray_cell_in_a_far_corner_is_refused_before_it_takes_all_memory():
    moved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(Scan=TABLE))) as book, zipfile.ZipFile(moved, "w") as copy:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(b'r="C45"', b'r="ZZ40000"'))
    assert "too large" in refusal(moved.getvalue())


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacked file is too large" in refusal(workbook(Scan=TABLE))
