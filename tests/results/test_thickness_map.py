import csv
import json

import numpy as np
import pytest

from tests.command import waferstress
from tests.results.bowls import bowl, save
from waferstress import analyse


@pytest.fixture
def wedge(tmp_path):
    """From 470 to 530 nm across the middle 60 mm."""
    rows = [f"{x},{y},{500 + x}" for x in range(-30, 31, 10) for y in range(-30, 31, 10) if np.hypot(x, y) <= 32]
    (tmp_path / "wedge.csv").write_text("\n".join(["x (mm),y (mm),thickness (nm)", *rows]))
    return tmp_path / "wedge.csv"


def test_the_files_say_how_the_map_was_used(wedge, tmp_path):
    pair = save(tmp_path / "pre.csv", bowl()), save(tmp_path / "post.csv", bowl(100), "# film_thickness: 1 um")
    waferstress("process", *pair, "--film-thickness-map", wedge, "--out", tmp_path / "out")
    inputs = json.loads((tmp_path / "out/result.json").read_text())["inputs"]
    entry = inputs["film_thickness_map"]
    assert (inputs["film_thickness_nm"], entry["min_nm"], entry["max_nm"]) == pytest.approx((500, 470, 530), abs=0.5)
    assert (entry["name"], len(entry["x_mm"])) == ("wedge.csv", entry["points"])
    assert inputs["origins"]["film_thickness"] == "command line"
    rows = list(csv.DictReader((tmp_path / "out/points.csv").read_text().splitlines()))
    beyond = [row for row in rows if float(row["film_thickness_extrapolated"])]
    assert sum(float(row["area_share"]) for row in beyond) == pytest.approx(entry["extrapolated_share"], rel=1e-5)
    assert 0 < len(beyond) < len(rows)
    for row in (row for row in rows if row not in beyond):
        assert float(row["film_thickness_nm"]) == pytest.approx(500 + float(row["x_mm"]), abs=0.5)


def test_a_program_gives_the_map_as_a_path(wedge):
    with_map = analyse(bowl(), bowl(100), film_thickness_map=wedge, film_thickness_tolerance="1%")
    assert with_map.stress_mpa["thickness_uncertainty"] == pytest.approx(2, abs=0.05)
    assert "film_thickness_nm" not in analyse(bowl(), bowl(100), film_thickness="500 nm").points


def test_a_map_that_is_not_there_is_named(tmp_path):
    assert "absent.csv" in waferstress("process", "a", "b", "--film-thickness-map", "absent.csv", expect=1).stderr
