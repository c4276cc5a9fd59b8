"""A result's files that are gone come back the same, or as a new revision that says why."""

import shutil
from contextlib import closing
from dataclasses import replace

import pytest

from waferstress.pipeline import tasks
from waferstress.pipeline.lost_results import FolderWatch
from waferstress.store.store import Store


@pytest.fixture
def upgrade(monkeypatch):
    """Makes the analysis give other numbers from then on, as a later release may."""
    real = tasks.compute

    def other_numbers(data_dir, plan):
        return real(data_dir, plan.model_copy(update={"inputs": replace(plan.inputs, film_thickness=400e-9)}))

    return lambda: monkeypatch.setattr(tasks, "compute", other_numbers)


def test_a_result_that_was_altered_is_made_again(fab):
    fab.take_wafer("W01")
    [points] = fab.results_dir.glob("W01/*/points.csv")
    before = points.read_bytes(), fab.results()
    points.write_text("saved over by Excel")
    assert "Made again: 1" in fab.command("rebuild").stdout
    assert (points.read_bytes(), fab.results()) == before


@pytest.mark.slow
@pytest.mark.parametrize("found_by", ["daemon", "rebuild", "rebuild without a ledger"])
def test_other_numbers_never_stand_under_the_old_name(fab, upgrade, found_by):
    fab.take_wafer("W01")
    [old] = fab.results()
    shutil.rmtree(fab.results_dir / "W01")
    upgrade()
    if found_by == "daemon":
        with closing(Store(fab.data_dir)) as store:
            assert FolderWatch(store, fab.results_dir).step()
        fab.take()
    else:
        if "without" in found_by:
            (fab.data_dir / "ledger.sqlite").unlink()
        assert old["result_id"] in fab.command("rebuild").stdout
    [new] = fab.results()
    assert (fab.stresses(), new["revision"], new["supersedes"]) == ([("W01", 250)], 2, old["result_id"])
    assert "were lost" in new["changes"][0]
    assert fab.saved() == [new]

    (fab.data_dir / "ledger.sqlite").unlink()
    fab.take()
    assert fab.results() == fab.saved() == [new]
