"""The results' pages as the console serves them."""

import csv
import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin

import pytest

from tests.console.rig import ask, words
from tests.fab import WAFERSTRESS, Fab
from tests.scans import scan
from tests.waiting import until
from waferstress.console.app import create_app
from waferstress.console.site import Site


def tables(page):
    return json.loads(re.search(r'id="tables">(.*?)</script>', page.text)[1])


def follow_every_link(client, start):
    """Gives the pages that were reached. Each must exist."""
    seen, left = set(), [start]
    while left:
        if (address := left.pop()) not in seen:
            seen.add(address)
            page = client.get(address, follow_redirects=True)
            assert page.status_code == 200, address
            links = re.findall(r'<a [^>]*href="([^"#]+)', page.text) if page.mimetype == "text/html" else []
            left += [urljoin(page.request.path, link) for link in links if "next=" not in link]
    return seen


def take_series(fab, wafer, **header):
    fab.take("pre.csv", scan(wafer, "pre", **header))
    for hour, mpa in ((10, 100), (11, 80), (12, 60)):
        fab.take(f"post{hour}.csv", scan(wafer, "post", hour, mpa=mpa, **header))


def test_a_search_and_its_csv_have_only_the_matches(fab, days):
    fab.take_wafer("W1", lot="A", operator="Etcher")
    fab.take_wafer("W2", lot="B")
    assert tables(days.open("/results/index.html?q=etcher"))["results"]["wafer"] == ["W1"]
    lines = days.open("/results/summary.csv?q=lot:B").data.decode("utf-8-sig").splitlines()
    assert [row["wafer_id"] for row in csv.DictReader(lines)] == ["W2"]


@pytest.mark.parametrize("query", ['"', "a\0b\0c\0d", "%' OR 1 --", "NEAR(a b) ***", "</script>", "\U0001f600"])
def test_any_text_can_be_searched_for(days, query):
    assert tables(days.client.get("/results/index.html", query_string={"q": query}))["excerpt"]["query"] == query


def test_control_limits_are_drawn_from_the_recipe_and_not_from_the_matches(fab, days):
    take_series(fab, "S1", recipe="Nitride")
    for wafer, hour, mpa, header in [
        ("W1", 13, 190, {}),
        ("doubted", 14, 500, {"step": "strip"}),
        ("other", 15, -300, {"recipe": "oxide"}),
        ("W2", 16, 210, {}),
        ("later", 17, 220, {}),
    ]:
        fab.take("pre.csv", scan(wafer, "pre"))
        fab.take("post.csv", scan(wafer, "post", hour, mpa=mpa, **{"recipe": "Nitride"} | header))
    baselines = tables(days.open("/results/index.html?q=wafer:W2"))["excerpt"]["baselines"]
    assert baselines == {"Nitride": pytest.approx([210, 190, 100], abs=1)}


def test_a_series_comes_whole_and_does_not_push_other_results_off_the_index(fab, days, monkeypatch):
    monkeypatch.setattr("waferstress.queries.served_index.MOST_RESULTS", 2)
    monkeypatch.setattr("waferstress.queries.served_index._MOST_FOR_A_SERIES", 1)
    for wafer in ("W1", "W2"):
        fab.take_wafer(wafer)
    take_series(fab, "S1")
    everything, middle = (tables(days.open(f"/results/index.html?q={query}")) for query in ("", "post11"))
    assert (sorted(everything["results"]["wafer"]), everything["excerpt"]["more"]) == (["S1", "W2"], True)
    assert (middle["results"]["stress"], middle["excerpt"]["more"]) == ([pytest.approx(100, abs=1)], False)


def test_a_series_is_corrected_as_one(fab, days):
    take_series(fab, "S1")
    address = re.search(r'href="(/correct/[^"]+)"', days.open("/results/S1/index.html").text)[1]
    assert "all 3 scans of its series" in days.open(address).text
    page = days.send(address, film_thickness="250 nm")
    assert [stress for _, stress in fab.stresses()] == [200, 160, 120]
    days.press("Undo corrections", page)
    assert [stress for _, stress in fab.stresses()] == [100, 80, 60]


@pytest.mark.slow
def test_every_link_holds_from_a_wafer_whose_id_is_no_file_name(fab, site, days):
    take_series(fab, "µ/7 #?%")
    wafer = re.search(r'href="(/results/[^"]+)"', days.open("/").text)[1]
    report = urljoin(wafer, re.search(r'href="([^"]+report.html)"', days.open(wafer).text)[1])
    assert "not drawn yet" in days.open(report).text
    with site.workspace("Days") as workspace:
        workspace.write_pages()
    names = {address.rpartition("/")[2] for address in follow_every_link(days.client, wafer)}
    assert {"report.html", "result.json", "points.csv", "series.html", "series.csv", "summary.csv"} <= names
    assert "script-src" not in days.open(report).headers["Content-Security-Policy"]


def test_the_first_releases_results_are_served(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "format-1", tmp_path, dirs_exist_ok=True)
    client = create_app(Site(tmp_path / "waferstress.toml")).test_client()
    wafers = tables(client.get("/results/index.html"))["results"]["wafer"]
    assert "W01" in wafers
    assert all("Step by step" in client.get(f"/results/{wafer}/index.html").text for wafer in wafers)


def test_before_the_daemons_first_start_and_with_a_damaged_ledger(tmp_path):
    fab = Fab(tmp_path)
    client = create_app(Site(fab.config)).test_client()
    assert "The daemon is not running" in words(client.get("/results/index.html").text)
    assert "no operators yet" in client.get("/sign-in").text
    fab.take_wafer("W1")
    (fab.data_dir / "ledger.sqlite").write_bytes(b"damaged" * 1000)
    page = client.get("/results/index.html")
    assert (page.status_code, "rebuild" in page.text) == (503, True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C as a signal")
def test_the_demo_opens_in_the_console(tmp_path):
    with subprocess.Popen([*WAFERSTRESS, "console", "--demo"], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as demo:
        try:
            _, url, password = (demo.stdout.readline().rpartition(" ")[2].strip() for _ in range(3))
            assert ask(url, "/sign-in", {"name": "demo", "password": password}).status == 303
            until(lambda: "Thickness missing" in ask(url, "/results/W11/index.html").text)
            until(lambda: "Choose its pre scan" in ask(url, "/results/W21/index.html").text)
        finally:
            demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
    assert not Fab(tmp_path / "waferstress-demo").status()["running"]
