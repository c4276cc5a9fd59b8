"""Killed at any moment, the daemon resumes with each scan archived once and each result written once and whole."""

import hashlib
import itertools
import random
import signal

import pytest

from tests.fab import SABOTEUR, Fab
from tests.scans import scan
from tests.waiting import until
from waferstress.store.archive import Archive
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.serving import serve_tcp

SHARES = 4


def visa_fab(folder, address):
    return Fab(folder, sources=f'[[sources]]\nkind = "visa"\nresource = "{address.resource}"\npoll_seconds = 0.05')


def numbers_on_disk(fab):
    """Also checks that no result's folder is there in part."""
    folders = [path for path in fab.results_dir.glob("*/*") if path.is_dir()]
    return {folder: [(folder / name).read_bytes() for name in ("result.json", "points.csv")] for folder in folders}


def assert_acknowledged_scans_are_safe(fab, instrument):
    archive = Archive(fab.data_dir)
    for data in list(instrument.acknowledged):
        sha256 = hashlib.sha256(data).hexdigest()
        assert archive.get(sha256) == data
        assert sha256.encode() in archive.journal.read_bytes()


def is_finished(fab, instrument, wafers):
    status = fab.status()
    return not instrument.waiting and (status["results"], status["queued"]) == (wafers, 0)


def assert_all_there_once(fab, wafers):
    assert sorted(fab.stresses()) == [(f"W{number:02}", 200) for number in range(wafers)]
    assert len(fab.saved()) == wafers
    assert len(list(Archive(fab.data_dir).files())) == fab.status()["scans"] == 2 * wafers
    assert [fab.status()[name] for name in ("waiting", "rejected", "set_aside")] == [[], [], []]


def survives_a_kill_at(step, folder):
    """False if the work was over before that step."""
    instrument = Instrument([scan("W00", "pre"), scan("W00", "post")])
    with serve_tcp(instrument) as address:
        fab = visa_fab(folder, address)
        with fab.start(SABOTEUR, KILL_AT_SYNC=str(step)) as process:
            until(lambda: process.poll() is not None or is_finished(fab, instrument, 1))
            killed = process.poll() == -signal.SIGKILL
            process.kill()
        assert_acknowledged_scans_are_safe(fab, instrument)
        saved = numbers_on_disk(fab)
        with fab.daemon():
            until(lambda: is_finished(fab, instrument, 1))
    assert_all_there_once(fab, 1)
    assert saved.items() <= numbers_on_disk(fab).items()
    assert not (fab.results_dir / ".staging").exists()
    return killed


@pytest.mark.slow
@pytest.mark.parametrize("share", range(SHARES))
def test_a_kill_at_each_durable_step_in_turn(tmp_path, share):
    steps = itertools.count(share + 1, SHARES)
    last = next(step for step in steps if not survives_a_kill_at(step, tmp_path / str(step)))
    assert last > 20, "the saboteur no longer sees the durable steps"


@pytest.mark.slow
def test_kills_at_random(tmp_path):
    wafers, chance = 40, random.Random(1)
    scans = [scan(f"W{number:02}", phase) for number in range(wafers) for phase in ("pre", "post")]
    chance.shuffle(scans)
    instrument, saved = Instrument(), {}
    with serve_tcp(instrument) as address:
        fab = visa_fab(tmp_path, address)
        while scans:
            for _ in range(10):
                instrument.add(scans.pop())
            # Each scan logs at least two lines, so this falls anywhere in the work.
            lines = fab.log().count("\n") + chance.randrange(1, 22)
            with fab.start() as process:
                until(lambda lines=lines: fab.log().count("\n") >= lines)
                process.kill()
            assert_acknowledged_scans_are_safe(fab, instrument)
            saved = numbers_on_disk(fab) | saved
        with fab.daemon():
            until(lambda: is_finished(fab, instrument, wafers))
    assert_all_there_once(fab, wafers)
    assert saved.items() <= numbers_on_disk(fab).items()
