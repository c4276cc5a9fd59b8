"""The real daemon process, doing its ordinary work."""

import csv
import io
import os
import signal
import socket
from contextlib import contextmanager

import psutil
import pytest
from filelock import FileLock

from tests.fab import FOLDER_SOURCE, SABOTEUR
from tests.scans import scan
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.serving import serve_pty, serve_tcp


def test_two_exports_become_result_files_and_the_exports_stay_as_they_were(fab):
    (fab.exports / "notes.csv").write_text("no scan")
    fab.export_wafer("W01")
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in fab.exports.iterdir()}
    with fab.daemon():
        [result] = fab.wait_for(1)
        folder = fab.results_dir / "W01" / result["result_id"]
        until((folder / "report.html").exists)
        until(lambda: b"W01" in (fab.results_dir / "summary.csv").read_bytes())
        assert [file["name"] for file in fab.status()["rejected"]] == ["notes.csv"]
    assert fab.stresses() == [("W01", 200)]
    assert sorted(path.name for path in folder.iterdir()) == ["map.png", "points.csv", "report.html", "result.json"]
    assert {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in fab.exports.iterdir()} == before


@pytest.mark.slow
def test_scans_pair_across_a_restart_which_reads_no_old_file_again(fab):
    (fab.exports / "post.csv").write_bytes(scan("W01", "post"))
    with fab.daemon():
        until(lambda: fab.status()["waiting"])
    (fab.exports / "pre.csv").write_bytes(scan("W01", "pre"))
    with fab.daemon():
        fab.wait_for(1)
    assert fab.log().count("archived post.csv") == 1


@pytest.mark.slow
def test_one_wafer_over_serial_and_visa_while_a_third_source_is_down(fab):
    over_serial, over_visa = Instrument([scan("W01", "pre")]), Instrument([scan("W01", "post"), scan("W01", "pre")])
    with serve_pty(over_serial) as pty, serve_tcp(over_visa) as tcp:
        sources = (("serial", "port", pty.port), ("visa", "resource", tcp.resource), ("serial", "port", "missing"))
        fab.configure(sources="".join(f'[[sources]]\nkind = "{k}"\n{key} = "{where}"\n' for k, key, where in sources))
        with fab.daemon():
            fab.wait_for(1)
            until(lambda: not over_serial.waiting and not over_visa.waiting)
            until(lambda: [source["ok"] for source in fab.status()["sources"]] == [True, True, False])
            assert "running daemon" in fab.process("check", expect=1).stdout
    assert (len(fab.saved()), fab.status()["scans"]) == (1, 2)


@pytest.mark.slow
def test_results_inside_the_watched_folder_are_never_input(fab):
    fab.configure(sources=FOLDER_SOURCE.replace('"exports"', '"."'))
    with fab.daemon():
        for count, wafer in enumerate(("W01", "W02"), start=1):
            fab.export_wafer(wafer)
            fab.wait_for(count)
        assert {file["name"] for file in fab.status()["rejected"]} <= {"waferstress.toml"}


@pytest.mark.slow
def test_a_real_wafer_shows_its_curvature_along_the_line(fab, shared):
    for name in ("pre.csv", "post.csv"):
        (fab.exports / name).write_bytes((shared / "public" / "sic-film" / name).read_bytes())
    with fab.daemon():
        [result] = fab.wait_for(1)
    assert result["status"] == "incomplete"
    text = (fab.results_dir / "wafer40" / result["result_id"] / "points.csv").read_text()
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["line_angle_deg"] == "0"]
    for x_mm, expected in ((-12, 0.003), (-6, -0.037), (0, -0.088), (6, -0.173), (12, -0.328)):
        row = min(rows, key=lambda row: abs(float(row["x_mm"]) - x_mm))
        assert float(row["dk_xx_per_m"]) == pytest.approx(expected, abs=0.015)


@pytest.mark.slow
def test_a_second_daemon_is_refused_and_status_follows_the_first(fab):
    with fab.daemon():
        assert "already running" in fab.process("run", expect=1).stderr
        assert "All is well" in fab.command("status").stdout
    assert "NOT running" in fab.command("status", expect=1).stdout


@pytest.mark.slow
def test_commands_that_write_work_beside_the_daemon(fab):
    fab.export_wafer("W01")
    with fab.daemon():
        fab.wait_for(1)
        fab.export_wafer("W02")
        fab.process("reprocess", "W01", "--film-thickness", "250nm")
        fab.process("rebuild")
        fab.wait_for(2)
        until(lambda: b"250" in (fab.results_dir / "summary.csv").read_bytes())
    assert sorted(fab.stresses()) == [("W01", 400), ("W02", 200)]
    assert len(fab.saved()) == 3


@pytest.mark.slow
def test_a_file_name_cannot_forge_a_log_line(fab):
    (fab.exports / "x\nFORGED \x1b[2J.csv").write_text("no scan")
    with fab.daemon():
        until(lambda: fab.status()["rejected"])
    assert "FORGED" in fab.log()
    assert "\nFORGED" not in fab.log()
    assert "\x1b" not in fab.log() + fab.command("status", expect=1).stdout


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_stopping_abandons_a_hung_analysis_and_leaves_no_process(fab, how):
    fab.export_wafer("HANG")
    with fab.start(SABOTEUR) as process:
        until((fab.folder / "hanging").exists)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(how)
        assert process.wait(30) == (-signal.SIGKILL if how == signal.SIGKILL else 0)
    until(lambda: not any(map(is_alive, children)))
    fab.take()
    assert fab.stresses() == [("HANG", 200)]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def systemd(fab):
    """Plays the service manager, and yields a function that gives all that it has been told."""
    heard = []

    def messages():
        try:
            while True:
                heard.append(manager.recv(100).decode())
        except BlockingIOError:
            return heard

    name = f"waferstress-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0{name}")
        manager.setblocking(False)
        with fab.daemon(SABOTEUR, NOTIFY_SOCKET=f"@{name}", WATCHDOG_USEC="2000000"):
            yield messages
            messages()
        assert messages()[-1] == "STOPPING=1"


@pytest.mark.slow
def test_systemd_hears_ready_and_a_long_analysis_does_not_starve_the_watchdog_or_intake(fab):
    fab.exports.rmdir()
    with systemd(fab) as messages:
        assert until(messages)[0] == "READY=1"
        fab.exports.mkdir()
        fab.export_wafer("HANG")
        until((fab.folder / "hanging").exists)
        fed = len(messages())
        (fab.exports / "next.csv").write_bytes(scan("W02", "pre"))
        until(lambda: len(messages()) > fed + 10 and fab.status()["scans"] == 3)


@pytest.mark.slow
def test_the_watchdog_goes_hungry_while_a_stage_is_stuck(fab):
    with systemd(fab) as messages:
        with FileLock(fab.data_dir / "results.lock"):
            fab.export_wafer("W01")
            until(lambda: messages() and any("stuck: analysis." in problem for problem in fab.status()["problems"]))
            fed = len(messages())
            fab.command("status", expect=1)
            fab.command("results")
            assert len(messages()) == fed
        until(lambda: len(messages()) > fed)
        fab.wait_for(1)
