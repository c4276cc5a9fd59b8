import hashlib
from datetime import UTC, datetime

import pytest

from tests.formats.samples import codes, grid_rows, line, read, refusal, star, star_rows, text
from waferstress.scan import Provenance


def header(*lines, name="scan.csv", **options):
    return read(star(*lines), name, **options).header


def test_our_scan_file():
    content = star(
        *("# wafer_id: W01", "# phase: Post", "# measured_at: 2026-03-02T14:15:00+01:00", "# lot: L7", "# step: 10"),
        *("# recipe: oxide", "# algorithm: b3.2", "# substrate: Si(100)", "# substrate_thickness: 525 um"),
        *("# film_thickness: 5000 A", "# wafer_diameter: 100mm", "# points: 44", "# Operator: Kim: nights"),
        *("# film_change: removed", "# film_side: back", "# temperature: 25 C", "# Tool: FLX"),
    )
    scan = read(content, "W99_pre.csv")
    stated = {
        "wafer_id": "W01",
        "phase": "post",
        "measured_at": datetime(2026, 3, 2, 13, 15, tzinfo=UTC),
        "lot": "L7",
        "step": "10",
        "recipe": "oxide",
        "algorithm": "B32",
        "substrate": "Si(100)",
        "substrate_thickness": 525e-6,
        "film_thickness": 500e-9,
        "wafer_diameter": 0.1,
        "film_change": "removed",
        "film_side": "back",
        "temperature_c": 25,
        "operator": "Kim: nights",
    }
    origins = dict.fromkeys(stated, "header")
    extra = {"Operator": "Kim: nights", "film_change": "removed", "film_side": "back", "temperature": "25 C"}
    assert vars(scan.header) == {**stated, "extra": extra | {"Tool": "FLX"}, "origins": origins}
    assert scan.files == (Provenance("W99_pre.csv", hashlib.sha256(content.encode()).hexdigest()),)


def test_the_name_fills_in_what_the_header_leaves_out():
    found = header("# phase: post", name="W01_pre.csv")
    assert (found.wafer_id, found.phase, found.measured_at) == ("W01", "post", None)
    assert found.origins == {"wafer_id": "file name", "phase": "header"}


@pytest.mark.parametrize("wafer", ["007", "1E5", "=1+1", "晶圆一号", "A/1", "NA", "a:b", "#3", "１２", "W 1"])  # noqa: RUF001
@pytest.mark.parametrize("style", ["# wafer_id: {}", "Wafer ID,{},", "WAFER = {}", '"Wafer-ID:","{}"', "Sample\t{}"])
def test_ids_stay_as_typed(style, wafer):
    assert header(style.format(wafer), "Operator,Kim").wafer_id == wafer


@pytest.mark.parametrize("wafer", ["A,1", "A, B", "A;B", 'say "hi"', "x,y"])
def test_ids_may_hold_separators(wafer):
    assert header(f"# wafer_id: {wafer}").wafer_id == wafer


@pytest.mark.parametrize(
    "lines",
    [
        ["Wafer ID,W01,Lot,L7,Film thickness (nm),500"],
        ["Wafer ID,Lot,Film thickness [nm]", "W01,L7,500"],
        ["Wafer: W01, Lot: L7", "Film thickness,500,nm"],
        ["Wafer ID;W01;", "Lot ID;L7;", "Film Thickness;0,5 µm;"],
        ["# wafer_id: W01,,", '"# lot: L7",,', "# film_thickness: 0,5 um"],
        ["Sample,oxide", "Wafer,W01", "Batch,L7", "Layer thickness,5 kÅ"],
    ],
)
def test_header_styles(lines):
    found = header(*lines)
    assert (found.wafer_id, found.lot, found.film_thickness) == ("W01", "L7", 500e-9)


def test_keys_repeated_on_every_row():
    rows = [["007", "before", *row] for row in grid_rows()]
    headings = "Wafer ID,Phase,x (mm),y (mm),z (um)"
    found = read(text(headings, rows)).header
    assert (found.wafer_id, found.phase) == ("007", "pre")
    rows[-1][0] = "008"
    assert "'007' and '008'" in refusal(text(headings, rows))


def test_vendor_keys_that_only_look_like_ours():
    lines = ["ID,0", "Step,0.5 mm", "Thickness,3", "Scan Type,Single", "Time,32 s"]
    found = header(*lines)
    assert not found.origins
    assert found.extra == dict(line.split(",") for line in lines)


def test_blank_values_are_not_stated():
    assert not header("# wafer_id:", "# film_thickness: 0", "Substrate thickness,n/a", "Date,").origins


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("# film_thickness: 500", "no unit"),
        ("# film_thickness: 5,000 A", "thousands"),
        ("Film thickness,1,250 um", "thousands"),
        ("Film thickness (nm);500;510", "unit"),
        ("# film_thickness: -5 nm", "less than zero"),
        ("# wafer_diameter: big", "not a number"),
        ("# phase: during", "--pre-words"),
        ("# algorithm: Gaussian", "B32"),
        ("# measured_at: 02/03/2026 14:15", "--date-order"),
        ("# measured_at: 25/03/26", "ambiguous"),
        ("# measured_at: 2026-02-30", "not a date"),
        ("# measured_at: 2026-03-02 14:15 XYZ", "not a date"),
        ("# angle: steep", "degrees"),
        ("# points: many", "count"),
        ("# lot: A\n# lot: B", "both 'A' and 'B'"),
    ],
)
def test_a_known_key_that_cannot_be_read_is_refused(entry, words):
    assert words in refusal(line(entry))


