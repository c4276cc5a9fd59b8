"""From delivered bytes to current results, through the real archive and ledger."""

import hashlib
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fab import FOLDER_SOURCE, Fab, codes
from tests.scans import line, scan


def bare(phase, **options):
    """Only the heights and the thicknesses: the file's name and time must tell the rest."""
    rows = scan("", phase, like="W01", points="", **options).splitlines(keepends=True)
    return b"".join(row for row in rows if not row.startswith((b"# phase", b"# measured_at")))


def test_a_result_names_the_bytes_it_came_from(fab):
    pre, post = scan("W01", "pre"), scan("w01 ", "post", like="W01")
    fab.take("b.csv", post)
    assert [scan["phase"] for scan in fab.status()["waiting"]] == ["post"]
    fab.take("a.csv", pre)
    [result] = fab.results()
    assert fab.stresses() == [("w01", 200)]
    assert result["scans"]["pre"]["sha256"] == hashlib.sha256(pre).hexdigest()
    assert result["scans"]["post"]["source"] == "tool"
    assert fab.saved() == [result]
    assert fab.status()["waiting"] == []


def test_a_better_pre_scan_that_arrives_late_makes_a_revision_and_the_old_one_stays(fab):
    fab.take_wafer("W01")
    [old] = fab.results()
    fab.take("better.csv", scan("W01", "pre", 11))
    [new] = fab.results()
    assert (new["revision"], new["supersedes"]) == (2, old["result_id"])
    assert "better.csv" in new["changes"][0]
    assert old in fab.saved()
    assert fab.status()["waiting"] == []


def test_a_copy_is_the_same_scan_however_it_was_saved(fab):
    fab.take_wafer("W01")
    fab.take("copy.csv", scan("W01", "post"))
    fab.take("from notepad.csv", b"\xef\xbb\xbf" + scan("W01", "post").replace(b"\n", b"\r\n"))
    assert (len(fab.saved()), fab.status()["scans"]) == (1, 2)


def test_a_header_that_someone_mended_makes_a_revision(fab):
    fab.take("pre.csv", scan("W01", "pre"), modified=10)
    fab.take("post.csv", scan("W01", "post"), modified=20)
    fab.take("post.csv", scan("W01", "post", film_thickness="250 nm"), modified=30)
    fab.take("old copy.csv", scan("W01", "post"), modified=40)
    assert fab.stresses() == [("W01", 400)]
    fab.take("post.csv", scan("W01", "post"), modified=20)
    assert fab.stresses() == [("W01", 200)]


def test_a_renamed_source_does_not_turn_its_old_files_into_other_scans(fab):
    fab.take_wafer("W01")
    before = fab.results()
    fab.configure(sources=FOLDER_SOURCE.replace('"tool"', '"new"') + "format.flip_z = true")
    fab.take("pre.csv", scan("W01", "pre"), source="new")
    fab.take("post.csv", scan("W01", "post"), source="new")
    assert fab.results() == before
    fab.command("reprocess", "W01", "--reread")
    assert fab.stresses() == [("W01", -200)]


def test_one_file_name_for_every_scan_loses_none(fab):
    for wafer, mpa in (("W01", 100), ("W02", 300)):
        for phase in ("pre", "post"):
            fab.take("scan.csv", scan(wafer, phase, mpa=mpa))
    assert sorted(fab.stresses()) == [("W01", 100), ("W02", 300)]


@pytest.mark.parametrize("declared", [{}, {"points": ""}], ids=["part is rejected", "part is readable"])
@pytest.mark.parametrize("padding", [b"", b"\0" * 500])
def test_a_file_that_grew_replaces_its_partial_self(fab, declared, padding):
    whole = scan("W01", "post", **declared)
    fab.take("pre.csv", scan("W01", "pre"))
    for share in (0, 0.3, 0.5, 0.6, 0.7, 0.8):
        fab.take("post.csv", whole[: whole.rfind(b"\n", 0, int(len(whole) * share)) + 1] + padding)
    fab.take("post.csv", whole)
    [result] = fab.results()
    assert result["scans"]["post"]["sha256"] == hashlib.sha256(whole).hexdigest()
    status = fab.status()
    assert (status["scans"], status["rejected"], status["waiting"], status["set_aside"]) == (2, [], [], [])


def test_trimming_junk_off_a_rejected_file_mends_it(fab):
    fab.take("pre.csv", scan("W01", "pre"))
    fab.take("post.csv", scan("W01", "post") + b"1,2,oops\n3,4,5\n")
    assert len(fab.status()["rejected"]) == 1
    fab.take("post.csv", scan("W01", "post"))
    assert fab.stresses() == [("W01", 200)]


def test_scans_without_times_take_their_files(fab):
    fab.take("W01_pre.csv", bare("pre"), modified=2_000_000)
    fab.take("W01_post.csv", bare("post"), modified=1_000_000)
    [result] = fab.results()
    assert codes(result) == ["order_unknown"]
    assert result["scans"]["post"]["measured_at"].startswith("1970-01-1")


def test_wafers_that_only_the_end_of_the_name_tells_apart_are_not_mixed_up(fab):
    for hour, name in enumerate(("L7_pre_W01", "L7_pre_W02", "L7_post_W01")):
        fab.take(f"{name}.csv", bare(name.split("_")[1], hour=hour), modified=3600 * hour)
    assert fab.results() == []
    assert "name_pattern" in fab.status()["waiting"][0]["reason"]


