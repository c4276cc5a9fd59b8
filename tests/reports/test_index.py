import re

import numpy as np
import pytest

from tests.reports.samples import AWKWARD, index, pending, row, wafers


def control_limits(page):
    found = re.search(r"control (\S+) to (\S+) MPa, (\d+) beyond", page.inner_text(".charts"))
    return tuple(map(float, found.groups()))


@pytest.mark.slow
def test_an_empty_page_says_so(visit):
    page = visit(index())
    assert "No scans yet" in page.inner_text("main")
    assert page.locator("table:visible, svg:visible").count() == 0


def test_a_row_gives_the_verdict_and_the_stress(visit):
    rows = [row("A", 200.04), row("B", 250.004, warnings="thick_film"), row("C", None), row("D", -80, limits=None)]
    rows += [row("E", trusted=False, tool_stress_mpa=205), row("F", None, stress_thickness_n_per_m=99.99)]
    texts = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.innerText))"
    cells = visit(index(rows)).locator("#results tbody tr").evaluate_all(texts)
    assert [line[2:5] for line in cells] == [
        ["In spec", "200.0", "± 0.4"],
        ["Out of spec", "250.004", "± 0.4"],
        ["Incomplete", "–", ""],
        ["Done, no limits", "−80.0", "± 0.4"],
        ["Check first", "200.0\ntool: 205", "± 0.4"],
        ["Incomplete", "–\n100 N/m", ""],
    ]
    assert cells[1][-1] == "thick film"


@pytest.mark.slow
def test_one_search_finds_a_wafer_wherever_it_is(visit):
    page = visit(
        index(
            [row("W01"), row("X02")],
            waiting=[pending("W01", "No pre scan.", needs_person=True), pending("X03")],
            rejected=[pending(None, "No unit.", name="w01_post.csv", needs_person=True)],
            set_aside=[pending("W01", "It ran out of memory.", needs_person=True)],
        )
    )
    page.fill("#search", " w01 ")
    assert wafers(page) == ["W01"]
    assert page.locator("#pending .badge").all_inner_texts() == ["Set aside", "Rejected", "Waiting"]
    assert page.locator("#pending td.reason").all_inner_texts() == ["It ran out of memory.", "No unit.", "No pre scan."]
    page.fill("#search", "W09")
    assert "Nothing matches" in page.inner_text("main")


@pytest.mark.slow
def test_a_chosen_status_does_not_hide_a_wafer_that_is_searched_for(visit):
    page = visit(index([row("W1"), row("W2", 300)]))
    page.click("#counts .bad")
    assert wafers(page) == ["W2"]
    page.fill("#search", "W")
    assert wafers(page) == ["W1", "W2"]


@pytest.mark.slow
def test_sorting_is_by_value_with_the_unknown_last(visit):
    page = visit(
        index([row("W10", 9), row("W9", None, hours_ago=1), row("W2", -100, hours_ago=2), row("W1", 80, hours_ago=3)])
    )
    for title, order in [
        ("Wafer", "W1 W2 W9 W10"),
        ("Stress", "W2 W10 W1 W9"),
        ("Stress", "W1 W10 W2 W9"),
        ("Measured", "W10 W9 W2 W1"),
    ]:
        page.click(f"#results th button:has-text('{title}')")
        assert wafers(page) == order.split()


@pytest.mark.slow
def test_a_link_reaches_its_report_and_the_search_outlasts_the_visit(visit, tmp_path):
    folder = "a%2F#b ~晶/0a1b"
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "report.html").write_text("<h1>Found</h1>")
    page = visit(index([row("W1", folder=folder), row("W2")]))
    page.fill("#search", "W1")
    page.click("#results tbody a.report")
    assert page.inner_text("h1") == "Found"
    page.go_back()
    page.reload()
    assert wafers(page) == ["W1"]


@pytest.mark.slow
def test_a_long_history_is_drawn_a_page_at_a_time_and_searched_whole(visit):
    rows = [row(f"W{n}", 200 + n % 7, hours_ago=n) for n in range(5000)]
    page = visit(index(rows, waiting=[pending(f"P{n}") for n in range(2000)]))
    assert page.locator("*").count() < 2000
    page.click("#results button:text('Next')")
    assert wafers(page)[0] == "W25"
    page.fill("#search", "W4999")
    assert wafers(page) == ["W4999"]


