"""tests/stored/format-2 was written by release 0.2.0, and is never made again. Every later release must open it whole.

W01 has a thickness from a list, and an anneal. W02 has a relabelled pre scan and a confirmed result. W03 is a series
from a table that grew. The thickness of W99 fits no film.
"""

import shutil
from pathlib import Path

import pytest

from tests.fab import Fab

STORED = Path(__file__).parents[1] / "stored" / "format-2"


@pytest.mark.parametrize("ledger", ["kept", "lost"])
def test_it_opens_whole_with_its_decisions(tmp_path, ledger):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    fab = Fab(tmp_path, (STORED / "waferstress.toml").read_text(), sources="")
    saved = fab.saved()
    if ledger == "lost":
        (fab.data_dir / "ledger.sqlite").unlink()
    fab.take()
    assert fab.stresses() == [("W03", 200), ("W03", 170), ("W03", 140), ("W01", 400), ("W01", 200), ("W02", 200)]
    assert fab.saved() == saved
    assert all(result in saved and result["trusted"] for result in fab.results())
    assert fab.results()[-1]["confirmed"]["by"] == "operator1"
    status = fab.status()
    assert ([item["wafer_id"] for item in status["waiting"]], status["rejected"], status["problems"]) == (
        ["W99"],
        [],
        [],
    )
