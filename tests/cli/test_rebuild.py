"""`rebuild`, on the stored data folder that every later release must open whole.

tests/stored/format-1 was written by the first release and is never made again. It holds W01 with a corrected
thickness, W02 paired by hand, W03 from one file per angle, a waiting scan, a rejected file and a dismissed one.
W05 is withdrawn.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.fab import Fab
from tests.scans import DAY, scan
from waferstress.store.events import Read, Received
from waferstress.version import VERSION

STORED = Path(__file__).parents[1] / "stored" / "format-1"
KEPT = {
    "arrivals": "id, name, state, holds, scan_id, scan_time, wafer_key, lot_key",
    "identities": "*",
    "decisions": "*",
    "dismissed": "*",
    "wafers": "*",
    "waiting": "scan_id, wafer_key, urgent_at",
    "results": "id, pre_id, post_id, revision, progress, standing, successor, checksums, row, point",
    "search": "text",
}


@pytest.fixture
def fab(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    return Fab(tmp_path, (STORED / "waferstress.toml").read_text(), sources="")


def assert_whole(fab):
    assert sorted(fab.stresses()) == [("W01", 400), ("W02", 200), ("W03", 200)]
    status = fab.status()
    assert [scan["wafer_id"] for scan in status["waiting"]] == ["W04"]
    assert [file["name"] for file in status["rejected"]] == ["broken.csv"]
    assert status["problems"] == []
    on_disk = {result["result_id"]: result for result in fab.saved()}
    assert set(on_disk) == {path.name for path in STORED.glob("results/*/*")}
    assert all(on_disk[result["result_id"]] == result for result in fab.results())


def numbers(folder):
    paths = [*folder.glob("results/*/*/result.json"), *folder.glob("results/*/*/points.csv")]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def test_the_stored_folder_opens_whole_and_work_goes_on_from_it(fab):
    assert_whole(fab)
    assert "revision 1" in fab.command("show", "W01").stdout
    fab.take("copy.csv", next(fab.exports.glob("W01_post*")).read_bytes())
    assert_whole(fab)
    fab.take("W04_post.csv", (fab.exports / "W04_post.csv").read_bytes())
    assert ("W04", 200) in fab.stresses()
    assert numbers(STORED).items() <= numbers(fab.folder).items()


@pytest.mark.parametrize("harm", ["none", "lost", "overwritten", "cut short"])
def test_the_ledger_is_made_again_with_pairings_and_corrections_and_no_result_changes(fab, harm):
    ledger = fab.data_dir / "ledger.sqlite"
    if harm == "lost":
        ledger.unlink()
    elif harm != "none":
        ledger.write_bytes(b"garbage " * 999 if harm == "overwritten" else ledger.read_bytes()[:20_000])
    if harm != "none":
        assert "rebuild" in fab.command("results", expect=1).stderr
    assert ("ledger was made again" in fab.command("rebuild").stdout) == (harm != "none")
    assert_whole(fab)
    assert numbers(fab.folder) == numbers(STORED)


def test_everything_comes_back_from_the_archive_alone_whatever_the_recipes_say_now(fab):
    shutil.rmtree(fab.results_dir)
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.config.write_text(fab.config.read_text().replace("[150, 250]", "[0, 1]"))
    fab.command("rebuild")
    assert sorted(fab.stresses()) == [("W01", 400), ("W02", 200), ("W03", 200)]
    assert sorted(result["status"] for result in fab.results()) == ["ok", "ok", "out_of_spec"]
    assert all((fab.results_dir / r["wafer_id"] / r["result_id"] / "report.html").exists() for r in fab.results())
    # Under an old name stand only the very same files.
    old, new = numbers(STORED), numbers(fab.folder)
    assert all(new[path] == old[path] for path in old.keys() & new.keys())
    assert len((fab.results_dir / "summary.csv").read_bytes().splitlines()) == 4


def test_an_old_result_json_comes_back_from_the_ledger_as_it_was(fab):
    next(fab.results_dir.glob("W02/*/result.json")).write_text("saved over")
    assert "Made again: 1" in fab.command("rebuild").stdout
    assert numbers(fab.folder) == numbers(STORED)


def test_the_migrated_ledger_is_like_one_made_from_the_journal(fab):
    def content():
        with closing(sqlite3.connect(fab.data_dir / "ledger.sqlite")) as db:
            schema = db.execute("SELECT sql FROM sqlite_master ORDER BY name").fetchall()
            return schema, [
                sorted(db.execute(f"SELECT {columns} FROM {table}"), key=repr) for table, columns in KEPT.items()
            ]

    before = (fab.data_dir / "ledger.sqlite").read_bytes()
    assert_whole(fab)
    assert (fab.data_dir / "ledger.sqlite").read_bytes() == before, "a query must not migrate the file"
    fab.command("rebuild")
    migrated = content()
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.command("rebuild")
    assert content() == migrated


def test_a_scan_that_fails_its_checksum_is_named(fab):
    sha256 = next(result for result in fab.results() if result["wafer_id"] == "W01")["scans"]["pre"]["sha256"]
    (fab.data_dir / "archive" / "scans" / sha256[:2] / sha256).write_bytes(b"rot")
    error = fab.command("rebuild", expect=1).stderr
    assert "W01_pre.csv" in error
    assert "checksum" in error
    assert_whole(fab)


def test_scans_that_the_journal_has_lost_are_taken_up_again(fab):
    (fab.data_dir / "archive" / "journal.log").unlink()
    fab.command("rebuild")
    assert ("W01", 200) in fab.stresses()
    assert fab.status()["problems"] == []


def test_a_result_from_a_newer_release_is_refused_and_left_alone(fab):
    [path] = fab.results_dir.glob("W02/*/result.json")
    path.write_text(newer := json.dumps(json.loads(path.read_text()) | {"format_version": 2}))
    assert "newer" in fab.command("rebuild", expect=2).stderr
    assert path.read_text() == newer


def test_a_file_that_only_the_new_release_reads_changes_no_old_pair_by_itself(fab):
    before = fab.results()
    with fab.stages() as daemon, daemon.store.ledger() as db:
        data = scan("W01", "pre", 10)
        file = {"source": "tool", "name": "new kind", "sha256": daemon.store.archive.put(data), "size": len(data)}
        received = Received(**file, received_at=DAY)
        daemon.store.record(db, received, Read(arrival=received.id, options={}, reader="older", reason="unknown kind"))
    fab.take()
    assert fab.results() == before
    assert "can now be read" in {file["name"]: file["reason"] for file in fab.status()["rejected"]}["new kind"]
    fab.command("relabel", "new kind", "--wafer", "W01")
    assert "new kind" in [result["scans"]["pre"]["name"] for result in fab.results()]


def test_asking_for_it_gives_an_old_result_todays_analysis(fab):
    fab.command("reprocess", "W02")
    [result] = [result for result in fab.results() if result["wafer_id"] == "W02"]
    assert (result["revision"], result["trusted"], VERSION in result["changes"][0]) == (2, True, True)
