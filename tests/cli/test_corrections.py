"""`reprocess`, `pair`, `withdraw` and `dismiss`."""

import pytest

from tests.fab import codes
from tests.scans import line, scan


def test_a_late_thickness_completes_the_result_and_lasts_through_later_revisions(fab):
    fab.take_wafer("W01", film_thickness="")
    assert "film_thickness: none -> 250 nm" in fab.command("reprocess", "w01", "--film-thickness", "2500A").stdout
    [result] = fab.results()
    assert (result["status"], result["revision"]) == ("ok", 2)
    assert (fab.results_dir / "W01" / result["result_id"] / "report.html").exists()
    assert result["result_id"] in (fab.results_dir / "summary.csv").read_text(encoding="utf-8")

    fab.command("reprocess", "W01", "--algorithm", "A")
    fab.take("better.csv", scan("W01", "pre", 10))
    [result] = fab.results()
    assert (fab.stresses(), result["algorithm"], result["revision"]) == ([("W01", 400)], "A", 4)
    assert len(fab.saved()) == 4


def test_a_correction_that_changes_nothing_makes_no_revision(fab):
    fab.take_wafer("W01")
    assert "Left as they are" in fab.command("reprocess", "W01").stdout
    fab.configure("[recipes.default]\nstress_limits_mpa = [0, 100]")
    fab.command("reprocess", "W01")
    assert [result["status"] for result in fab.results()] == ["out_of_spec"]
    assert len(fab.saved()) == 2


@pytest.mark.slow
def test_a_whole_lot(fab):
    for wafer, lot in (("W01", "A"), ("W02", "A"), ("W01", "B")):
        fab.take_wafer(wafer, lot=lot)
    assert "--lot" in fab.command("reprocess", "W01", "--film-thickness", "1um", expect=1).stderr
    fab.command("reprocess", "--lot", "a", "--film-thickness", "1um")
    found = {(result["wafer_id"], result["lot"]): round(result["stress_mpa"]["mean"]) for result in fab.results()}
    assert found == {("W01", "A"): 100, ("W02", "A"): 100, ("W01", "B"): 200}


@pytest.mark.slow
def test_one_thickness_is_not_given_to_two_layers_nor_to_a_later_one(fab):
    fab.take_wafer("W01", step="oxide")
    fab.command("reprocess", "W01", "--film-thickness", "1um")
    fab.take("pre.csv", scan("W01", "pre", 15, step="metal"))
    fab.take("post.csv", scan("W01", "post", 16, step="metal"))
    assert fab.stresses() == [("W01", 100), ("W01", 200)]
    assert "--step" in fab.command("reprocess", "W01", "--film-thickness", "2um", expect=1).stderr
    fab.command("reprocess", "W01", "--step", "metal", "--film-thickness", "2um")
    assert fab.stresses() == [("W01", 100), ("W01", 50)]


@pytest.mark.slow
def test_without_steps_layers_are_told_apart_by_their_headers_and_angles_are_not_layers(fab):
    fab.take_wafer("W01")
    fab.take("second.csv", scan("W01", "post", 16, film_thickness="100 nm"))
    assert "--result" in fab.command("reprocess", "W01", "--film-thickness", "105nm", expect=1).stderr
    for phase in ("pre", "post"):
        for angle in (0, 90):
            fab.take(f"W02_{phase}_{angle}.csv", line("W02", phase, angle))
    fab.command("reprocess", "W02", "--film-thickness", "1um")
    assert fab.stresses().count(("W02", 100)) == 2


@pytest.mark.slow
def test_a_remeasurement_is_told_of_the_correction_it_lacks_and_corrections_can_be_dropped(fab):
    fab.take_wafer("W01")
    fab.command("reprocess", "W01", "--film-thickness", "1um")
    fab.take("again.csv", scan("W01", "post", 16))
    assert [codes(result) for result in fab.results()] == [[], ["corrected_before"]]
    fab.command("reprocess", "W01", "--forget")
    assert fab.stresses() == [("W01", 200), ("W01", 200)]


def test_reread_never_reaches_further_than_was_asked(fab):
    fab.take_wafer("W01")
    fab.command("reprocess", "--result", fab.results()[0]["result_id"], "--reread", expect=2)
    fab.command("reprocess", "W99", "--reread", expect=1)


def test_a_withdrawn_scan_gives_way_and_can_be_put_back(fab):
    fab.take_wafer("W01")
    [good] = fab.results()
    fab.take("turned.csv", scan("W01", "pre", 10, like="W02"))
    fab.command("withdraw", "turned.csv")
    assert fab.results() == [good]
    fab.command("withdraw", "post.csv")
    assert fab.results() == []
    assert fab.command("show", "W01").stdout.count("(withdrawn)") == 2
    assert "withdrawn" in fab.command("pair", "pre.csv", "post.csv", expect=1).stderr
    fab.command("withdraw", "post.csv", "--undo")
    assert fab.results() == [good]


def test_thicknesses_from_a_list_that_also_has_a_stranger(fab):
    for wafer in ("07", "7"):
        fab.take_wafer(wafer, film_thickness="")
    listed = fab.folder / "ellipsometer.csv"
    listed.write_text("wafer_id,film_thickness\n07,250 nm\n7,10 kA\nW99,1 um\n")
    assert "line 4: wafer W99" in fab.command("reprocess", "--thicknesses", listed, expect=1).stderr
    assert sorted(fab.stresses()) == [("07", 400), ("7", 100)]


@pytest.mark.slow
@pytest.mark.parametrize("naming", ["id", "wafer", "name", "path"])
def test_a_mistyped_id_waits_until_it_is_paired_by_hand_and_the_choice_lasts(fab, naming):
    pre, post = scan("WO1", "pre", like="W01"), scan("W01", "post")
    for name, data in (("a.csv", pre), ("b.csv", post)):
        fab.take(name, data)
        (fab.exports / name).write_bytes(data)
    waiting_post, waiting_pre = fab.status()["waiting"]
    assert waiting_pre["id"] in waiting_post["reason"]
    assert fab.results() == []

    names = {
        "id": (waiting_pre["id"], waiting_post["id"]),
        "wafer": ("wo1", "W01"),
        "name": ("a.csv", "b.csv"),
        "path": (fab.exports / "a.csv", fab.exports / "b.csv"),
    }
    fab.command("pair", *names[naming])
    assert (fab.stresses(), fab.status()["waiting"]) == ([("W01", 200)], [])
    [chosen] = fab.results()
    assert codes(chosen) == ["paired_by_hand"]
    fab.take("c.csv", scan("W01", "pre", 12))
    assert fab.results() == [chosen]


def test_pair_refuses_what_cannot_be_meant(fab):
    fab.take_wafer("W01")
    fab.take("again.csv", scan("W01", "pre", 10))
    assert "fits 2 scans" in fab.command("pair", "W01", "W01", expect=1).stderr
    assert "pre scan first" in fab.command("pair", "post.csv", "again.csv", expect=1).stderr
    assert "no archived scan" in fab.command("pair", "W77", "W01", expect=1).stderr


def test_a_dismissed_scan_leaves_the_status_but_can_still_pair(fab):
    fab.take("junk.txt", b"junk")
    fab.take("post.csv", scan("W01", "post"))
    fab.command("dismiss", "nothing", "junk.txt", expect=1)
    fab.command("dismiss", fab.status()["waiting"][0]["id"], "junk.txt")
    assert (fab.status()["waiting"], fab.status()["rejected"]) == ([], [])
    fab.take("pre.csv", scan("W01", "pre"))
    assert fab.stresses() == [("W01", 200)]
