import inspect
import json

import numpy as np
import pytest

import waferstress
from tests.fab import codes
from tests.scans import DAY, TOOL, scan
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer


@pytest.fixture
def read(tmp_path):
    def read(data, **layout):
        (tmp_path / "scan.csv").write_bytes(data)
        return waferstress.read_scan(tmp_path / "scan.csv", **layout)

    return read


def test_the_public_names_are_these():
    names = ["InputError", "Result", "Scan", "Substrate", "__version__", "analyse", "curvature_change", "read_scan"]
    names += ["Expansion", "analyse_series", "film_constants", "read_scans"]
    assert sorted(waferstress.__all__) == sorted(names)
    assert all(getattr(waferstress, name) for name in names)
    assert inspect.signature(waferstress.analyse).parameters["algorithm"].default == "B32"


def test_the_keys_of_a_result_are_these(read):
    result = waferstress.analyse(read(scan("W01", "pre")), read(scan("W01", "post")))
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    keys = "format_version result_id wafer_id lot step algorithm model status curvature_change_per_m stress_mpa"
    assert set(keys.split()) | {"lines", "warnings", "scans", "inputs"} <= set(document)
    released = ["mean", "xx", "yy", "xy", "min", "max", "std", "uncertainty"]
    assert list(document["curvature_change_per_m"])[:8] == released
    assert list(document["stress_mpa"])[:9] == [*released, "thickness_uncertainty"]
    assert {"sha256", "source", "measured_at", "radius_m", "bow_um", "warp_um"} <= set(document["scans"]["pre"])
    assert result.stress_mpa["mean"] == pytest.approx(200, abs=0.5)
    assert result.inputs["biaxial_modulus_gpa"] == pytest.approx(180.4, abs=0.05)


def test_lengths_are_metres_or_text(read):
    pre, post = read(scan("W01", "pre")), read(scan("W01", "post"))
    as_number, as_text = (waferstress.analyse(pre, post, film_thickness=given) for given in (250e-9, "2500 A"))
    assert as_number.stress_mpa == as_text.stress_mpa
    assert as_text.stress_mpa["mean"] == pytest.approx(400, abs=1)


def test_the_header_chooses_the_algorithm_unless_the_caller_does(read):
    pre, post = read(scan("W01", "pre")), read(scan("W01", "post", algorithm="A"))
    assert waferstress.analyse(pre, post).algorithm == "A"
    assert waferstress.analyse(pre, post, algorithm="B32").algorithm == "B32"


def test_a_substrate_of_ones_own(read):
    pre, post = read(scan("W01", "pre")), read(scan("W01", "post"))
    result = waferstress.analyse(pre, post, substrate=waferstress.Substrate("soft", 90.2e9))
    assert result.stress_mpa["mean"] == pytest.approx(100, abs=0.5)


def test_without_a_thickness_the_curvature_is_still_there(read):
    result = waferstress.analyse(read(scan("W01", "pre")), read(scan("W01", "post", film_thickness="")))
    assert (result.status, result.stress_mpa["mean"]) == ("incomplete", None)
    assert result.curvature_change_per_m["mean"] == pytest.approx(0.01207, rel=0.01)
    assert "film thickness" in result.warnings[0]["message"]
    assert np.isnan(result.points["stress_xx_mpa"]).all()


def test_scans_made_from_arrays():
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-0.03, 0.03, 15)] * 2))
    result = waferstress.analyse(waferstress.Scan(x, y, 0 * x), waferstress.Scan(x, y, 0.01 * x**2))
    assert [result.curvature_change_per_m[key] for key in ("xx", "yy", "xy")] == pytest.approx([0.02, 0, 0], abs=1e-9)


def test_a_pair_that_looks_wrong_is_warned_of(read):
    pre, post = read(scan("W01", "pre")), read(scan("W01", "post"))
    assert "scans_swapped" in codes(waferstress.analyse(post, pre).to_dict())
    assert "different_wafers" in codes(waferstress.analyse(read(scan("W02", "pre")), post).to_dict())


def test_dust_that_a_sparse_scan_cannot_single_out_is_still_warned_of(read):
    sparse = Tool(lines=6, points=11)
    pre, post = (read(scan("W01", phase, tool=sparse)) for phase in ("pre", "post"))
    assert waferstress.analyse(pre, post).warnings == []
    post.z[[3, 25, 50]] += 2e-6
    assert "noisy_map" in codes(waferstress.analyse(pre, post).to_dict())


def test_lines_that_count_from_the_edge_must_be_of_one_length(read):
    def from_edge(length, curvature):
        rows = (f"{mm},{curvature * (mm - 40) ** 2 / 2}\n" for mm in range(length + 1))
        return read(("position (mm),z (um)\n" + "".join(rows)).encode())

    assert "different_lengths" in codes(waferstress.analyse(from_edge(80, 0.01), from_edge(60, 0.02)).to_dict())
    assert "different_lengths" not in codes(waferstress.analyse(from_edge(80, 0.01), from_edge(80, 0.02)).to_dict())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"algorithm": "C"}, "algorithm"),
        ({"film_thickness": -1e-6}, "negative"),
        ({"film_thickness": float("nan")}, "film_thickness"),
        ({"radius": "8"}, "no unit"),
        ({"substrate": "cheese"}, "unknown substrate"),
    ],
)
def test_a_wrong_argument_is_named(read, arguments, words):
    with pytest.raises(waferstress.InputError, match=words):
        waferstress.analyse(read(scan("W01", "pre")), read(scan("W01", "post")), **arguments)


def test_polar_and_principal_columns_are_the_same_tensor(read):
    wafer = Wafer("W01", Film(pattern=Pattern.DIRECTED))
    points = waferstress.analyse(*(read(TOOL.scan(wafer, phase, DAY)) for phase in ("pre", "post"))).points
    xx, yy, xy = (points[f"stress_{name}_mpa"] for name in ("xx", "yy", "xy"))
    tensor = np.moveaxis([[xx, xy], [xy, yy]], -1, 0)

    def between(first, second):
        return np.einsum("in,nij,jn->n", [np.cos(first), np.sin(first)], tensor, [np.cos(second), np.sin(second)])

    off_centre = np.hypot(points["x_mm"], points["y_mm"]) > 0.01
    outward, principal = np.arctan2(points["y_mm"], points["x_mm"]), np.radians(points["stress_angle_deg"])
    line, around = np.radians(points["line_angle_deg"]), outward + np.pi / 2
    expected = {
        "rr": between(outward, outward),
        "tt": between(around, around),
        "rt": between(outward, around),
        "1": np.linalg.eigvalsh(tensor)[:, 1],
        "2": np.linalg.eigvalsh(tensor)[:, 0],
        "along": between(line, line),
    }
    for name, values in expected.items():
        assert points[f"stress_{name}_mpa"][off_centre] == pytest.approx(values[off_centre], abs=1e-6), name
    assert between(principal, principal) == pytest.approx(expected["1"])


def test_a_strips_sides_are_recorded_as_it_lay():
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(-0.02, 0.02, 15), np.linspace(-0.004, 0.004, 7)))
    result = waferstress.analyse(
        waferstress.Scan(x, y, 0 * x), waferstress.Scan(x, y, 0.01 * x**2), sample_size="1x5cm"
    )
    assert result.inputs["sample_size_mm"] == [50, 10]
