"""The real daemon process, when its surroundings or a pair go wrong."""

import shutil
import subprocess
from contextlib import suppress

import pytest

from tests.fab import SABOTEUR, Fab
from tests.scans import scan
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.serving import serve_tcp


def problem(fab, words):
    return until(lambda: any(words in problem for problem in fab.status()["problems"]), f"a problem with '{words}'")


def recovers(fab, results):
    fab.wait_for(results)
    until(lambda: not fab.status()["needs_person"], "a clean status")


@pytest.mark.slow
def test_bad_pairs_are_set_aside_with_their_reasons_and_block_nobody(fab):
    fab.configure("[limits]\nseconds = 4\nmemory_mb = 1024")
    for wafer in ("W01", "CRASH", "HANG", "GREEDY", "W02"):
        fab.export_wafer(wafer)
    with fab.daemon(SABOTEUR):
        fab.wait_for(2)
        until(lambda: len(fab.status()["set_aside"]) == 3, seconds=120)
    reasons = {pair["wafer_id"]: pair["reason"] for pair in fab.status()["set_aside"]}
    assert "crashed" in reasons["CRASH"]
    assert "more than 4 s" in reasons["HANG"]
    assert "more than 1024 MB" in reasons["GREEDY"]

    fab.take()
    assert len(fab.status()["set_aside"]) == 3, "a restart must not try them again"
    fab.command("reprocess", "CRASH")
    assert len(fab.results()) == 3
    fab.configure("[limits]\nseconds = 60")
    fab.take()
    assert len(fab.results()) == 5


@pytest.mark.slow
def test_an_export_folder_that_is_missing_or_vanishes(fab):
    with fab.daemon():
        for count, wafer in enumerate(("W01", "W02"), start=1):
            shutil.rmtree(fab.exports)
            until(lambda: "missing" in fab.status()["sources"][0]["detail"])
            assert fab.status()["needs_person"]
            fab.exports.mkdir()
            fab.export_wafer(wafer)
            recovers(fab, count)


@pytest.mark.slow
def test_an_unwritable_results_folder(fab):
    fab.results_dir.write_text("a file in its place stops root too")
    fab.export_wafer("W01")
    with fab.daemon():
        problem(fab, "results can't be saved")
        fab.export_wafer("W02")
        until(lambda: fab.status()["scans"] == 4)
        fab.results_dir.unlink()
        recovers(fab, 2)


@pytest.mark.slow
def test_a_results_share_that_drops_and_returns_gets_what_it_missed(fab):
    fab.export_wafer("W01")
    with fab.daemon():
        recovers(fab, 1)
        until(lambda: not fab.status()["reports_to_draw"])
        share = fab.results_dir.rename(fab.folder / "share")
        fab.export_wafer("W02")
        until(lambda: len(list(fab.results_dir.glob("*/*/report.html"))) == 2)
        fab.results_dir.rename(fab.folder / "mount point")
        share.rename(fab.results_dir)
        until(lambda: len(fab.saved()) == 2 and b"W02" in (fab.results_dir / "summary.csv").read_bytes())


@pytest.mark.slow
def test_one_wafers_blocked_folder_holds_up_no_other(fab):
    fab.results_dir.mkdir()
    (fab.results_dir / "W01").touch()
    fab.export_wafer("W01")
    with fab.daemon():
        problem(fab, "results can't be saved")
        fab.export_wafer("W02")
        assert fab.wait_for(1)[0]["wafer_id"] == "W02"
        (fab.results_dir / "W01").unlink()
        recovers(fab, 2)


@pytest.mark.slow
def test_a_locked_summary_holds_up_nothing_else(fab):
    summary = fab.results_dir / "summary.csv"
    summary.mkdir(parents=True)  # Can't be replaced, like a file that Excel has open.
    fab.export_wafer("W01")
    with fab.daemon():
        problem(fab, "summary.csv")
        fab.wait_for(1)
        until(lambda: fab.results()[0]["result_id"] in (fab.results_dir / "index.html").read_text())
        summary.rmdir()
        recovers(fab, 1)
        assert b"W01" in summary.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("harm", ["delete", "overwrite"])
def test_a_ledger_that_is_lost_under_the_running_daemon_is_made_again(fab, harm):
    fab.export_wafer("W01")
    ledger = fab.data_dir / "ledger.sqlite"
    with fab.daemon():
        before = fab.wait_for(1)
        until(lambda: not fab.status()["reports_to_draw"])
        if harm == "delete":
            ledger.unlink()
        else:
            ledger.write_bytes(b"garbage " * 5000)
        fab.export_wafer("W02")
        until(lambda: fab.status()["results"] == 2)
        recovers(fab, 2)
    assert before[0] in fab.results()
    assert len(fab.saved()) == 2


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=64m", "none", disk], capture_output=True).returncode:
        pytest.skip("filling a disk needs the right to mount one")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.slow
def test_a_full_disk_acknowledges_nothing_and_loses_nothing(tmp_path, small_disk):
    instrument = Instrument([scan("W01", "pre")])
    with serve_tcp(instrument) as address:
        source = f'[[sources]]\nkind = "visa"\nresource = "{address.resource}"\npoll_seconds = 0.1'
        fab = Fab(tmp_path, 'data_dir = "disk/state"\nresults_dir = "disk/results"', source)
        fab.data_dir, fab.results_dir = small_disk / "state", small_disk / "results"
        with fab.daemon():
            until(lambda: fab.status()["waiting"] and not instrument.waiting)
        with suppress(OSError), (small_disk / "filler").open("wb", buffering=0) as filler:
            while True:
                filler.write(bytes(65536))
        instrument.add(scan("W01", "post"))
        with fab.daemon():
            problem(fab, "full")
            until(lambda: "No space" in fab.status()["sources"][0]["detail"])
            assert instrument.waiting == 1
            (small_disk / "filler").unlink()
            recovers(fab, 1)
    assert fab.stresses() == [("W01", 200)]
