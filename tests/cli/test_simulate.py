"""`simulate --folder`, whose scans `process` must read back to the truth that it prints."""

import json
import re
from unittest.mock import patch

import pytest

from tests.command import waferstress
from waferstress_drivers.simulator.imperfections import REAL_TOOL, ToolErrors
from waferstress_drivers.simulator.lot import measure_lot
from waferstress_drivers.simulator.tool import Tool


def simulate(folder, flags, expect=0):
    with patch("signal.signal"):
        return waferstress("simulate", "--folder", folder, "--wafers", 1, "--speed", 0, *flags.split(), expect=expect)


def test_a_large_bow_on_a_real_tool_is_read_back(tmp_path):
    wafer = "--stress 1000 --film-thickness 1um --wafer-diameter 300mm --substrate-thickness 775um"
    truth = float(re.search(r"([\d.]+) MPa", simulate(tmp_path, f"{wafer} --tool-errors 1").stdout)[1])
    scans = tmp_path / "W01_pre.csv", tmp_path / "W01_post.csv"
    result = json.loads(waferstress("process", *scans, "--model", "auto", "--json").stdout)
    assert (result["model"], result["trusted"]) == ("plate", True)
    assert result["stress_mpa"]["mean"] == pytest.approx(truth, rel=0.005)


@pytest.mark.parametrize(
    ("flags", "errors"),
    [
        ("--tool-errors 2", REAL_TOOL.scaled(2)),
        ("--slope-noise 2 --shift 0.5 --turn 2 --by-hand", ToolErrors(2e-6, shift=5e-4, turn_deg=2, by_hand=True)),
    ],
)
def test_the_flags_size_the_tools_errors(tmp_path, flags, errors):
    simulate(tmp_path, flags)
    (measured,) = measure_lot(1, tool=Tool(errors=errors))
    assert (tmp_path / "W01_post.csv").read_bytes() == measured.post


def test_a_cycle_can_be_written_as_a_table_which_never_replaces_a_real_one(tmp_path):
    simulate(tmp_path, "--cycle 75 --records")
    assert [path.name for path in tmp_path.iterdir()] == ["records.csv"]
    assert len((tmp_path / "records.csv").read_text().splitlines()) == 1 + 12 * (1 + 5)
    (tmp_path / "records.csv").write_text("Wafer ID,Lot\nW01,SIMOX\n")
    assert "not a simulated scan" in simulate(tmp_path, "--records", expect=2).stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--substrate-thickness 1nm", "--substrate-thickness must be from 20um"),
        ("--substrate-thickness 20um", "roll the wafer up"),
        ("--shift nan", "--shift must be"),
        ("--noise 3", "--noise"),
        ("--records --layout grid", "lines"),
    ],
)
def test_what_cannot_be_simulated_is_refused(tmp_path, flags, cause):
    assert cause in simulate(tmp_path, flags, expect=2).stderr
    assert not list(tmp_path.iterdir())
