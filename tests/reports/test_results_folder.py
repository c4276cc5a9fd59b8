"""The pages of a small lab's week, made by the real stages and read as files."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from tests.reports.samples import text_of, wafers
from tests.scans import scan

pytestmark = pytest.mark.slow


@pytest.fixture
def lab(fab):
    with fab.stages() as stages:
        for wafer, mpa in (("W1", 190), ("w/2 é", 210)):
            for phase in ("pre", "post"):
                stages.take(f"ana/{phase}.csv", scan(wafer, phase, mpa=mpa, lot="L1", operator="Ana"))
        stages.take("W3_pre.csv", scan("W3", "pre"))
        stages.take("TC_pre.csv", scan("TC", "pre"))
        for step in range(3):
            heated = scan("TC", "post", 14 + step, mpa=200 - 60 * step, temperature=f"{25 + 100 * step} C")
            stages.take(f"TC_post_{step}.csv", heated)
    fab.write_pages()
    fab.command("reprocess", "W1", "--film-thickness", "400nm")
    return fab


def test_every_link_leads_to_a_file_and_each_page_tells_its_part(lab, visit):
    for file in lab.results_dir.glob("*/**/*.html"):
        for target in re.findall(r'<a [^>]*href="([^"]+)"', file.read_text()):
            assert (file.parent / unquote(urlsplit(target).path)).is_file(), f"{file} links to {target}"
    page = visit((lab.results_dir / "index.html").read_bytes(), "results/index.html")
    assert sorted(wafers(page)) == ["TC", "W1", "w/2 é"]
    for target in page.locator("main td a").evaluate_all("(links) => links.map((link) => link.getAttribute('href'))"):
        assert (lab.results_dir / unquote(target)).is_file(), target
    assert "radius" in page.inner_text("#pending")
    page.fill("#search", "ana/")
    page.wait_for_load_state("networkidle")
    assert page.locator(".wafers image").count() == 2

    reports = [text_of(file.read_bytes()) for file in lab.results_dir.glob("W1/*/report.html")]
    assert sorted(report.startswith("Superseded by") for report in reports) == [False, True]
    decisions = text_of((lab.results_dir / "W1/index.html").read_bytes(), "decisions")
    assert "400 nm" in decisions
    assert "400 nm" in lab.command("show", "W1").stdout.partition("Decisions")[2]
    shown = lab.command("show", "TC").stdout
    assert (shown.count("Wafer TC"), "A series of 3 scans" in shown) == (2, True)
