"""A source that holds an ellipsometer's lists and maps."""

import itertools
import math
import shutil

import pytest

from tests.fab import FOLDER_SOURCE, codes
from tests.scans import scan

SOURCES = FOLDER_SOURCE + '[[sources]]\nname = "eye"\nkind = "folder"\npath = "thickness"\nholds = "thicknesses"\n'


@pytest.fixture
def fab(fab):
    fab.configure(sources=SOURCES)
    return fab


def save(fab, *rows, name="list.csv", headings="wafer,thickness (nm)"):
    fab.take(name, "\n".join([headings, *rows, ""]).encode(), source="eye")


def unplaced(fab):
    return [item for item in fab.status()["waiting"] if item["phase"] == "thickness"]


@pytest.mark.slow
@pytest.mark.parametrize("order", list(itertools.permutations(["pre", "post", "list"])))
def test_the_list_completes_the_result_whenever_it_comes(fab, order):
    for what in order:
        save(fab, "w01,250") if what == "list" else fab.take(f"{what}.csv", scan("W01", what, film_thickness=""))
    assert (fab.stresses(), fab.status()["waiting"]) == ([("W01", 400)], [])
    assert fab.results()[0]["inputs"]["origins"]["film_thickness"] == "thickness file list.csv"


@pytest.mark.slow
def test_it_outranks_the_header_yields_to_a_person_and_needs_only_the_archive(fab):
    fab.take_wafer("W01")
    for nm, expected in ((250, 400), (1000, 100), (250, 400)):
        save(fab, f"W01,{nm}")
        assert fab.stresses() == [("W01", expected)]
    fab.command("reprocess", "W01", "--film-thickness", "2um")
    save(fab, "W01,125")
    assert fab.stresses() == [("W01", 50)]
    fab.command("reprocess", "W01", "--forget")
    before = fab.results()
    assert fab.stresses() == [("W01", 800)]
    shutil.rmtree(fab.results_dir)
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.take()
    assert fab.results() == before


def test_a_row_goes_to_one_film_only(fab):
    fab.take_wafer("W01", lot="A", film_thickness="")
    save(fab, "W01,250")
    [first] = fab.results()
    fab.take_wafer("W01", lot="B", film_thickness="")
    save(fab, "W01,250", "W02,250")
    assert {result["lot"]: result["status"] for result in fab.results()} == {"A": "ok", "B": "incomplete"}
    save(fab, "W01,1000", name="next.csv")
    assert first in fab.results()
    assert sorted(fab.stresses()) == [("W01", 100), ("W01", 400)]


def test_a_thickness_for_the_next_layer_does_not_spoil_the_last(fab):
    fab.take("pre.csv", scan("W01", "pre"))
    fab.take("oxide.csv", scan("W01", "post", step="oxide", film_thickness=""))
    save(fab, "W01,500")
    save(fab, "W01,100", name="metal.csv")
    assert (fab.stresses(), "next film" in unplaced(fab)[0]["reason"]) == ([("W01", 200)], True)
    fab.take("metal.csv", scan("W01", "post", 16, step="metal", film_thickness=""))
    assert [result["inputs"]["film_thickness_nm"] for result in fab.results()] == [500, 100]


def test_rows_that_fit_none_or_several_or_are_bad_show_in_status(fab):
    for lot in "AB":
        fab.take_wafer("W01", lot=lot)
    save(fab, "W01,250", "W99,250", "W03,oops")
    reasons = {item["wafer_id"]: item["reason"] for item in unplaced(fab) if item["needs_person"]}
    assert ("several films" in reasons["W01"], "no film" in reasons["W99"]) == (True, True)
    assert "line 4" in fab.status()["rejected"][0]["reason"]
    assert "W99" in fab.command("status", expect=1).stdout
    save(fab, "W01,b,250", headings="wafer,lot,thickness (nm)")
    assert sorted(fab.stresses()) == [("W01", 200), ("W01", 400)]
    fab.command("dismiss", *(item["id"] for item in unplaced(fab)))
    assert (fab.status()["waiting"], fab.status()["rejected"]) == ([], [])


def save_map(fab, radius_mm):
    rings = [(r, k * math.pi / 4) for r in (radius_mm / 2, radius_mm) for k in range(8)]
    rows = [f"{r * math.cos(angle):.3f},{r * math.sin(angle):.3f},250" for r, angle in [(0, 0), *rings]]
    save(fab, *rows, name="W01.csv", headings="x (mm),y (mm),thickness (nm)")


