"""A tool's repeatability: measuring it, and what it adds to a result."""

import json
import math
import tomllib

import numpy as np
import pytest

from tests.command import waferstress
from tests.results.bowls import PER_CURVATURE, bowl, save
from waferstress import InputError, Scan, analyse
from waferstress.inputs import Inputs
from waferstress.recipes import Choices
from waferstress.results.gauge import gauge

ERRORS = 6e-5 * np.array([0.3, -1.2, 0.9, 1.5, -0.4, -0.8])


def repeats(errors=ERRORS):
    return [bowl(own_curvature=0.004 + error, seed=n, name=f"r{n}.csv") for n, error in enumerate(errors)]


def test_the_line_that_it_prints_is_a_setting(tmp_path):
    files = [save(tmp_path / scan.files[0].name, scan) for scan in repeats()]
    found = json.loads(waferstress("gauge", *files, "--json").stdout)
    assert (found["repeatability_per_m"], found["warnings"]) == (pytest.approx(ERRORS.std(ddof=1), rel=0.02), [])
    printed = waferstress("gauge", *files).stdout.splitlines()
    assert Choices(**tomllib.loads(printed[-1])).repeatability == pytest.approx(found["repeatability_per_m"], rel=0.05)


def test_a_lost_rim_is_no_scatter_on_a_wafer_that_is_no_bowl():
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-0.04, 0.04, 21)] * 2))
    rng, distance = np.random.default_rng(0), np.hypot(x, y)
    heights = [np.where(distance < rim, distance**4 + rng.normal(0, 1e-9, len(x)), np.nan) for rim in (0.04, 0.037)]
    assert gauge([Scan(x, y, z) for z in heights], Inputs())["repeatability_per_m"] < 5e-6


@pytest.mark.parametrize(
    ("errors", "code"), [(ERRORS[:3], "few_scans"), ([*ERRORS, 1e-3], "odd_scan"), (ERRORS * 100, "wafer_changed")]
)
def test_doubtful_repeats_are_warned_of(errors, code):
    assert [warning["code"] for warning in gauge(repeats(errors), Inputs())["warnings"]] == [code]


def test_one_scan_or_a_copy_is_refused():
    first, second = repeats(ERRORS[:2])
    with pytest.raises(InputError, match="at least two"):
        gauge([first], Inputs())
    with pytest.raises(InputError, match="is a copy of r0"):
        gauge([first, second, first], Inputs())


def test_the_total_joins_the_noise_the_repeatability_and_the_tolerances():
    result = analyse(
        bowl(),
        bowl(100, film_thickness=500e-9),
        repeatability="6e-5 /m",
        film_thickness_tolerance="1%",
        substrate_thickness_tolerance="0.5%",
    )
    of_two_scans = 6e-5 * math.sqrt(2)
    force = of_two_scans * PER_CURVATURE
    assert result.curvature_change_per_m["total_uncertainty"] == pytest.approx(of_two_scans, rel=0.01)
    assert result.stress_thickness_n_per_m["total_uncertainty"] == pytest.approx(math.hypot(force, 1), rel=0.01)
    assert result.stress_mpa["total_uncertainty"] == pytest.approx(math.hypot(2 * force, 2, 2), rel=0.01)


def test_an_unknown_part_is_null_and_not_zero():
    stress = analyse(bowl(), bowl(100, film_thickness=500e-9)).stress_mpa
    assert (stress["repeatability_uncertainty"], stress["thickness_uncertainty"]) == (None, None)
    assert stress["total_uncertainty"] == stress["uncertainty"] > 0


def test_a_folder_holds_the_repeats_or_the_lines_of_one(tmp_path):
    (tmp_path / "all").mkdir()
    for number, scan in enumerate(repeats(ERRORS[:3])):
        save(tmp_path / "all" / f"{number}.csv", scan)
        (tmp_path / f"by angle {number}").mkdir()
        for angle in (0, 90):
            own = scan.angle_deg == angle
            line = np.column_stack([(scan.x + scan.y)[own] * 1e3, scan.z[own] * 1e6])
            path = tmp_path / f"by angle {number}" / f"W1_pre_{angle}.csv"
            np.savetxt(path, line, delimiter=",", header="position (mm),z (um)", comments="")
    for paths in ([tmp_path / "all"], tmp_path.glob("by angle*")):
        found = json.loads(waferstress("gauge", *paths, "--json").stdout)
        assert found["repeatability_per_m"] == pytest.approx(ERRORS[:3].std(ddof=1), rel=0.05)


def test_a_table_of_records_holds_the_repeats(tmp_path):
    rows = [f"W1,pre,2026-03-02 09:0{minute},{radius}" for minute, radius in enumerate((250, 244, 250, 256))]
    (tmp_path / "log.csv").write_text("\n".join(["Wafer ID,Phase,Date,Radius (m)", *rows, ""]))
    found = json.loads(waferstress("gauge", tmp_path / "log.csv", "--json").stdout)
    assert found["repeatability_per_m"] == pytest.approx(7.85e-5, rel=0.01)
