import logging

from tests.waiting import until
from waferstress.runtime.health import HealthBoard
from waferstress.store.presence import read_health
from waferstress_drivers.source import Health


def test_a_repeated_fault_is_logged_once(tmp_path, caplog):
    board = HealthBoard(tmp_path)
    board.expect_sources(["tool"])
    with caplog.at_level(logging.INFO):
        for _ in range(3):
            board.source("tool", Health(False, "unplugged"))
            board.problem("analysis", "disk full")
    assert caplog.messages == ["tool: unplugged", "analysis: disk full"]


def test_a_source_that_falls_silent_is_not_shown_as_well(tmp_path):
    board = HealthBoard(tmp_path)
    board.expect_sources(["share"])

    def is_ok():
        board.write()
        return read_health(tmp_path)["sources"][0]["ok"]

    board.source("share", Health(True, "watching", good_for=0.05))
    until(lambda: not is_ok())
    board.source("share", Health(True, "watching"))
    assert is_ok()