def test_a_dot_in_a_file_of_decimal_commas_may_mark_thousands():
    european = line().replace(",", ";").replace(".", ",")
    assert "thousands" in refusal("Film thickness;5.000 A\n" + european)
    assert read("Film thickness;1,250 um\n" + european).header.film_thickness == 1.25e-6


def test_own_key_names_and_phase_words():
    lines = ["Specimen,S9", "Wafer,25", "Thick,5000", "State,Bare", "Algorithm,Gaussian"]
    keys = {"wafer_id": "specimen", "film_thickness": "Thick (A)", "phase": "State", "algorithm": ""}
    found = header(*lines, header_keys=keys, pre_words=["bare"])
    assert (found.wafer_id, found.film_thickness, found.phase, found.algorithm) == ("S9", 500e-9, "pre", None)
    assert found.extra == {"Wafer": "25", "Algorithm": "Gaussian"}


@pytest.mark.parametrize(
    ("written", "order"),
    [
        ("Date,2026-03-02 14:15", None),
        ("Date,2026/3/2 14:15:00.000", "mdy"),
        ("Date,02.03.2026\nTime,14:15", None),
        ("Time,2:15 PM\nDate,02-Mar-26", None),
        ("Date,Monday, March 2nd, 2026 2:15:00 p.m.", None),
        ("Date,Mon Mar  2 14:15:00 2026", None),
        ("Datum,2. März 2026 14:15 Uhr", None),
        ("Date,2026年3月2日 14:15", None),
        ("Date,20260302T141500", None),
        ("Date,20260302\nTime,141500", None),
        ("Date,46083.59375", None),
        ("Time,2026-03-02 14:15", None),
        ("Date/Time,3/2/26 14:15", "mdy"),
        ("Date,02/03/2026,14:15", "dmy"),
    ],
)
def test_dates_without_a_zone_are_local(written, order):
    assert header(written, date_order=order).measured_at == datetime(2026, 3, 2, 14, 15).astimezone()


@pytest.mark.parametrize(
    "written",
    ["2026-03-25T00:15Z", "3/24/2026 7:15 PM -05:00", "25/03/2026 01:15 CET", "25 Mar 2026 12:15 AM UTC", "1774397700"],
)
def test_dates_with_a_zone(written):
    assert header(f"# measured_at: {written}").measured_at == datetime(2026, 3, 25, 0, 15, tzinfo=UTC)


def test_an_id_in_an_unknown_code_page_is_not_garbled():
    content = star("# wafer_id: 晶圆一号").encode("gbk")
    assert "--encoding" in refusal(content)
    assert read(content, encoding="gbk").header.wafer_id == "晶圆一号"
    assert read(star("# wafer_id: Größe 1").encode("cp1252")).header.wafer_id == "Größe 1"


@pytest.mark.parametrize(
    ("entry", "celsius"),
    [
        ("# temperature: 300 °C", 300),
        ("Temperature (K),573.15", 300),
        ("Stage temperature,572,F", 300),
        ("Temp_C = -40", -40),
        ("T [K]: 298.15", 25),
        ("Temperatur;22,5 °C", 22.5),
        ("Temperature: 300 ± 2 degC", 300),
    ],
)
def test_temperature(entry, celsius):
    found = header(entry)
    assert (found.temperature_c, found.origins, len(found.extra)) == (celsius, {"temperature_c": "header"}, 1)


@pytest.mark.parametrize(
    "entry",
    [
        "Temperature,300",
        "Temperature,RT",
        "Temperature,-300 C",
        "Temperature,25 C\nTemperature,300 C",
        "Film change,polished",
        "Film side,both",
        "Operator,Kim\nOperator,Lee",
    ],
)
def test_a_newer_key_that_cannot_be_read_gives_a_warning(entry):
    scan = read(star(entry))
    assert (codes(scan), scan.header.origins) == (["header_unread"], {})
    assert list(scan.header.extra) == [entry.partition(",")[0]]
    assert scan.warnings[0].message.startswith("scan.csv: ")


def test_a_column_of_temperatures():
    def scan(drift):
        rows = [[*row, f"{299 + drift * (n % 2):g}"] for n, row in enumerate(star_rows())]
        return read(text("angle,position (mm),z (um),Temperature (C)", rows))

    assert scan(2).header.temperature_c == 300
    assert (scan(50).header.temperature_c, codes(scan(50))) == (None, ["header_unread"])


@pytest.mark.parametrize("written", ["1,500.5 nm", "1.500,5 nm", "1 500.5 nm", "1'500.5 nm", "1500.5±25 nm"])
@pytest.mark.parametrize("decimal", ".,")
def test_a_thickness_as_people_type_it(written, decimal):
    table = line().replace(",", ";").replace(".", decimal)
    for entry in (f"Film thickness;{written}", f"Film thickness (nm);{written.removesuffix(' nm')}"):
        assert read(f"{entry}\n{table}").header.film_thickness == 1500.5e-9
    assert header(f"# film_thickness: {written}").film_thickness == 1500.5e-9
