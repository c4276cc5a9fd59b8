"""Results from a tool that states only the curvature of each line."""

import json

import numpy as np
import pytest

from tests.results.bowls import PER_CURVATURE, WAFER, bowl, codes
from waferstress import InputError, Scan, analyse
from waferstress.inputs import Inputs
from waferstress.results.gauge import gauge
from waferstress.results.result import result_files
from waferstress.results.single_scan import scan_shape
from waferstress.scan import Header, Record


def records(stress_mpa, *, own=0.004, tool_mpa=None, length=0.08, **header):
    """`stress_mpa` is by angle, for a film of 500 nm."""
    tool = None if tool_mpa is None else tool_mpa * 1e6
    rows = tuple(Record(angle, own + mpa / 2 / PER_CURVATURE, length, tool) for angle, mpa in stress_mpa.items())
    return Scan(*[np.empty(0)] * 4, Header(**WAFER | {"film_thickness": 500e-9} | header), records=rows)


def test_one_line_gives_the_classic_result_and_invents_no_error_bar():
    result = analyse(records({0: 0}), records({0: 200}, tool_mpa=201))
    stress = result.stress_mpa
    assert (result.layout, codes(result), result.tool_stress_mpa) == ("records", [], 201)
    assert (stress["mean"], stress["xx"], result.lines[0]["stress_mpa"]) == pytest.approx([200] * 3, abs=0.01)
    assert {stress[key] for key in ("yy", "xy", "min", "std", "uncertainty", "total_uncertainty")} == {None}
    assert result.scans["pre"]["bow_um"] == pytest.approx(-3.2)
    assert scan_shape(records({0: 0})) == pytest.approx((250, -3.2, None))
    files = result_files(result)
    assert (files["points.csv"].count(b"\n"), json.loads(files["result.json"])["inputs"]["radius_mm"]) == (1, None)
    assert result.result_id != analyse(records({0: 0}), records({0: 100})).result_id


def along(angles, xx=250, yy=150, xy=30):
    return {a: xx * np.cos(t) ** 2 + yy * np.sin(t) ** 2 + xy * np.sin(2 * t) for a in angles for t in [np.radians(a)]}


@pytest.mark.parametrize("angles", [(0, 45, 90), (0, 60, 120), (0, 30, 60, 90, 120, 150)])
def test_three_angles_give_the_tensor(angles):
    stress = analyse(records(dict.fromkeys(angles, 0)), records(along(angles))).stress_mpa
    assert [stress[key] for key in ("mean", "xx", "yy", "xy")] == pytest.approx([200, 250, 150, 30], abs=0.01)


def test_angles_that_lie_close_together_give_none():
    assert analyse(records({0: 0, 2: 0, 4: 0}), records(along((0, 2, 4)))).stress_mpa["xy"] is None


def test_the_history_of_a_film_counts_as_it_does_for_heights():
    assert analyse(records({0: 200}), records({0: 0}), film_change="removed").stress_mpa["mean"] > 199
    cured = analyse(records({0: -300}), records({0: -100}), bare=records({0: 0}), film_change="treated")
    assert (cured.stress_mpa["mean"], cured.stress_change_mpa) == pytest.approx((-100, 200), abs=0.01)
    flat = analyse(None, records({0: 200}, own=0, length=None, wafer_diameter=None), assume_flat=True)
    assert (round(flat.stress_mpa["mean"]), codes(flat)) == (200, ["no_pre_scan"])


@pytest.mark.parametrize(("tool_mpa", "cause"), [(-200, "flip_z"), (2000, "factor of 10:"), (254, "0.787 times")])
def test_a_tool_that_states_another_stress(tool_mpa, cause):
    result = analyse(records({0: 0}), records({0: 200}, tool_mpa=tool_mpa))
    assert (codes(result), result.trusted) == (["tool_stress_differs"], False)
    assert cause in result.warnings[0]["message"]


@pytest.mark.parametrize(
    ("post", "inputs", "expected"),
    [
        (records({0: 2}), {"repeatability": "1e-4 /m"}, ["below_noise"]),
        (records({0: 0}), {}, ["below_noise"]),
        (records({0: 200}), {"model": "plate"}, ["plate_not_applicable"]),
        (records({0: 200, 90: 200}), {}, ["partial_overlap"]),
        (records({0: 400}, length=None), {"wafer_diameter": 0.3}, ["large_deflection"]),
    ],
)
def test_the_warnings_that_need_no_heights(post, inputs, expected):
    assert codes(analyse(records({0: 0}, length=None), post, **inputs)) == expected


@pytest.mark.parametrize(("pre", "words"), [(bowl(), "in the same way"), (records({90: 0}), "no line in common")])
def test_what_cannot_be_compared_is_refused(pre, words):
    with pytest.raises(InputError, match=words):
        analyse(pre, records({0: 200}))


def test_repeated_records_give_a_repeatability():
    curvatures = [0.0040, 0.0041, 0.0040, 0.0039]
    found = gauge([records({0: 0}, own=own) for own in curvatures], Inputs())
    assert found["repeatability_per_m"] == pytest.approx(np.std(curvatures, ddof=1), rel=1e-4)
