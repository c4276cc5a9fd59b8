"""A lot or a selection on the index: its mean and spread, its maps and its CSV, all with no server."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.reports.samples import AWKWARD, bowl, index, result, row, star, wafers
from waferstress.reports.pictures.palettes import FIELD_COLOURS, channels
from waferstress.reports.report import report_files
from waferstress.reports.summary import summary_csv
from waferstress.reports.values import Excerpt, SeriesLink
from waferstress.results.row import row_of


def means(page):
    return [line.split("\t") for line in page.locator("#means tbody tr").all_inner_texts()]


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return download.value.path().read_bytes()


def test_a_lot_has_a_mean_for_each_film_and_its_own_lines_of_the_summary(visit):
    lot = [
        row("A", 190, lot="L1", header={"chamber": "PM2"}),
        row(AWKWARD[3], 200, lot="L1"),
        row("晶圆", 216, lot="L1"),
        row("D", 900, lot="L1", trusted=False),
        row("E", None, lot="L1"),
        row("A", -300, lot="L1", recipe="oxide"),
    ]
    page = visit(index([row("X", lot="L10"), *lot, row("Y")], header_columns=["Chamber"]), query='?q=lot:"L1"')
    assert means(page) == [
        ["default", "3", "202", "13", "190", "216"],
        ["oxide", "1", "−300.0", "–", "−300.0", "−300.0"],
    ]
    assert "1 to check first, 1 incomplete" in page.inner_text("#left-out")
    assert downloaded(page) == summary_csv(lot[::-1], ["Chamber"])
    page.click("#means td button:has-text('oxide')")
    assert wafers(page) == ["A"]


@pytest.mark.slow
def test_ticks_outlast_a_search_and_make_the_selection(visit):
    rows = [row(f"W{n}", 200 + 10 * n, hours_ago=n, folder=f"W{n}/a") for n in range(3)]
    page = visit(index(rows))
    assert page.is_hidden("#selection")
    for wafer in ("W2", "W0"):
        page.fill("#search", wafer)
        page.check("#results tbody input")
    assert means(page) == [["default", "2", "210", "14", "200", "220"]]
    assert downloaded(page) == summary_csv([rows[2], rows[0]])
    page.click("#untick")
    assert means(page)[0][1] == "1"


@pytest.mark.slow
def test_maps_are_coloured_on_one_scale(visit, tmp_path):
    rows = []
    for mpa, slope in ((100, 0), (200, 0.02), (300, 0)):
        document, points_csv = result(star(), lambda x, y, mpa=mpa, slope=slope: bowl(mpa)(x, y) + slope * y**3)
        (tmp_path / f"W{mpa}").mkdir()
        (tmp_path / f"W{mpa}/map.png").write_bytes(report_files(document, points_csv)["map.png"])
        rows.append(row_of(document, f"W{mpa}"))
    wild = rows[0]._replace(folder="lost", trusted=False, stress_max_mpa=9000)
    page = visit(index([wild, *rows[::-1]]), query="?q=W01")
    page.wait_for_selector(".wafers text:text('see the report')")
    page.wait_for_load_state("networkidle")
    bar = np.column_stack([np.interp(np.linspace(0, 12, 201), range(13), each) for each in channels(FIELD_COLOURS)])
    lowest, highest = rows[0].stress_min_mpa, rows[2].stress_max_mpa

    def stress_shown(position, from_top):
        picture = Image.open(io.BytesIO(page.locator(".wafers svg").nth(position).screenshot())).convert("RGB")
        colour = picture.getpixel((picture.width // 2, int(picture.height * from_top)))
        return lowest + np.abs(bar - colour).sum(axis=1).argmin() / 200 * (highest - lowest)

    assert [stress_shown(position, 0.5) for position in range(3)] == pytest.approx([100, 200, 300], abs=5)
    # Half way to the top, y is 22.5 mm, where the cubic adds 3 x 0.02 x 0.0225 /m or 22 MPa.
    assert [stress_shown(1, 0.25), stress_shown(1, 0.75)] == pytest.approx([222, 178], abs=5)


def test_a_series_is_one_row_and_one_point_but_all_of_it_is_found_and_downloaded(visit):
    cycle = [
        row("TC", 200 - 3 * n, hours_ago=30 - n, result_id=f"r{n}", temperature_c=25 + 10 * n, post_file=f"f{n}.txt")
        for n in range(31)
    ]
    rows = [*cycle[:20:-1], row("other", hours_ago=9.5), *cycle[20::-1]]
    page = visit(index(rows, series=[SeriesLink("TC/series.html", [each.result_id for each in cycle])]))
    assert wafers(page) == ["TC", "other"]
    shown = page.locator("#results tbody tr").first.inner_text()
    for words in ("series of 31", "200.0 → 110.0", "25 to 325 °C", "Out of spec", "at the latest scan"):
        assert words in shown
    assert page.get_attribute("a.report", "href") == "./TC/series.html"
    assert page.locator(".charts a").count() == page.locator(".charts a .within").count() == 2
    page.fill("#search", "f17.txt")
    assert wafers(page) == ["TC"]
    assert downloaded(page) == summary_csv(cycle)


@pytest.mark.slow
def test_an_excerpt_asks_its_server_and_takes_the_answer(visit):
    answer = visit(index([row("old", lot="L7")], excerpt=Excerpt("L7", more=False)), query="?q=L7")
    tables = answer.evaluate("JSON.parse(document.querySelector('#tables').textContent)")
    page = visit(index([row("new")], excerpt=Excerpt("", more=True)))
    assert page.is_visible("#excerpt")
    page.evaluate("addEventListener('query', (event) => { window.asked = event.detail; })")
    page.fill("#search", "L7")
    assert page.evaluate("[asked, location.search]") == ["L7", "?q=L7"]
    assert page.is_hidden("#nothing")
    page.evaluate("(detail) => dispatchEvent(new CustomEvent('tables', {detail}))", tables)
    assert wafers(page) == ["old"]
    assert page.is_hidden("#excerpt")


@pytest.mark.slow
def test_newer_tables_keep_the_order_and_the_page_and_bring_their_own_baseline(visit):
    excerpt = Excerpt("", more=True, baselines={"default": [*range(95, 106)]})
    page = visit(index([row(f"W{n}", hours_ago=n) for n in range(30)], excerpt=excerpt))
    assert "control 86.7 to 113.3 MPa" in page.inner_text(".charts")
    for _ in range(2):
        page.click("#results th button:has-text('Wafer')")
    page.click("#results button:text('Next')")
    page.evaluate("dispatchEvent(new CustomEvent('tables', {detail: JSON.parse(tables.textContent)}))")
    assert wafers(page) == ["W4", "W3", "W2", "W1", "W0"]
    page.fill("#search", "W")
    assert wafers(page)[0] == "W29"
