"""Coupons and strips."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.bows import analysed, loaded
from waferstress.analysis.curvature import measure
from waferstress.analysis.film import film_stress
from waferstress.analysis.stress.outline import Outline
from waferstress.inputs import Inputs
from waferstress.scan import Scan
from waferstress.substrates import find_substrate
from waferstress.units import MM, MPA, UM
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

GRID = Tool("grid", points=17)
COUPON = Wafer("W", Film(1000 * MPA, 1 * UM), thickness=200 * UM, sides=(10 * MM, 10 * MM))
AS_A_WAFER = {"sample_size": None, "wafer_diameter": 100 * MM}


def test_a_rectangles_polynomials_are_orthonormal():
    strip = Outline(1.0, (0.96, 0.28))
    x, y, area = strip.quadrature(8)
    terms = strip.polynomials(x, y, 8)
    np.testing.assert_allclose((terms.T * area) @ terms, np.eye(45), atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("tool", [GRID, Tool(lines=1), Tool(lines=4)], ids=["map", "line", "lines"])
@pytest.mark.parametrize("model", ["auto", pytest.param("stoney", marks=pytest.mark.slow)])
def test_a_coupon_under_a_wafers_recipe_is_not_given_the_wafers_error(tool, model):
    outcome = analysed(COUPON, tool, model=model, **AS_A_WAFER)
    assert list(outcome.warnings) == ["sample_size_unclear"]
    assert abs(outcome.mean_error) < 0.01
    assert analysed(COUPON, tool, model=model).warnings == {}


@pytest.mark.slow
def test_plate_does_not_correct_a_coupon_as_if_it_were_a_wafer():
    outcome = analysed(COUPON, GRID, **AS_A_WAFER)
    # The film outside the scan stays unknown, in case there is any.
    assert abs(outcome.mean_error) < min(0.03, 2 * outcome.stress.field.summary.uncertainty / outcome.true_mean)
    assert abs(analysed(COUPON, GRID).mean_error) < 0.001


def test_a_long_scan_of_a_large_wafers_middle_is_not_passed_as_a_coupon():
    assert (
        "--sample-size" in analysed(loaded(0.5), Tool(lines=4, reach=0.3), model="stoney").warnings["large_deflection"]
    )


@pytest.mark.parametrize("tool", [GRID, Tool(lines=1)], ids=["map", "line"])
def test_a_strip_hardly_stretches(tool):
    strip = loaded(0.5, thickness=200 * UM, sides=(70 * MM, 8 * MM))
    assert analysed(strip, tool, model="stoney").warnings == {}
    unsaid = analysed(strip, tool, model="stoney", sample_size=None).warnings
    assert unsaid == {} if tool is GRID else "--sample-size" in unsaid["large_deflection"]


def test_a_piece_that_really_stretches_is_still_told():
    square = loaded(1.0, thickness=100 * UM, sides=(30 * MM, 30 * MM))
    assert "large_deflection" in analysed(square, GRID, model="stoney", **AS_A_WAFER).warnings


@pytest.mark.parametrize(
    ("sides", "tool"),
    [
        ((50 * MM, 25 * MM), Tool("grid", points=11)),
        pytest.param((30 * MM, 30 * MM), Tool(), marks=pytest.mark.slow),
        pytest.param((12 * MM, 70 * MM), Tool("grid", points=25), marks=pytest.mark.slow),
        pytest.param((150 * MM, 100 * MM), Tool("grid", points=101), marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_plate_bends_a_rectangle_whichever_side_is_named_first(sides, tool):
    piece = loaded(1.0, thickness=100 * UM, sides=sides, pattern=Pattern.WEDGE)
    outcome = analysed(piece, tool, sample_size=sides[::-1])
    assert (outcome.stress.model, outcome.warnings) == ("plate", {})
    assert outcome.map_error < 0.005


def test_a_coupon_off_the_stages_centre_keeps_its_own_size():
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-4.5 * MM, 4.5 * MM, 15)] * 2))
    pre, post = (Scan(x + 30 * MM, y - 20 * MM, z, None) for z in (0 * x, COUPON.bending(x, y)))
    inputs = Inputs(
        substrate=find_substrate("Si(100)"),
        substrate_thickness=200 * UM,
        film_thickness=1 * UM,
        sample_size=COUPON.sides,
    )
    assert film_stress(measure(pre, post, inputs), inputs).warnings == ()
    (warning,) = film_stress(measure(pre, post, inputs), replace(inputs, model="plate")).warnings
    assert "centre the scan" in warning.message
