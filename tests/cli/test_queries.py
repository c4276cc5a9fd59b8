import csv
import io
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.fab import Fab
from tests.scans import scan

ODD = "[bold]=A1"


@pytest.fixture(scope="module")
def fab():
    with tempfile.TemporaryDirectory() as folder:  # Not below pytest's own, which only this user can enter.
        fab = Fab(Path(folder), "[recipes.default]\nstress_limits_mpa = [150, 250]")
        wafers = {"W01": {}, "W02": {"mpa": 300}, "X03": {"film_thickness": ""}, ODD: {}}
        for day, (wafer, options) in enumerate(wafers.items()):
            for phase, hour in (("pre", 9), ("post", 14)):
                fab.take("scan.csv", scan(wafer, phase, hour + 24 * day, lot=f"LOT-2026-{day // 2}", **options))
        fab.take("typo.csv", scan("WO5", "pre"))
        fab.take("W05.csv", scan("W05", "post"))
        fab.take("W06_pre.csv", b"nothing")
        yield fab


@pytest.mark.parametrize(
    ("flags", "wafers"),
    [
        ([], ["W01", "W02", "X03", ODD]),
        (["--wafer", "w0?"], ["W01", "W02"]),
        (["--wafer", ODD], [ODD]),
        (["--wafer", "' OR 1=1 --"], []),
        (["--wafer", "W%"], []),
        (["--lot", "*-1", "--status", "incomplete"], ["X03"]),
        (["--since", "2026-03-03", "--until", "2026-03-04"], ["W02", "X03"]),
        (["--until", "2026-03-03 14:00"], ["W01", "W02"]),
    ],
)
def test_filters(fab, flags, wafers):
    run = fab.process if "--until" in flags else fab.command  # A process of its own has a known time zone.
    found = json.loads(run("results", "--format", "json", *flags).stdout)
    assert [result["wafer_id"] for result in found] == wafers


def test_a_date_that_could_be_read_two_ways_is_refused(fab):
    assert "2026-03-02" in fab.command("results", "--since", "03/04/2026", expect=2).stderr


def test_csv_has_a_row_for_each_result(fab):
    rows = list(csv.DictReader(io.StringIO(fab.process("results", "--format", "csv").stdout)))
    assert rows[0]["wafer_id"] == "W01"
    assert [row["status"] for row in rows] == ["ok", "out_of_spec", "incomplete", "ok"]


def test_text_for_people_fits_80_columns_and_shows_ids_as_typed(fab):
    table, wafer = fab.command("results").stdout, fab.command("show", ODD).stdout
    assert ODD in table
    assert ODD in wafer
    lines = (table + wafer + fab.command("status", expect=1).stdout).splitlines()
    assert max(len(line) for line in lines if "Files:" not in line) <= 80


def test_show_says_why_there_is_no_result(fab):
    assert "similar IDs: WO5" in " ".join(fab.command("show", "W05").stdout.split())
    assert "W06_pre.csv" in fab.command("show", "W06").stdout
    assert "W01" in fab.command("show", "W1", expect=1).stderr


def test_status_for_a_monitor(fab):
    status = json.loads(fab.command("status", "--json", expect=1).stdout)
    assert (status["running"], status["scans"], status["results"]) == (False, 10, 4)
    assert {scan["wafer_id"]: scan["needs_person"] for scan in status["waiting"]} == {"W05": True, "WO5": False}
    assert [file["name"] for file in status["rejected"]] == ["W06_pre.csv"]


# The program is loaded first, since this Python may stand where only root can read it.
AS_NOBODY = """
import os, sys
from contextlib import redirect_stdout
from waferstress.cli import app, main
from waferstress.actions import scans
from waferstress.runtime import owner
with redirect_stdout(open(os.devnull, "w")):
    for command in (["results"], ["show", "W01"], ["status"]):
        app([*command, *sys.argv[-2:]], standalone_mode=False)
os.setgroups([]); os.setgid(65534); os.setuid(65534)
main()
"""


@pytest.mark.skipif(os.geteuid() != 0, reason="acting as another user needs root")
@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        (["results"], 0, "W01"),
        (["show", "W01"], 0, "tensile"),
        (["status"], 1, "Scans: 10"),
        (["dismiss", "x"], 1, "sudo"),
    ],
)
@pytest.mark.slow
def test_an_operator_may_read_but_not_write(fab, command, code, words):
    fab.folder.chmod(0o755)
    arguments = [sys.executable, "-c", AS_NOBODY, *command, "--config", fab.config]
    done = subprocess.run(arguments, capture_output=True, text=True, cwd=fab.folder)
    assert (done.returncode, words in done.stdout + done.stderr) == (code, True), done.stderr


def test_before_the_first_run_queries_answer_and_create_nothing(tmp_path):
    new = Fab(tmp_path)
    assert json.loads(new.command("results", "--format", "json").stdout) == []
    assert json.loads(new.command("status", "--json", expect=1).stdout)["scans"] == 0
    new.process("check")
    assert "no archive" in new.command("rebuild", expect=1).stderr
    assert not new.data_dir.exists()


def test_check_lists_every_problem(tmp_path):
    sources = '[[sources]]\nkind = "folder"\npath = "gone"\n[[sources]]\nkind = "serial"\nport = "unplugged"\n'
    new = Fab(tmp_path, sources=sources)
    new.results_dir.touch()
    problems = [line for line in new.process("check", expect=1).stdout.splitlines() if line.startswith("PROBLEM")]
    assert [line.split()[1] for line in problems] == ["results_dir:", "folder:gone:", "serial:unplugged:"]
