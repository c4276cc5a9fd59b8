"""A search finds the same in the browser as on a server."""

import time

import pytest

from tests.reports.samples import index, row, wafers
from waferstress.reports.search import matches, needles, search_text

ROWS = [
    row("03", lot="L1", pre_file="ana/march/a_pre.csv", post_file="a_000.txt | a_090.txt", operator="Zoë Ng"),
    row("A(4", lot="L10", recipe="PECVD SiN", header={"Chamber": "PM2", "Run": "L1"}, trusted=False),
    row("B4", 300, lot="L2", hours_ago=72, step='5" cap', also_known_by=["flx-share"], warnings="thick_film"),
    row("2026-02-x", None, result_id="77f0", folder="w/77f0"),
]
FOUND = {
    "": "03 A(4 B4 2026-02-x",
    "l1": "03 A(4",
    '"L1"': "03 A(4",
    "lot:L1": "03",
    "LOT:l1*": "03 A(4",
    "lot:*": "03 A(4 B4",
    'recipe:"pecvd sin"': "A(4",
    'step:"5"" cap"': "B4",
    "wafer:4": "",
    "L1 4": "A(4",
    "a*4": "A(4",
    "(": "A(4",
    '"ana/': "03",
    "03": "03",
    "2026-02": "B4 2026-02-x",
    "2026-03-02": "03 A(4 2026-02-x",
    "out of spec": "B4",
    "check first": "A(4",
    '"in spec"': "03",
    '"a_090.txt"': "03",
    "march/": "03",
    "ZOE\u0308": "03",
    "pm2": "A(4",
    "chamber": "",
    "flx": "B4",
    "thick film": "B4",
    "77f0": "2026-02-x",
}


@pytest.fixture
def _in_utc(monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


@pytest.mark.usefixtures("_in_utc")
def test_on_a_server():
    for query, expected in FOUND.items():
        found = [each for each in ROWS if matches(each, query)]
        assert [each.wafer_id for each in found] == expected.split(), query
        assert all(needle in search_text(each) for each in found for needle in needles(query)), query


@pytest.mark.slow
def test_in_the_browser(visit):
    page = visit(index(ROWS))
    for query, expected in FOUND.items():
        page.fill("#search", query)
        assert wafers(page) == expected.split(), query
