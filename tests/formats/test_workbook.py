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


def xls(rows):
    import xlwt

    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Scan")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(
                number,
                column,
                cell,
                xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm" if isinstance(cell, datetime) else "General"),
            )
    book.save(saved)
    return saved.getvalue()


def ods(rows, below=""):
    def cell(value):
        if isinstance(value, datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    # Calc fills a formatted sheet out to its far corner with empty cells.
    empty = '<table:table-cell table:number-columns-repeated="1020"/>'
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}{empty}</table:table-row>" for row in rows)
    table += f'<table:table-row table:number-rows-repeated="1048000">{empty}</table:table-row>{below}'
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        body = f'<office:spreadsheet><table:table table:name="Scan">{table}</table:table></office:spreadsheet>'
        book.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body>{body}</office:body></office:document-content>",
        )
    return saved.getvalue()


@pytest.mark.parametrize("save", [xls, ods])
def test_older_and_open_workbooks(save):
    if save is xls:
        pytest.importorskip("xlwt")
    data = save([["Wafer ID", "007"], ["Date", datetime(2026, 3, 2, 14, 15)], ["Film thickness (nm)", 500.5], *TABLE])
    scan = read(data)
    assert_surface(scan, 44)
    assert (scan.header.wafer_id, scan.header.film_thickness) == ("007", 500.5e-9)
    assert scan.header.measured_at == datetime(2026, 3, 2, 14, 15).astimezone()


def test_a_stray_cell_in_an_open_workbooks_far_corner_is_refused_too():
    far = '<table:table-cell table:number-columns-repeated="1000"/>'
    far += '<table:table-cell office:value-type="float" office:value="1"/>'
    assert "too large" in refusal(ods(TABLE, below=f"<table:table-row>{far}</table:table-row>"))
