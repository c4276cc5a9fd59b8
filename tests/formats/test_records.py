"""Tables of records: a row for each scan, with a radius, bow or curvature."""

import io
from datetime import datetime

import openpyxl
import pytest

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.record import read_record
from waferstress.formats.several import split

HEADING = "Wafer ID,Phase,Date,Temperature (C),Radius (m)\n"
ROWS = [
    "W01,First,2026-03-02 09:00,25,250.0000\n",
    "W01,Single,2026-03-02 14:00,25,80.3387\n",
    "W02,Single,2026-03-02 14:05,50,-111.2879\n",
]
LOG = HEADING + "".join(ROWS)
CURVATURES = [1 / 250, 1 / 80.3387, -1 / 111.2879]


def read(table, **options):
    """Each row's scan, or the reason why it was refused."""
    found = split(table if isinstance(table, bytes) else table.encode(), "log.csv", ReadOptions(**options), True)
    scans = []
    for piece in found.pieces:
        try:
            scans.append(read_record(piece.data, "log.csv", ReadOptions(**options, **found.settled)))
        except InputError as error:
            scans.append(str(error))
    return scans


def curvatures(scans):
    return pytest.approx([scan.records[0].curvature for scan in scans])


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "table",
    [
        LOG,
        LOG.rstrip(),
        LOG.replace("\n", "\r\n").encode("utf-8-sig"),
        LOG.replace(",", "\t").replace("(C)", "(°C)").encode("utf-16"),
        LOG.replace("(C)", "[°C]").encode("cp1252"),
        LOG.replace(",", ";").replace(".", ","),
        LOG.replace(",", "    "),
        "Stress log, tool 2\nExported: 2026-04-01 10:00\n\n" + LOG + "\nMean,,,33,73.0\nEnd of report\n",
        "".join('"' + line.replace(",", '","') + '"\n' for line in LOG.splitlines()),
        "ID,Type,Date,Temp,Radius\n,,,C,m\n" + "".join(ROWS),
        HEADING + ",,,-,m\n" + "".join(ROWS),
        "Sample,First/Single,Date,Time,T (C),radius_m\n" + "".join(row.replace(" ", ",") for row in ROWS),
        HEADING + ROWS[0] + "\n" + HEADING + ROWS[1] + ROWS[2],
        HEADING + ROWS[0] + ROWS[1] + HEADING.replace("(m)", "(mm)") + ROWS[2].replace("111.2879", "111287.9"),
        HEADING.replace("\n", ",Comment\n") + ROWS[0] + ROWS[1][:-1] + ',"two\nlines"\n' + ROWS[2][:-1] + ',4", ok\n',
        "Wafer: W01\nPhase,Date,Temp (C),Radius (m)\n" + ROWS[0][4:] + ROWS[1][4:] + "Wafer: W02\n" + ROWS[2][4:],
    ],
)
def test_a_table_as_people_save_it(table):
    scans = read(table)
    assert curvatures(scans) == CURVATURES
    headers = [scan.header for scan in scans]
    assert [(each.wafer_id, each.phase, each.temperature_c) for each in headers] == [
        ("W01", "pre", 25),
        ("W01", "post", 25),
        ("W02", "post", 50),
    ]
    assert headers[2].measured_at == datetime(2026, 3, 2, 14, 5).astimezone()


def test_a_workbook_with_a_sheet_for_each_wafer():
    heading = ["Wafer", "Phase", "Date", "Curvature (1/km)"]
    day = datetime(2026, 3, 2, 9)
    data = workbook(A=[heading, ["A", "First", day, 4]], Notes=[["Kim's runs"]], B=[heading, ["B", "First", day, 2.5]])
    assert curvatures(read(data)) == [0.004, 0.0025]
    assert split(data, "log.xlsx", ReadOptions()).pieces[1].place == "row 2 of sheet 'B'"


def test_every_column_of_a_full_table():
    table = (
        "Substrate: Si(111)\n"
        "ID,Phase,Angle,Bow (um),Scan length (mm),Film thickness (A),Wafer thickness (um),Stress (dyne/cm2),Comment\n"
        "W7,Single,225,-8,80,5000,525,1.5e9,edge chip\n"
    )
    (scan,) = read(table)
    (record,) = scan.records
    assert (record.angle_deg, record.length) == (45, 0.08)
    assert (record.curvature, record.tool_stress) == pytest.approx((0.01, 150e6))
    assert (scan.header.substrate, scan.header.film_thickness) == ("Si(111)", 500e-9)
    assert scan.header.extra["Comment"] == "edge chip"
    (flipped,) = read(table, flip_z=True, flip_y=True)[0].records
    assert (flipped.angle_deg, flipped.curvature, flipped.tool_stress) == pytest.approx((135, -0.01, 150e6))


def test_a_bow_needs_the_scans_length():
    table = "Wafer,Phase,Bow (um)\nW1,pre,-8\n"
    assert "--scan-length 80mm" in read(table)[0]
    assert curvatures(read(table, scan_length="80mm")) == [0.01]
    assert curvatures(read("Scan length: 40 mm\n" + table, scan_length="80mm")) == [0.04]