@pytest.mark.slow
def test_control_limits_shrug_off_an_outlier_and_hold_for_a_searched_lot(visit):
    stresses = np.random.default_rng(3).normal(200, 5, 60)
    stresses[30], stresses[2] = 200_000, 240
    rows = [row(f"W{n}", float(stress), hours_ago=n, lot=f"L{n // 5}") for n, stress in enumerate(stresses)]
    page = visit(index([*rows, row("other", 180, recipe="oxide", hours_ago=99)]))
    centre = np.median(stresses)
    reach = 3 * 1.4826 * np.median(np.abs(stresses - centre))
    limits = [centre - reach, centre + reach]
    assert control_limits(page) == pytest.approx([*limits, np.sum(np.abs(stresses - centre) > reach)], abs=0.06)
    assert page.locator(".charts h3").all_inner_texts() == ["default", "oxide"]
    lower, upper = (line.bounding_box()["y"] for line in page.locator(".charts path.spec").all()[:2])
    assert lower - upper > 100

    page.click("#results td button:has(:text-is('L0'))")
    assert page.locator(".charts a").count() == 5
    assert control_limits(page) == pytest.approx([*limits, 1], abs=0.06)
    assert upper_to_lower(page, ".charts path.spec", ".charts .beyond") == pytest.approx(0.1, abs=0.02)


@pytest.mark.slow
def test_what_is_doubted_or_only_a_change_stays_out_of_the_counts_and_the_control_limits(visit):
    sound = [row(f"W{n}", 195 + n, hours_ago=40 + n) for n in range(11)]
    doubted = [row(f"D{n}", 240 + n, hours_ago=n, trusted=False) for n in range(20)]
    page = visit(index([row("C", 20, limits=None, quantity="stress_change"), *doubted, *sound]))
    assert page.locator("#counts button").all_inner_texts()[:3] == ["32 results", "11 in spec", "20 to check first"]
    assert control_limits(page) == pytest.approx([200 - 9 * 1.4826, 200 + 9 * 1.4826, 0], abs=0.06)
    assert page.locator(".charts a").count() == 31
    assert page.locator(".charts .unchecked").count() == 20


@pytest.mark.slow
def test_a_trends_axis_fits_what_was_searched_for(visit):
    others = [row(f"W{n}", (-1) ** n * 90 * n, hours_ago=9 + n, limits=(-3000, 3000)) for n in range(30)]
    ageing = [row("ageing", stress, hours_ago=n, limits=(-3000, 3000)) for n, stress in enumerate([43, 45, 50, 100])]
    page = visit(index([*ageing, *others]), query="?q=ageing")
    heights = [marker.bounding_box()["y"] for marker in page.locator(".charts a path").all()]
    assert heights == sorted(heights)
    assert heights[-1] - heights[0] > 140
    assert page.locator(".charts a path").evaluate_all(
        "(all) => all.every((each) => each.getAttribute('d').includes('a'))"
    )


def upper_to_lower(page, lines, marker):
    """How far a marker lies from the upper line toward the lower."""
    boxes = [found.bounding_box() for found in page.locator(f"{lines}, {marker}").all()]
    lower, upper, at = (box["y"] + box["height"] / 2 for box in boxes)
    return (at - upper) / (lower - upper)


def test_users_text_stays_text(visit):
    texts = [*AWKWARD, "X" * 100_000, "a\x00\udcff"]
    rows = [row(text, lot=text, recipe=text, step=text, operator=text, confirmed_by=text) for text in texts]
    page = visit(index(rows, rejected=[pending(text, text, name=text, needs_person=True) for text in texts]))
    shown = [*AWKWARD, f"{'X' * 32}…{'X' * 32}", "a\\x00\\udcff"]
    assert wafers(page) == shown
    assert page.locator("#pending td.reason").all_inner_texts()[: len(AWKWARD)] == AWKWARD
    assert page.title() == "Wafer stress results"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for text in AWKWARD:
        page.fill("#search", text)
        assert text in wafers(page)


@pytest.mark.slow
def test_without_scripts_the_newest_results_still_show(visit):
    page = visit(index([row(AWKWARD[0], 300)], waiting=[pending("W2", AWKWARD[1])]), java_script_enabled=False)
    for words in (AWKWARD[0], "Out of spec", "300.0", AWKWARD[1]):
        assert words in page.inner_text("body")
    assert page.get_attribute("td a", "href") == "./wafer/0a1b/report.html"
