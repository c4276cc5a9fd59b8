"""A wafer's page, and the links among the pages."""

from dataclasses import replace

import pytest

from tests.reports.samples import AWKWARD, DOUBTED, NOW, index, pending, text_of, usual_result, wafers
from waferstress.reports.report import report_html
from waferstress.reports.values import ScanLine, SeriesLink, Standing, StoredResult, WaferHistory
from waferstress.reports.wafer import wafer_html
from waferstress.results.decision_line import DecisionLine
from waferstress.results.row import row_of


def stored(result_id, standing=None, *, inputs=None, **keys):
    document, _ = usual_result(result_id=result_id, **keys)
    document["inputs"] |= inputs or {}
    return StoredResult(document, f"W01/{result_id}", standing or Standing())


def page_of(**history):
    return wafer_html(WaferHistory("W01", **history), NOW)


def in_order(text, *words):
    places = [text.index(word) for word in words]
    return places == sorted(places)


def test_the_stack_reads_step_by_step_with_the_latest_lot_first():
    results = [
        stored("a", lot="L1", step="old film"),
        stored("b", Standing("superseded", "W01/c", "ana", NOW.isoformat()), lot="L2", step="mistyped"),
        stored("c", lot="L2", step="oxide", changed_by="ana", revision=2, changes=["film thickness was 480 nm"]),
        stored("d", lot="l2", step="anneal", inputs={"film_change": "treated"}, stress_change_mpa=120.0),
        stored("e", lot="L2", inputs={"film_change": "removed", "film_side": "back"}, **DOUBTED),
    ]
    page = page_of(results=results)
    assert in_order(
        text_of(page),
        *("in lot L2", "oxide : film deposited", "Revision 2 by ana", "film thickness was 480 nm"),
        *("anneal : film treated", "Change by this step: +120.0 MPa"),
        *("Film removed from the back", "Check first", "It is 120 days old.", "in lot L1", "old film"),
    )
    assert "mistyped" not in text_of(page)
    assert "Superseded by ana on 2026-03-02 14:15" in text_of(page, "earlier")


def test_a_series_is_one_step_that_names_its_doubtful_scans():
    results = [stored("first"), stored("odd", **DOUBTED), stored("last")]
    page = page_of(results=results, series=[SeriesLink("W01/series.html", ["first", "odd", *"abcdefg", "last"])])
    assert page.count(b"<li ") == 1
    assert "A series of 10 scans" in text_of(page)
    assert b'Check first</span> <a href="../W01/odd/report.html">' in page


def test_a_scan_without_a_partner_shows_its_radius_and_bow():
    waiting = [replace(pending("W01"), radius_m=-412.3, bow_um=2.449)]
    assert "radius −412 m, bow 2.45 µm" in text_of(page_of(outstanding=waiting), "waiting")
    assert "radius −412 m, bow 2.45 µm" in index(waiting=waiting).decode()


@pytest.mark.slow
def test_the_links_lead_from_an_old_report_to_the_current_one_its_wafer_and_its_lot(visit, tmp_path):
    lot = 'a "b" #&'
    old, new = stored("old", Standing("superseded", "W01/new"), lot=lot), stored("new", lot=lot, revision=2)
    (tmp_path / "W01/new").mkdir(parents=True)
    (tmp_path / "W01/new/report.html").write_bytes(report_html(new.document, usual_result()[1], new.standing))
    (tmp_path / "W01/index.html").write_bytes(page_of(results=[old, new]))
    rows = [row_of(new.document, new.folder), row_of(new.document | {"wafer_id": "X", "lot": f"{lot}2"}, "X/x")]
    (tmp_path / "index.html").write_bytes(index(rows))
    page = visit(report_html(old.document, usual_result()[1], old.standing), "W01/old/report.html")
    assert page.inner_text("body").startswith("Superseded. Do not use this result.")
    assert page.inner_text("#verdict strong") == "Superseded"
    page.click("#standing a")
    assert page.inner_text("#verdict strong") == "In spec"
    page.click("text=This lot")
    page.wait_for_selector("#results tbody tr")
    assert wafers(page) == ["W01"]
    page.click("text=wafer page")
    page.click("#earlier a")
    assert page.url == (tmp_path / "W01/old/report.html").as_uri()


@pytest.mark.slow
@pytest.mark.parametrize("text", [" ".join(AWKWARD[:2]), AWKWARD[6], "X" * 100_000])
def test_users_text_stays_text(visit, text):
    time = NOW.isoformat()
    labels = {"lot": text, "step": text, "recipe": text, "changed_by": text, "changes": [text]}
    history = WaferHistory(
        text,
        [stored("a", Standing("withdrawn", None, text, time, text)), stored("b", **labels)],
        [ScanLine("5f3a", "pre", text, text, text, text, time, operator=text)],
        [replace(pending(text, text, name=text), lot=text, operator=text)],
        more=True,
        decisions=[DecisionLine(time, text, text)],
    )
    page = visit(wafer_html(history, NOW), viewport={"width": 400, "height": 800})
    assert page.locator("script, img").count() == 0
    assert all(
        text[:38] in page.inner_text(part) for part in ("h1", "#waiting", ".stack", "#scans", "#earlier", "#decisions")
    )
    assert len(page.inner_text("body")) < 12_000
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
