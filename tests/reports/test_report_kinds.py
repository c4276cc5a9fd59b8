"""What a report says of results beyond a film on a whole wafer."""

import base64
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.reports.samples import DOUBTED, INPUTS, NOW, grid, lines, result, star, text_of, usual_result
from waferstress.library import analyse
from waferstress.reports.report import report_files, report_html
from waferstress.reports.values import Standing
from waferstress.results.row import row_of
from waferstress.scan import Header, Record, Scan

STORED = sorted((Path(__file__).parents[1] / "stored/format-1/results").glob("*/*/result.json"))


def test_a_doubted_result_reads_check_first_until_it_is_confirmed():
    page = report_html(*usual_result(**DOUBTED))
    assert "Check first 1 warning This number may be wrong: pre scan doubtful." in text_of(page, "headline")
    assert "In spec" not in text_of(page)
    confirmed = {"by": "ana", "at": NOW.isoformat(), "codes": ["pre_scan_doubtful"]}
    shown = text_of(report_html(*usual_result(**DOUBTED | {"trusted": True, "confirmed": confirmed})), "headline")
    assert shown.startswith("In spec")
    assert "confirmed by ana on 2026-03-02 14:15" in shown


def test_a_withdrawn_report_says_so_first_and_a_lone_one_links_only_to_its_data():
    withdrawn = Standing("withdrawn", by="ana", at=NOW.isoformat(), reason="Wrong wafer.")
    shown = text_of(report_html(*usual_result(), withdrawn))
    assert re.match(r"Withdrawn by ana on 2026-03-02 14:15.* Do not use this result. Why: Wrong wafer", shown)
    assert re.findall(rb'<a href="([^"]*)"', report_html(*usual_result())) == [b"result.json", b"points.csv"]


def test_the_shift_and_turn_and_the_model_that_auto_took():
    placement = {"shift_x_mm": 0.312, "shift_y_mm": -0.1, "turn_deg": 1.234}
    placement |= {"shift_x_uncertainty_mm": 0.04, "shift_y_uncertainty_mm": 0.05, "turn_uncertainty_deg": 0.3}
    document, points_csv = usual_result(placement=placement)
    document["inputs"]["model"] = "auto"
    shown = text_of(report_html(document, points_csv))
    assert "shifted by 0.31 ± 0.04 mm in x and −0.10 ± 0.05 mm in y, and turned by 1.2 ± 0.3°" in shown
    assert "Model stoney (chosen by auto)" in shown
    assert "a pattern here may be the film's thickness" in shown


def test_each_input_that_was_given_is_listed_with_its_origin():
    given = {"film_modulus": "107 GPa", "film_side": "back", "edge_exclusion": "3 mm", "repeatability": "6e-5 /m"}
    given |= {"film_thickness_tolerance": "2%", "remove_spikes": False, "stress_limits_mpa": (-250, -150)}
    shown = text_of(report_html(*result(lines(0), wafer_diameter=None, sample_size="95x20mm", **given)), "inputs")
    rows = ["Film modulus 107 GPa", "Film side back", "Edge exclusion 3 mm", "Film thickness tolerance 10 nm"]
    rows += ["Remove spikes off", "Stress limits (MPa) −250 to −150", "Substrate thickness 525 µm"]
    assert [row for row in rows if f"{row} argument" not in shown] == [], shown
    assert "Sample size 95 × 20 mm" in shown
    assert "Wafer diameter" not in shown


def test_a_result_from_records_has_no_map_and_no_invented_error_bar():
    empty = np.empty(0)
    pre, post = (
        Scan(empty, empty, empty, empty, Header(temperature_c=degrees), records=(Record(0, curvature, 0.08, stress),))
        for degrees, curvature, stress in ((25, 0.001, None), (26, 0.013, 199e6))
    )
    found = analyse(pre, post, **INPUTS)
    files = report_files(found.to_dict(), found.points)
    assert list(files) == ["report.html"]
    assert b"<svg" not in files["report.html"]
    shown = text_of(files["report.html"])
    assert "±" not in shown
    for words in ("198.9 MPa", "The tool's own stress: 199 MPa", "the scans' own error", "no map", "25.0 → 26.0 °C"):
        assert words in shown


@pytest.mark.parametrize("layout", [pytest.param(star(), marks=pytest.mark.slow), lines(0)], ids=["map", "line"])
def test_a_thickness_map_is_shown_with_where_it_was_extrapolated(tmp_path, layout):
    places = [(0, 0), *((30 * np.cos(turn), 30 * np.sin(turn)) for turn in np.arange(8) * np.pi / 4)]
    table = tmp_path / "ellipsometer.csv"
    table.write_text("x (mm),y (mm),thickness (nm)\n" + "".join(f"{x:.2f},{y:.2f},{500 + x:.1f}\n" for x, y in places))
    page = report_html(*result(layout, film_thickness=None, film_thickness_map=table))
    shown = text_of(page, "thickness")
    assert "9 points from ellipsometer.csv , between 470.0 and 530.0 nm" in shown
    assert re.search(r"Over [2-6]\d% of the scanned \w+, the thickness was extrapolated", shown)
    assert "may be the film's thickness" not in text_of(page)
    section = page[page.index(b'id="thickness"') :].split(b"</section>")[0]
    if b'class="map"' not in section:
        assert re.search(rb'stroke-dasharray="7 3" d="M[^M"]+M[^M"]+"', section), "both ends are dashed"
        return
    assert section.count(b'class="dot"') == 9
    overlay = base64.b64decode(re.findall(rb'base64,([^"]+)', section)[1])
    hatched = np.array(Image.open(io.BytesIO(overlay)).convert("RGBA"))[..., 3] > 0
    radius_mm = np.hypot(*(np.indices(hatched.shape) - 179.5)) / 180 * 45
    assert hatched[radius_mm < 25].mean() == 0
    assert hatched[(radius_mm > 36) & (radius_mm < 43)].mean() == pytest.approx(1 / 3, abs=0.03)


@pytest.mark.slow
def test_a_strip_is_drawn_at_its_own_size_and_shape(visit):
    strip = grid(61, lambda x, y: (abs(x) < 0.007) & (abs(y) < 0.029))
    page = visit(report_html(*result(strip, wafer_diameter=None, sample_size="15x60mm")))
    picture, edge = (page.locator(part).first.bounding_box() for part in (".map > svg", ".map .edge"))
    assert edge["height"] / edge["width"] == pytest.approx(4, rel=0.03)
    assert edge["height"] > 0.8 * picture["height"]
    assert page.locator(".notch").count() == 0
    assert page.locator(".plot h3").all_inner_texts() == ["Along x", "Along y"]


@pytest.mark.parametrize("file", STORED, ids=lambda file: file.parent.name)
def test_what_the_first_release_saved_gives_a_row_and_a_report(file):
    document = json.loads(file.read_bytes())
    row = row_of(document, "folder")
    assert (row.quantity, row.post_bow_um) == ("stress", document["scans"]["post"]["bow_um"])
    assert row.stress_total_uncertainty_mpa == document["stress_mpa"]["uncertainty"]
    page = report_html(document, file.with_name("points.csv").read_bytes(), Standing())
    assert "the tool's repeatability" in text_of(page, "headline")
    document["warnings"].append({"code": "pre_scan_mismatch", "message": ""})
    assert not row_of(document, "folder").trusted
