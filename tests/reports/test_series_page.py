"""A series' page, in a browser."""

import numpy as np

from tests.series.test_findings import points
from waferstress.reports.series import MOST_POINTS, series_html
from waferstress.results.series import make_series, series_files


def titles(page):
    return page.locator(".plot h3").all_inner_texts()


def test_a_cycle_shows_its_findings_and_links_to_its_reports(visit):
    hostile = "<img src=x onerror=alert(1)>\udcff"
    some = points(wafer_id=hostile, name=hostile)
    some[20] = some[20]._replace(trusted=False, warning_codes="pre_scan_mismatch")
    series = make_series(some)
    page = visit(series_html(series, {"r0": "first #1"}))
    assert titles(page) == ["Stress against temperature", "Stress against time", "Temperature against time"]
    assert page.locator(".plot").first.locator("g text").all_text_contents() == [
        "Yield",
        "Heating",
        "Cooling",
        "Elastic",
    ]
    assert "23.5" in page.inner_text(".findings")
    assert page.inner_text("h1").startswith("<img")
    assert page.get_attribute("#points a", "href") == "../first%20%231/report.html"
    assert page.locator("#points tr", has_text="Check first").inner_text().split()[0] == "21"
    assert b"\\udcff" in series_files(series)["series.json"]


def test_a_long_ageing_run_has_one_plot_and_a_short_table(visit):
    page = visit(series_html(make_series(points([None] * 1000, 100 - 8 * np.log1p(np.arange(1000))))))
    assert titles(page) == ["Stress against time"]
    assert page.locator("#points tbody tr").count() == MOST_POINTS
    assert "Lasting change" in page.inner_text(".findings")
    assert page.locator("#legs, nav a[href^='..']").count() == 0


def test_without_a_thickness_the_curvature_is_drawn(visit):
    lacking = [point._replace(stress_mpa=None, curvature_change_per_m=point.stress_mpa / 1e4) for point in points()]
    assert titles(visit(series_html(make_series(lacking))))[0] == "Change of curvature against temperature"
