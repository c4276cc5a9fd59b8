"""The top of a report, for each kind of result."""

import pytest

from tests.reports.samples import bowl, lines, result, text_of
from waferstress.reports.report import report_html

SPEC = {"stress_limits_mpa": (150, 250)}
UNKNOWN = "left out: the tool's repeatability; the film and substrate thickness tolerances"
TOLERANCES = {"film_thickness_tolerance": "10 nm", "substrate_thickness_tolerance": "0 um"}


@pytest.mark.parametrize(
    ("mpa", "inputs", "words", "absent"),
    [
        (200, SPEC, ["In spec", "tensile", "150 to 250 MPa", UNKNOWN], []),
        (
            -300,
            {"stress_limits_mpa": (-250, -150), "film_thickness_tolerance": "10 nm"},
            ["Out of spec", "−300 ± 6 MPa compressive", "50 MPa below the lower", "thickness tolerance ± 6"],
            ["film and"],
        ),
        (200, {"repeatability": "1.28e-4 /m", **TOLERANCES}, ["200 ± 5 MPa", "repeatability ± 3"], ["left out"]),
        (200, {"stress_limits_mpa": (150, 203), **TOLERANCES}, ["In spec", "close call"], []),
        (0, {}, ["not judged", "can't be told from zero"], []),
        (200, {"film_thickness": None}, ["Incomplete", "Missing: film thickness.", "N/m tensile", "0.012"], ["MPa"]),
        (200, {"substrate": None}, ["Incomplete", "Mean curvature change 0.012"], ["N/m", "thickness tol"]),
        (-200, {"substrate": None, "film_side": "back"}, ["−0.012", "tensile", "on the back"], []),
        (-200, {"film_change": "removed", **SPEC}, ["In spec", "film removed", "MPa tensile"], []),
        (300, {"film_change": "treated", **SPEC}, ["Stress change", "not its stress", "toward tensile"], ["spec"]),
    ],
)
def test_the_headline(mpa, inputs, words, absent):
    shown = text_of(report_html(*result(lines(0, 90), bowl(mpa), **inputs)), "headline")
    assert [word for word in words if word not in shown] == [], shown
    assert [word for word in absent if word in shown] == [], shown
