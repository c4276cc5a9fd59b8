import numpy as np
import pytest

from tests.analysis import wafers as w
from waferstress.analysis.curvature import measure
from waferstress.inputs import Inputs

STEEP_PRE = np.array([[1.0, 0.4], [0.4, -0.7]]), np.array([0.05, -0.02])
STEEP_POST = np.array([[3.0, -0.9], [-0.9, 1.5]]), np.array([-0.03, 0.08])


def curvature_by_the_paper(point, hessian, slope):
    values, axes = np.linalg.eigh(hessian)
    return axes @ np.diag(values / (1 + (axes.T @ (slope + hessian @ point)) ** 2) ** 1.5) @ axes.T


@pytest.mark.parametrize("points", [w.star(), w.grid(), w.star(2, 80)])
def test_the_b_algorithms_agree_and_a_is_close_at_small_slopes(points):
    scans = w.real_pair(points, film=w.bump)
    fields = {name: measure(*scans, Inputs(algorithm=name)).change for name in ("A", "B1", "B2", "B31", "B32")}
    for name, field in fields.items():
        limit = (8e-5 if name == "A" else 1e-10) * np.abs(fields["B32"].mean).max()
        assert field.tensor == pytest.approx(fields["B32"].tensor, abs=limit, nan_ok=True)


@pytest.mark.parametrize("name", ["star", "four dense lines", "scattered", "dense scattered"])
def test_a_follows_steep_slopes(name):
    points = w.MAPS[name]
    result = measure(
        *(points.scan(w.quadric(points, *form)) for form in (STEEP_PRE, STEEP_POST)), Inputs(algorithm="A")
    )
    rows = np.column_stack([result.comparison.x, result.comparison.y])[::7]
    want = [curvature_by_the_paper(p, *STEEP_POST) - curvature_by_the_paper(p, *STEEP_PRE) for p in rows]
    assert np.abs(result.change.tensor[::7] - want).max() < 1e-8
    assert np.abs(np.array(want) - (STEEP_POST[0] - STEEP_PRE[0])).max() > 0.02


def test_a_along_a_line_is_the_curvature_of_the_profile():
    line = w.lines_at([0])
    result = measure(line.scan(0 * line.x), line.scan(2 * line.x**2), Inputs(algorithm="A"))
    assert result.change.mean == pytest.approx(4 / (1 + (4 * line.x) ** 2) ** 1.5)


def test_a_on_a_round_bowl_has_the_same_symmetry():
    points = w.grid()
    result = measure(points.scan(0 * points.x), points.scan(w.quadric(points, 4 * np.eye(2))), Inputs(algorithm="A"))
    assert result.change.mean == pytest.approx(2 + 2 / (1 + 16 * (points.x**2 + points.y**2)) ** 1.5)