def test_a_unit_is_never_guessed_and_the_advice_works():
    table = LOG.replace(" (m)", "")
    assert "--record-column 'radius=Radius (m)'" in read(table)[0]
    assert curvatures(read(table, record_columns={"radius": "Radius (m)"})) == CURVATURES


def test_an_unknown_table_is_fitted_by_settings():
    table = "Probe,Art,Wann,Tisch,R1\n" + "".join(ROWS)
    assert split(table.encode(), "log.csv", ReadOptions()) is None
    by_name = {"wafer_id": "Probe", "phase": "Art", "measured_at": "Wann", "temperature": "Tisch (C)"}
    by_number = {"wafer_id": 1, "phase": 2, "measured_at": 3, "temperature": "4 (C)", "radius": "5 (m)"}
    for text, columns in ((table, by_name | {"radius": "R1 (m)"}), (table, by_number), ("".join(ROWS), by_number)):
        scans = read(text, record_columns=columns)
        assert curvatures(scans) == CURVATURES
        assert (scans[2].header.wafer_id, scans[2].header.phase, scans[2].header.temperature_c) == ("W02", "post", 50)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("W01,Single,2026-03-02 14:00,25,8O.3", "'8O.3'"),
        ("W01,Single,2026-03-02 14:00,25,#DIV/0!", "not a number"),
        ("W01,Single,2026-03-02 14:00,25,", "not measured"),
        ("W01,Single,2026-03-02 14:00,25,0", "not measured"),
        ("W01,Single,2026-03-02 14:00,25,0.001", "check the number and its unit"),
        ("W01,Single,2026-03-02 14:00,25,80,3387", "6 cells under 5 headings"),
        ("W01,Single,2026-03-02 14:00,25,80\0\0\0", "zero bytes"),
        ("W01,Single,2026-03-02", "incomplete"),
        ("W01,Second,2026-03-02 14:00,25,80.3", "'Second'"),
        ("W01,Single,yesterday,25,80.3", "'yesterday'"),
    ],
)
def test_a_bad_row_fails_alone(row, reason):
    first, bad, *rest = read(HEADING + ROWS[0] + row + "\n" + ROWS[1] + ROWS[2])
    assert reason in bad
    assert curvatures([first, *rest]) == CURVATURES


def test_the_whole_file_settles_dates_and_decimals_without_changing_a_piece():
    early = "Wafer;Phase;Date;Radius (m)\nW1;pre;03/02/2026 09:00;250.000\n"
    later = early + "W1;post;13/02/2026 09:00;80.3387\n"
    assert "ambiguous date" in read(early)[0]
    assert read(later)[0].header.measured_at.month == 2
    assert read(later.replace("13/02", "03/13"))[0].header.measured_at.month == 3
    assert curvatures(read(later)) == CURVATURES[:2]
    saves = [split(text.encode(), "log.csv", ReadOptions()) for text in (early, later)]
    assert saves[0].pieces[0] == saves[1].pieces[0]


@pytest.mark.parametrize(
    "text",
    [
        "Wafer ID,Radius (mm),Bow (um)\nW1,-40,1.5\nW1,-39,1.4\n",
        "Wafer ID,Radius (m),Bow (um)\nW1,-0.04,1.5\nW1,-0.039,1.4\n",
        "Wafer ID,Position (mm),Bow (um),Radius (m)\nW1,-40,1.5,250\nW1,-39,1.4,250\n",
        "Wafer ID,Radius (mm),0°,90°\nW1,-40,1.5,1.6\nW1,-39,1.4,1.5\n",
        "Wafer ID,Date,Radius (m)\nW1,2026-03-02,250\n\nPosition (mm),Height (um)\n-40,1.5\n",
        "Wafer ID,Date,Radius (m)\nW1,2026-03-02,250\n-40,1.5\n-39,1.4\n-38,1.3\n",
        "Wafer ID,W1,Radius (m),250\nx (mm),z (um)\n-40,1.5\n",
    ],
)
def test_heights_that_speak_of_a_radius_are_no_records(text):
    assert split(text.encode(), "scan.csv", ReadOptions()) is None
    assert read_record(text.encode(), "scan.csv", ReadOptions()) is None


def test_columns_by_number_leave_a_sources_heights_alone():
    options = ReadOptions(record_columns={"wafer_id": 1, "radius": "2 (m)"})
    assert split(b"position (mm),z (um)\n-40,1.5\n-39,1.4\n", "W1_pre.csv", options) is None


def test_a_wafer_may_be_named_like_a_statistic():
    scans = read(LOG.replace("W01", "STD").replace("W02", "Max") + "Max,,2026-03-02 14:05,50,250\n")
    assert curvatures(scans) == CURVATURES


def test_of_two_radii_none_is_chosen_silently():
    table = "Wafer,Phase,Radius (m),ROC (m)\nW1,post,250,100\n"
    assert "--record-column radius=3" in read(table)[0]
    assert curvatures(read(table, record_columns={"radius": 4})) == [0.01]


def test_a_whole_table_is_not_read_as_one_scan():
    with pytest.raises(InputError, match="table of 3 records"):
        read_record(LOG.encode(), "log.csv", ReadOptions())
