"""The pages keep up, whatever happens to one of them."""

import time
from contextlib import closing, suppress

import pytest

from tests.scans import line
from tests.waiting import until
from waferstress.errors import StoreError
from waferstress.pipeline.publisher import OverviewWriter, ReportWriter
from waferstress.settings.load import load_settings
from waferstress.store.store import Store


def test_an_unwritable_report_blocks_no_other_and_is_tried_less_and_less_often(fab, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("waferstress.pipeline.publisher.retries.monotonic", lambda: clock[0])
    for wafer in ("W01", "W02"):
        fab.take_wafer(wafer)
    [older], [newer] = (fab.results_dir.glob(f"{wafer}/2026*") for wafer in ("W01", "W02"))
    (newer / "report.html").mkdir()
    drawn = []

    with closing(Store(fab.data_dir)) as store:
        pages = {}

        def run_once(function, *arguments):
            drawn.append(clock[0])
            return pages.get("any") or pages.setdefault("any", function(*arguments))

        writer = ReportWriter(store, fab.results_dir, run_once)
        for clock[0] in range(100):
            with suppress(StoreError):
                writer.step()
        assert (older / "report.html").is_file()
        assert 5 < len(drawn) < 10
        with pytest.raises(StoreError, match=r"W02.*report\.html"):
            writer.step()
        (newer / "report.html").rmdir()
        clock[0] += 300
        assert [writer.step(), writer.step()] == [True, False]
    assert (newer / "report.html").is_file()


def test_the_index_notices_a_scan_becoming_overdue(fab, monkeypatch):
    fab.configure("[recipes.default]\nangles = [0, 90]")
    fab.take("W01_post_0.csv", line("W01", "post", 0))
    overdue = []

    def run(function, *arguments):
        overdue.append(fab.status()["waiting"][0]["needs_person"])
        return function(*arguments)

    with closing(Store(fab.data_dir)) as store:
        writer = OverviewWriter(store, load_settings(fab.config), run)
        writer.step()
        later = time.time() + 7200
        monkeypatch.setattr(time, "time", lambda: later)
        until(lambda: writer.step() or len(overdue) > 1)
    assert overdue == [False, True]


def test_a_report_says_when_it_no_longer_holds(fab):
    def report(result):
        return (fab.results_dir / "W01" / result["result_id"] / "report.html").read_text().lower()

    fab.take_wafer("W01")
    fab.write_pages()
    [old] = fab.results()
    assert "superseded" not in report(old).partition("<body")[2]
    fab.command("reprocess", "W01", "--film-thickness", "1um")
    [new] = fab.results()
    assert ("superseded" in report(old).partition("<body")[2], new["result_id"] in report(old)) == (True, True)
    fab.command("withdraw", "post.csv")
    assert "post.csv was withdrawn" in report(new)
    fab.command("withdraw", "post.csv", "--undo")
    assert "post.csv was withdrawn" not in report(new)
    assert new["result_id"] in (fab.results_dir / "W01" / "index.html").read_text()