def test_a_nameless_file_is_rejected_until_it_is_renamed(fab):
    fab.take("export.csv", bare("pre"))
    [rejected] = fab.status()["rejected"]
    assert "which wafer" in rejected["reason"]
    fab.take("W01_pre.csv", bare("pre"))
    assert (fab.status()["rejected"], fab.status()["scans"]) == ([], 1)


def test_mended_settings_bring_rejected_files_back_from_the_archive(fab):
    for phase in ("pre", "post"):
        fab.take(f"{phase}.csv", scan("W01", phase).replace(b"z (um)", b"z"))
    assert ["unit" in file["reason"] for file in fab.status()["rejected"]] == [True, True]
    fab.configure(sources=FOLDER_SOURCE + 'format.z_unit = "um"')
    fab.take()
    assert (fab.stresses(), fab.status()["rejected"]) == ([("W01", 200)], [])


def test_a_damaged_transfer_is_kept_but_never_analysed(fab):
    fab.take("1", scan("W01", "pre"))
    fab.take("2", scan("W01", "post"), damage="the checksum is wrong")
    fab.configure(sources=FOLDER_SOURCE + 'format.z_unit = "um"')
    fab.take()
    assert fab.results() == []
    assert "checksum" in fab.status()["rejected"][0]["reason"]


def test_a_change_of_sign_between_the_scans_is_warned_of_and_can_be_mended(fab):
    fab.take("pre.csv", scan("W01", "pre"))
    fab.configure(sources=FOLDER_SOURCE + "format.flip_z = true")
    fab.take("post.csv", scan("W01", "post"))
    assert "read_differently" in codes(fab.results()[0])
    fab.command("reprocess", "W01", "--reread")
    assert (fab.stresses(), codes(fab.results()[0])) == ([("W01", -200)], [])


def test_files_per_angle_join_once_the_recipe_lists_them(fab):
    for phase in ("pre", "post"):
        for angle in (0, 90):
            fab.take(f"W01_{phase}_{angle}.csv", line("W01", phase, angle))
    assert sorted(result["lines"][0]["angle_deg"] for result in fab.results()) == [0, 90]
    fab.configure("[recipes.default]\nangles = [0, 90]")
    fab.take()
    [result] = fab.results()
    assert [line["angle_deg"] for line in result["lines"]] == [0, 90]
    assert len(result["scans"]["pre"]["files"]) == 2
    assert result["stress_mpa"]["yy"] == pytest.approx(200, abs=1)


def test_the_second_layer_is_measured_against_the_first(fab):
    fab.configure('[recipes.default]\nreference = "previous"')
    fab.take("0.csv", scan("W01", "pre"))
    fab.take("1.csv", scan("W01", "post", 12, mpa=200, step="oxide"))
    fab.take("2.csv", scan("W01", "post", 15, mpa=150, step="metal", film_thickness="250 nm"))
    assert fab.stresses() == [("W01", 200), ("W01", -100)]


def test_editing_a_recipe_leaves_old_results_alone(fab):
    fab.take_wafer("W01")
    fab.configure("[recipes.default]\nstress_limits_mpa = [0, 100]")
    fab.take("later pre.csv", scan("W01", "pre", 20))
    fab.take_wafer("W02")
    assert {result["wafer_id"]: result["status"] for result in fab.results()} == {"W01": "ok", "W02": "out_of_spec"}


def test_a_pair_that_cannot_be_compared_is_set_aside_with_its_reason(fab):
    fab.configure('[analysis]\nedge_exclusion = "60 mm"')
    fab.take_wafer("W01")
    [pair] = fab.status()["set_aside"]
    assert (pair["wafer_id"], "exclusion" in pair["reason"], fab.results()) == ("W01", True, [])
    fab.command("reprocess", "W01", "--edge-exclusion", "3mm")
    assert (fab.stresses(), fab.status()["set_aside"]) == ([("W01", 200)], [])


WHOLE = scan("W02", "post", lot="A", points="")
FILES = [
    ("a.csv", scan("W01", "pre", 8)),
    ("b.csv", scan("W01", "pre", 10)),
    ("c.csv", scan("W01", "post", 12, step="oxide")),
    ("d.csv", scan("W01", "post", 14, step="metal")),
    ("e.csv", scan("W02", "pre", lot="A")),
    ("f.csv", scan("W02", "pre", 10, lot="B")),
    ("g.csv", WHOLE),
    ("g.csv", WHOLE[: WHOLE.rfind(b"\n", 0, len(WHOLE) // 2) + 1]),
    ("h.csv", scan("W02", "post", 16)),
    ("i.csv", b"not a scan"),
]


def outcome_of(files):
    with tempfile.TemporaryDirectory() as folder:
        fab = Fab(Path(folder))
        for name, data in files:
            fab.take(name, data)
        history = ("revision", "supersedes", "changes", "created_at")
        results = [{key: value for key, value in result.items() if key not in history} for result in fab.results()]
        status = fab.status()
        return results, status["waiting"], status["scans"], [file["name"] for file in status["rejected"]]


@pytest.fixture(scope="module")
def in_order():
    return outcome_of(FILES)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.permutations(FILES))
def test_the_current_results_depend_only_on_the_set_of_scans(in_order, files):
    assert len(in_order[0]) == 3
    assert outcome_of(files) == in_order
