import re

import numpy as np
import pytest

from tests.reports.samples import AWKWARD, CURVATURE_PER_MPA, grid, lines, result, scattered, star
from waferstress.library import analyse, read_scan
from waferstress.reports.report import report_html
from waferstress.results.result import POINTS_FILE, result_files

MAPS = ["Before", "After", "Difference", "Mean stress", "Larger principal, σ₁", "Smaller principal, σ₂"]


def titles(page, kind):
    return page.locator(f".{kind} h3").all_inner_texts()


@pytest.mark.parametrize(
    ("layout", "inputs", "note"),
    [
        (star(), {}, "Thin lines are the scans"),
        (scattered(), {"wafer_diameter": None}, "diameter is not known"),
        (grid(101, lambda x, y: (abs(x - 0.02) < 0.01) & (abs(y) < 0.006)), {}, "only the scanned patch"),
    ],
    ids=["diameters", "scattered", "patch"],
)
@pytest.mark.slow
def test_an_area_gets_maps_and_profiles(visit, layout, inputs, note):
    html = report_html(*result(layout, **inputs))
    page = visit(html, viewport={"width": 400, "height": 800})
    assert titles(page, "map") == MAPS
    assert page.locator(".map .notch").count() == 6
    assert page.locator(".bar text:last-child").all_text_contents() == ["µm"] * 3 + ["MPa"] * 3
    assert page.locator(".plot svg svg .curve").count() == 6
    assert note in page.inner_text("body")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert len(html) < 400_000


@pytest.mark.parametrize("angles", [(30,), (0, 90)])
@pytest.mark.slow
def test_lines_get_plots_and_no_map(visit, angles):
    page = visit(report_html(*result(lines(*angles))))
    assert titles(page, "map") == []
    assert titles(page, "plot") == ["Stress along the line", "Before and after", "Difference"]
    assert page.locator("#lines dt").all_inner_texts() == [f"{angle}°" for angle in angles]


@pytest.mark.slow
def test_a_cross_points_along_the_stress_on_the_screen(visit):
    cos, sin = np.cos(np.radians(30)), np.sin(np.radians(30))
    page = visit(report_html(*result(grid(), lambda x, y: 100 * CURVATURE_PER_MPA * (x * cos + y * sin) ** 2)))
    # The screen's y runs downward.
    turn = "(cross) => { const m = cross.getScreenCTM(); return Math.atan2(-m.b, m.a) * 180 / Math.PI; }"
    larger, smaller = (page.locator(".map").nth(n).locator(".cross").nth(40).evaluate(turn) for n in (4, 5))
    assert (larger, smaller) == pytest.approx((30, 120), abs=2)


@pytest.mark.slow
def test_the_model_and_what_a_revision_changed_are_shown(visit):
    document, points_csv = result(star(), model="plate")
    document |= {"wafer_id": None, "revision": 2, "supersedes": "0a1b", "changes": ["film thickness was 480 nm"]}
    page = visit(report_html(document, points_csv))
    assert page.inner_text("h1") == "Wafer without an ID"
    assert re.search(r"Model\s*plate", page.inner_text("header"))
    assert re.fullmatch(r"Revision 2 on .* replaces 0a1b\s+film thickness was 480 nm", page.inner_text("#changes"))


@pytest.mark.slow
def test_users_text_stays_text(visit):
    document, points_csv = result(lines(0))
    text = " ".join(AWKWARD)
    document |= {
        "wafer_id": '"</style></title><img src=x>',
        "lot": "X" * 100_000,
        "step": "a\x00\udcff",
        "changes": [text],
    }
    document["warnings"] = [{"code": "different_wafers", "message": text}]
    document["scans"]["pre"]["extra"] = {key: key for key in AWKWARD}
    document["scans"]["post"]["files"] = [{"name": AWKWARD[1], "sha256": "0" * 64, "source": AWKWARD[0]}]
    page = visit(report_html(document, points_csv))
    assert page.inner_text("h1") == document["wafer_id"]
    assert "a\\x00\\udcff" in page.inner_text("header")
    assert text in page.inner_text("#warnings")
    assert text in page.inner_text("#changes")
    assert all(f"{key}\t{key}" in page.inner_text("#scans") for key in AWKWARD)
    assert page.locator("script, img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.slow
def test_a_usual_report_prints_on_two_pages(visit, paper):
    pdf = visit(report_html(*result(star()))).pdf(format=paper)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 2


@pytest.mark.slow
def test_drawing_again_gives_the_same_bytes():
    files = result(star())
    assert report_html(*files) == report_html(*files)


@pytest.mark.slow
def test_a_real_wafer_without_thicknesses(visit, shared):
    found = analyse(*(read_scan(shared / "public/sic-film" / name) for name in ("pre.csv", "post.csv")))
    page = visit(report_html(found.to_dict(), result_files(found)[POINTS_FILE]))
    assert titles(page, "plot")[0] == "Curvature change along the line"
    assert "MPa" not in page.inner_text("#headline") + page.inner_text("#numbers")
