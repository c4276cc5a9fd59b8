"""New settings under a running daemon."""

import signal

import pytest

from tests.fab import FOLDER_SOURCE
from tests.scans import scan
from tests.waiting import until


def problems(fab):
    return " ".join(fab.status()["problems"])


@pytest.mark.slow
def test_a_reload_takes_up_right_settings_and_refuses_wrong_ones(fab):
    def status_of(wafer):
        fab.export_wafer(wafer)
        return until(lambda: {result["wafer_id"]: result["status"] for result in fab.results()}.get(wafer))

    strict = "[recipes.default]\nstress_limits_mpa = [0, 100]"
    with fab.daemon() as daemon:
        fab.configure(strict)
        assert "is newer" in problems(fab)
        assert "is newer" in fab.process("check", expect=1).stdout
        daemon.send_signal(signal.SIGHUP)
        until(lambda: not problems(fab))
        assert status_of("W01") == "out_of_spec"

        for wrong, words in (("[recipes.default]\nlimits = 1", "not a known setting"), ('data_dir = "x"', "restart")):
            fab.configure(wrong)
            daemon.send_signal(signal.SIGHUP)
            until(lambda words=words: words in problems(fab))
        assert status_of("W02") == "out_of_spec"

        (fab.folder / "second").mkdir()
        fab.configure(strict, FOLDER_SOURCE + FOLDER_SOURCE.replace("tool", "other").replace("exports", "second"))
        daemon.send_signal(signal.SIGHUP)
        (fab.folder / "second" / "a.csv").write_bytes(scan("W03", "pre"))
        until(lambda: [item["source"] for item in fab.status()["waiting"]] == ["other"] and not problems(fab))
    assert fab.log().count("archived W01_pre.csv") == 1
