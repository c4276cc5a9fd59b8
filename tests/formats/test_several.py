"""Files that hold several scans, as they grow and are edited."""

import subprocess
import sys

import numpy as np
import pytest

from tests.formats.test_records import HEADING, LOG, ROWS, workbook
from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.scan_files import parse
from waferstress.formats.several import compare_saves, split

OPTIONS = ReadOptions()
POSITIONS = range(-40, 41, 4)
COLUMNS = "position (mm),z (um)\n"
SCANS = [("W1", "pre", 25, 1), ("W1", "post", 25, 2), ("W1", "post", 100, 3), ("W2", "pre", 25, 4)]


def rows(bowl, lead=""):
    return "".join(f"{lead}{x},{bowl * x * x / 1000 - 1:.4f}\n" for x in POSITIONS)


def keys(wafer, phase, celsius):
    return f"# wafer_id: {wafer}\n# phase: {phase}\n# temperature: {celsius} C\n"


END_TO_END = "".join(keys(*scan[:3]) + COLUMNS + rows(scan[3]) for scan in SCANS)
HEADED_ONCE = "# substrate: sapphire\n" + "".join(
    keys(*scan[:3]) + (COLUMNS if scan is SCANS[0] else "") + rows(scan[3]) + "\n" for scan in SCANS
)
LABELLED = "# substrate: sapphire\nWafer,Phase,Temperature (C)," + COLUMNS
LABELLED += "".join(rows(bowl, f"{wafer},{phase},{celsius},") for wafer, phase, celsius, bowl in SCANS)


def pieces(text, **how):
    found = split(text if isinstance(text, bytes) else text.encode(), "log.csv", OPTIONS, **how)
    return None if found is None else [piece.data for piece in found.pieces]


def changes(old, new):
    return tuple(compare_saves(pieces(old), pieces(new), OPTIONS))


@pytest.mark.parametrize("text", [END_TO_END, HEADED_ONCE, LABELLED], ids=["end to end", "headed once", "labelled"])
def test_each_scan_in_a_file_of_heights_is_read_alone(text):
    scans = [parse(data, "log.csv", OPTIONS) for data in pieces(text)]
    found = [(each.header.wafer_id, each.header.phase, each.header.temperature_c, np.ptp(each.z)) for each in scans]
    assert found == [(*scan[:3], pytest.approx(scan[3] * 1.6e-6)) for scan in SCANS]
    assert {scan.header.substrate for scan in scans} == {None if text is END_TO_END else "sapphire"}


@pytest.mark.parametrize(
    "data",
    [LOG.encode(), LOG.replace("\n", "\r\n").encode("utf-16"), *map(str.encode, (END_TO_END, HEADED_ONCE, LABELLED))],
    ids=["records", "utf-16", "end to end", "headed once", "labelled"],
)
def test_a_file_that_is_cut_anywhere_gives_only_whole_scans(data):
    whole = pieces(data)
    for size in range(0, len(data), 1 if len(data) < 500 else 7):
        found = pieces(data[:size]) or []
        assert found == whole[: len(found)], size


def test_a_last_row_without_a_line_end_is_taken_once_it_is_known_to_be_whole():
    assert len(pieces(LOG.rstrip())) == 3
    assert len(pieces(LOG[:-3], finished=True)) == 2
    uneven = LOG.replace("250.0000", "250").rstrip()
    assert split(uneven.encode(), "log.csv", OPTIONS).waiting == "line 4"
    assert len(pieces(uneven, finished=True)) == 3


@pytest.mark.parametrize(
    "text",
    [
        LABELLED.replace("0\n", "0,checked\n").replace("(um)", "(um),Remark"),
        LABELLED.replace("-40,0.6000", "-40,n/a"),
        LABELLED.replace(",-", ",−") + "Total,,,0,12.5\n",
        LABELLED.replace(" (mm),z (um)", ",z\n,,,mm,um"),
    ],
    ids=["remarks", "not measured", "minus signs and a total", "units below"],
)
def test_labelled_rows_as_people_save_them(text):
    headers = [parse(data, "log.csv", OPTIONS).header for data in pieces(text)]
    assert [(each.wafer_id, each.phase, each.temperature_c) for each in headers] == [scan[:3] for scan in SCANS]


