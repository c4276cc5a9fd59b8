"""`relabel`, `confirm`, and corrections that must be refused."""

import json

import pytest

from tests.fab import FOLDER_SOURCE, codes
from tests.scans import line, scan
from waferstress.store.archive import Archive


@pytest.fixture(autouse=True)
def _no_pages(fab):
    fab.take()
    with fab.as_if_a_daemon_wrote_the_pages():
        yield


def nameless(phase):
    return b"".join(row for row in scan("", phase, like="W01").splitlines(True) if not row.startswith(b"# phase"))


def test_a_file_without_labels_gets_them_for_good(fab):
    fab.take("scan0001.txt", nameless("pre"))
    fab.take("scan0002.txt", nameless("post"))
    assert "pre or post" in fab.command("relabel", "scan0001.txt", "--wafer", "W01", expect=1).stderr
    fab.command("relabel", "scan0001.txt", "--wafer", "W01", "--phase", "pre")
    fab.command("relabel", fab.status()["rejected"][0]["id"], "--wafer", "W01", "--phase", "post", "--lot", "L1")
    fab.command("relabel", "scan0002.txt", "--step", "oxide")
    fab.configure(sources=FOLDER_SOURCE + "format.flip_y = true")
    fab.command("reprocess", "W01", "--reread")
    fab.take("old/scan0002.txt", nameless("post"))
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.take()
    [result] = fab.results()
    assert (fab.stresses(), result["lot"], result["step"]) == ([("W01", 200)], "L1", "oxide")
    assert (fab.status()["rejected"], fab.status()["scans"]) == ([], 2)


def test_a_scan_that_was_saved_twice_as_pre(fab):
    wrong = scan("W01", "post").replace(b"phase: post", b"phase: pre")
    fab.take("a.csv", scan("W01", "pre"))
    fab.take("b.csv", wrong)
    fab.command("relabel", "b.csv", "--phase", "post")
    fab.take("copy of b.csv", wrong)
    assert (fab.stresses(), fab.status()["waiting"]) == ([("W01", 200)], [])
    fab.command("relabel", "b.csv", "--undo")
    assert (fab.results(), len(fab.status()["waiting"])) == ([], 2)


def test_a_line_gets_its_angle(fab):
    for phase in ("pre", "post"):
        fab.take(f"{phase}.csv", line("W01", phase, 90))
    for name in ("pre.csv", "post.csv"):
        fab.command("relabel", name, "--angle", "90")
    assert [(each["angle_deg"], round(each["stress_mpa"])) for each in fab.results()[0]["lines"]] == [(90, 200)]
    fab.take("map.csv", scan("W02", "pre"))
    assert "not a single line" in fab.command("relabel", "map.csv", "--angle", "90", expect=1).stderr


def test_a_confirmation_is_recorded_and_ends_with_what_it_was_about(fab, monkeypatch):
    monkeypatch.setenv("SUDO_USER", "operator1")
    fab.take("pre.csv", scan("W01", "pre"))
    fab.take("post.csv", scan("W01", "post", 40 * 24))
    assert (codes(fab.results()[0]), fab.results()[0]["trusted"]) == (["pre_scan_doubtful"], False)
    fab.command("confirm", "W01")
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.take()
    [result] = fab.results()
    assert (result["trusted"], result["confirmed"]["by"], result["changed_by"]) == (True, "operator1", "operator1")
    [decision] = json.loads(fab.command("show", "W01", "--json").stdout)["decisions"]
    assert (decision["by"], decision["words"].split()[0]) == ("operator1", "confirmed")
    assert "trusted already" in fab.command("confirm", "W01", expect=1).stderr
    fab.command("confirm", "W01", "--undo")
    assert not fab.results()[0]["trusted"]
    fab.command("confirm", fab.results()[0]["result_id"])
    fab.take("other.csv", scan("W01", "pre", 10))
    assert not fab.results()[0]["trusted"]


def test_a_correction_that_cannot_be_computed_changes_nothing(fab):
    fab.take_wafer("W01")
    before = fab.results(), (fab.data_dir / "archive" / "journal.log").read_bytes()
    assert "exclusion" in fab.command("reprocess", "W01", "--edge-exclusion", "60mm", expect=1).stderr
    assert (fab.results(), (fab.data_dir / "archive" / "journal.log").read_bytes()) == before


def test_another_recipe(fab):
    fab.configure("[recipes.Nitride]\nstress_limits_mpa = [0, 100]")
    fab.take_wafer("W01")
    assert "they have Nitride" in fab.command("reprocess", "W01", "--recipe", "nitrid", expect=1).stderr
    fab.command("reprocess", "W01", "--recipe", "nitride")
    assert [(result["recipe"], result["status"]) for result in fab.results()] == [("Nitride", "out_of_spec")]


def test_a_pairing_can_be_undone(fab):
    fab.take_wafer("W01")
    fab.take("later.csv", scan("W01", "pre", 10))
    fab.command("pair", "pre.csv", "post.csv")
    fab.command("pair", "post.csv", "--undo")
    assert fab.results()[0]["scans"]["pre"]["name"] == "later.csv"
    assert "not paired by hand" in fab.command("pair", "post.csv", "--undo", expect=1).stderr


def test_an_ambiguous_or_bad_row_does_not_abort_a_list(fab):
    for wafer, lot in (("W01", "A"), ("W01", "B"), ("W02", "A")):
        fab.take_wafer(wafer, lot=lot)
    listed = fab.folder / "list.csv"
    listed.write_text("wafer,thickness (nm)\nW01,250\nW03,oops\nW02,250\n")
    errors = fab.command("reprocess", "--thicknesses", listed, expect=1).stderr
    assert ("line 2: wafer W01 has results of several" in errors, "line 3" in errors) == (True, True)
    assert sorted(fab.stresses()) == [("W01", 200), ("W01", 200), ("W02", 400)]
    fab.command("reprocess", "W01", "--all", "--film-thickness", "250nm")
    assert {stress for _, stress in fab.stresses()} == {400}


def test_a_list_that_is_handed_in_is_archived(fab):
    fab.take_wafer("W01")
    listed = fab.folder / "list.csv"
    listed.write_text("wafer,thickness (nm)\nW01,250\n")
    for _ in range(2):
        fab.command("reprocess", "--thicknesses", listed)
        fab.take()
    assert listed.read_bytes() in [path.read_bytes() for path in Archive(fab.data_dir).files()]
    assert (fab.stresses(), fab.status()["rejected"], fab.status()["queued"]) == ([("W01", 400)], [], 0)