def test_a_map(fab):
    save_map(fab, 44)
    fab.take_wafer("W01")
    assert fab.stresses() == [("W01", 400)]
    assert fab.results()[0]["inputs"]["film_thickness_map"]


@pytest.mark.parametrize("comes_first", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_map_of_a_larger_wafer_is_refused_and_costs_no_result(fab, comes_first):
    steps = [lambda: fab.take_wafer("W01"), lambda: save_map(fab, 140)]
    for step in reversed(steps) if comes_first else steps:
        step()
    before = fab.results()
    for _ in ("as it came", "from the journal alone"):
        status = fab.status()
        assert (fab.results(), fab.stresses(), status["set_aside"]) == (before, [("W01", 200)], [])
        assert ["can't be of this wafer" in item["reason"] for item in status["rejected"]] == [True]
        (fab.data_dir / "ledger.sqlite").unlink()
        fab.take()
    save_map(fab, 44)
    assert (fab.stresses(), fab.status()["rejected"]) == ([("W01", 400)], [])


@pytest.mark.slow
def test_a_refused_map_is_tried_anew_when_it_is_saved_again(fab):
    fab.take_wafer("W01")
    save_map(fab, 70)
    fab.command("rebuild")
    fab.command("reprocess", "W01", "--wafer-diameter", "150mm")
    save_map(fab, 70)
    assert (fab.stresses(), fab.status()["rejected"]) == ([("W01", 400)], [])


@pytest.mark.parametrize(("last_row", "nm"), [("W01,50", None), ("W01,50\n", 50), ("W01,250", 250), ("W01,50.5", 50.5)])
def test_a_last_thickness_that_may_have_lost_digits_is_not_used(fab, last_row, nm):
    fab.take_wafer("W01", film_thickness="")
    fab.take("list.csv", f"wafer,thickness (nm)\nW02,498\nW03,510\n{last_row}".encode(), source="eye")
    assert fab.results()[0]["inputs"]["film_thickness_nm"] == nm
    assert ["cut short" in item["reason"] for item in fab.status()["rejected"]] == [True] * (nm is None)


@pytest.mark.parametrize(("nm", "is_doubted_at_once"), [(100, True), (300, False)])
def test_a_list_that_is_overwritten_for_the_next_layer_is_doubted(fab, nm, is_doubted_at_once):
    fab.take("pre.csv", scan("W01", "pre"))
    fab.take("oxide.csv", scan("W01", "post", step="oxide", film_thickness=""))
    save(fab, "W01,500")
    save(fab, f"W01,{nm}")
    assert fab.results()[0]["trusted"] != is_doubted_at_once
    fab.take("metal.csv", scan("W01", "post", 16, step="metal", film_thickness=""))
    assert (codes(fab.results()[0]), fab.results()[0]["trusted"]) == (["thickness_doubtful"], False)
    fab.command("reprocess", "W01", "--step", "oxide", "--film-thickness", "500nm")
    assert (fab.results()[0]["trusted"], codes(fab.results()[0])) == (True, [])


def test_a_thickness_that_is_far_from_the_headers_is_doubted(fab):
    fab.take_wafer("W01")
    save(fab, "W01,100")
    assert (fab.stresses(), codes(fab.results()[0])) == ([("W01", 1000)], ["thickness_doubtful"])


def test_a_mended_id_takes_the_thickness_along_and_a_half_written_row_leaves_no_trace(fab):
    for wafer in ("W01", "W02", "W03"):
        fab.take_wafer(wafer, film_thickness="")
    fab.take("list.csv", b"wafer,thickness (nm)\nW01,250\nW03,50", source="eye")
    assert ("W03", 50) in [(result["wafer_id"], result["inputs"]["film_thickness_nm"]) for result in fab.results()]
    save(fab, "W01,250", "W03,500")
    save(fab, "W02,250", "W03,500")
    found = {result["wafer_id"]: (result["inputs"]["film_thickness_nm"], result["trusted"]) for result in fab.results()}
    assert found == {"W01": (None, True), "W02": (250, True), "W03": (500, True)}
    before = fab.results()
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.take()
    assert fab.results() == before