def test_a_scan_takes_no_value_from_another():
    text = END_TO_END.replace("# phase: pre\n", "# phase: pre\n# film_thickness: 1 um\n", 1)
    text = text.replace("# wafer_id: W2", "# lot: L1\n# wafer_id: W2")
    headers = [parse(data, "log.csv", OPTIONS).header for data in pieces(text)]
    assert [header.film_thickness for header in headers] == [1e-6, None, None, None]
    assert [header.lot for header in headers] == [None, None, "L1", None]


@pytest.mark.parametrize("text", [END_TO_END, LABELLED], ids=["end to end", "labelled"])
def test_a_bad_scan_fails_alone_and_mending_it_is_an_edit(text):
    broken = text.replace("36,1.5920", "36,1.59x0", 1)
    with pytest.raises(InputError, match="59x0"):
        parse(pieces(broken)[1], "log.csv", OPTIONS)
    assert changes(broken, text) == ([], [(1, 1)])


def test_sheets_that_name_their_phase_are_scans():
    table = [["x (mm)", "z (um)"], *([x, x * x / 1000] for x in POSITIONS)]
    scans = [parse(data, "W9.xlsx", OPTIONS) for data in pieces(workbook(W1_pre=table, W1_post=table))]
    assert [(scan.header.wafer_id, scan.header.phase) for scan in scans] == [("W1", "pre"), ("W1", "post")]
    assert pieces(workbook(Raw=table, Smoothed=table)) is None


@pytest.mark.parametrize(
    "data",
    [
        keys("W1", "pre", 25) + COLUMNS + rows(1),
        keys("W1", "pre", 25) + COLUMNS + rows(1).replace("\n0,", "\n" + keys("W1", "pre", 26) + "0,"),
        "Wafer,Temperature (C)," + COLUMNS + "".join(f"W1,{25 + x / 100},{x},1.5\n" for x in [*POSITIONS, -40]),
        "Sample," + COLUMNS + "".join(f"{at},{x},1.5\n" for at, x in enumerate(POSITIONS)),
        COLUMNS.replace("\n", ",,Lot,L7\n") + rows(1).replace("\n", ",,Operator,Kim\n", 1).replace("0\n", "0,,,\n"),
        b"",
        b"PK\x03\x04 cut short",
        bytes(range(256)),
    ],
)
def test_an_ordinary_file_is_not_split(data):
    assert pieces(data) is None


def test_splitting_needs_no_numpy():
    code = "import sys, waferstress.formats.several; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


NEXT_ROW = "W02,Single,2026-03-02 14:10,75,-90.1000\n"
UNTIMED = "Wafer,Phase,Radius (m)\nW1,First,250\nW1,Single,80\nW2,First,300\n"


@pytest.mark.parametrize(
    ("old", "new", "added", "edited"),
    [
        (LOG, LOG + NEXT_ROW, [3], []),
        ("Exported: 2026-03-02 15:00\n" + LOG, "Exported: 2026-03-02 16:00\n" + LOG + NEXT_ROW, [3], []),
        (LOG, HEADING + NEXT_ROW + "".join(reversed(ROWS)), [0], []),
        (LOG, HEADING + ROWS[1] + ROWS[2] + NEXT_ROW, [2], []),
        (LOG, HEADING + ROWS[0] + ROWS[1] + NEXT_ROW, [2], []),
        (LOG, LOG.replace("03-02", "03-09"), [0, 1, 2], []),
        (LOG, LOG.replace("80.3387", "83.0387") + NEXT_ROW, [3], [(1, 1)]),
        (LOG, LOG.replace("W02", "W01"), [], [(2, 2)]),
        (LOG, LOG.replace("14:00", "13:00"), [], [(1, 1)]),
        (LOG, LOG.replace(",50,", ",55,"), [], [(2, 2)]),
        (LOG.replace("80.3387", "n/a"), LOG, [], [(1, 1)]),
        (LOG, LOG.replace("2026-03-02", "02.03.2026").replace(".0000", ""), [], [(0, 0), (1, 1), (2, 2)]),
        (UNTIMED, UNTIMED.replace("80", "81"), [], [(1, 1)]),
        (UNTIMED, UNTIMED.replace("0\n", "1\n"), [0, 1, 2], []),
        (UNTIMED, UNTIMED + "W1,Single,81\n", [3], []),
    ],
)
def test_an_edited_row_is_told_from_a_new_one(old, new, added, edited):
    assert changes(old, new) == (added, edited)
