from datetime import timedelta

import pytest

from tests.reports.samples import NOW, index
from waferstress.reports.heartbeat import HEARTBEAT_FILE, heartbeat_js


@pytest.mark.slow
def test_an_open_index_follows_the_daemon(visit, tmp_path):
    page = visit(index())
    page.clock.install(time=NOW)
    page.reload()
    assert page.is_hidden("#daemon")

    def after(minutes, *beat):
        """What the page says once it has looked again."""
        if beat:
            (tmp_path / HEARTBEAT_FILE).write_bytes(heartbeat_js(*beat))
        with page.expect_request(f"**/{HEARTBEAT_FILE}?*"):
            page.clock.fast_forward(minutes * 60_000)
        page.wait_for_selector("script[src]", state="detached")
        return page.inner_text("#daemon") if page.is_visible("#daemon") else None

    assert after(1, NOW, True, 0) is None
    assert after(3) is None
    assert "silent. Its last sign of life was at 2026-03-02 14:15" in after(3)
    # The daemon's clock is an hour behind the reader's, but its beat moves on.
    assert after(1, NOW - timedelta(hours=1), True, 0) is None
    assert "2 problems" in after(1, NOW + timedelta(minutes=9), True, 2)
    assert "stopped" in after(1, NOW + timedelta(minutes=10), False, 0)
