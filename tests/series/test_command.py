"""`series`, `expansion` and the library's functions, on the simulator's files."""

import csv
import json
import re
from datetime import UTC, datetime, timedelta

import pytest

import waferstress as library
from tests.command import waferstress
from waferstress_drivers.simulator.cycle import measure_cycle, up_and_down
from waferstress_drivers.simulator.records import table_of_records
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

START = datetime(2026, 3, 2, 8, tzinfo=UTC)
MODULUS = ("--film-modulus", "105GPa")


def cycle(wafer_id="W1", lines=1, start=START, temperatures=(25, 50, 75, 100)):
    wafer = Wafer(wafer_id, Film(120e6), ideal=True)
    return measure_cycle(wafer, Tool(lines=lines), start, list(temperatures))


def saved(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return [folder / name for name in files]


def table(folder, *cycles):
    return saved(folder, {"log.csv": table_of_records(data for each in cycles for data in each.files().values())})[0]


def series(*arguments):
    return json.loads(waferstress("series", *arguments, "--json").stdout)


def stresses(found):
    return pytest.approx([point["stress_mpa"] * 1e6 for point in found["points"]], abs=1e6)


def codes(found):
    return [warning["code"] for warning in found["warnings"]]


def test_scans_in_any_order_give_the_files(tmp_path):
    run, out = cycle(temperatures=up_and_down(250)), tmp_path / "out"
    paths = saved(tmp_path, run.files())
    printed = waferstress("series", *paths[::-1], paths[3], *MODULUS, "--out", out).stdout
    found = json.loads((out / "series.json").read_bytes())
    assert run.true_stresses == stresses(found)
    assert found["film_expansion_ppm_per_k"] == pytest.approx(23.5, abs=0.2)
    assert (found["trusted"], codes(found)) == (True, [])
    assert "yields at" in " ".join(printed.split())
    rows = list(csv.DictReader((out / "series.csv").read_text().splitlines()))
    assert [float(row["stress_mpa"]) * 1e6 for row in rows] == stresses(found)
    assert [rows[-1][key] for key in ("temperature_c", "direction", "result_id")] == ["25.0", "cooling", ""]
    assert b"Stress against temperature" in (out / "series.html").read_bytes()


def test_a_table_of_many_wafers_with_three_angles(tmp_path):
    run = cycle("W2", lines=3)
    path = table(tmp_path, cycle("W1"), run)
    assert "choose one with --wafer" in waferstress("series", path, expect=1).stderr
    found = series(path, "--wafer", "w2")
    assert run.true_stresses == stresses(found)
    assert [point["tool_stress_mpa"] * 1e6 for point in found["points"]] == stresses(found)
    assert {point["stress_uncertainty_mpa"] for point in found["points"]} == {None}
    assert library.analyse_series(library.read_scans(path), wafer="W2") == found
    assert "tool_stress_differs" in codes(series(path, "--wafer", "W2", "--flip-z"))


def test_a_bad_row_and_an_earlier_use_of_the_name_are_told_of(tmp_path):
    later = cycle(start=START + timedelta(days=9), temperatures=(25, 50, 75, 50, 25))
    path = table(tmp_path, cycle(), later)
    path.write_bytes(path.read_bytes().replace(b"2026-03-11T08:06:00", b"noon"))
    found = series(path)
    assert [point["temperature_c"] for point in found["points"]] == [25, 50, 50, 25]
    (warning,) = found["warnings"]
    assert "log.csv, line 10" in warning["message"]
    assert "4 post scans" in warning["message"]
    with pytest.raises(library.InputError, match="line 10"):
        library.read_scans(path)


def test_scans_without_times_go_by_the_numbers_in_their_names_and_are_doubted(tmp_path):
    run = cycle()
    names = ["W1_pre.csv", *(f"W1_post_{celsius}C.csv" for celsius in run.temperatures)]
    scans = [re.sub(rb"# (measured_at|temperature).*\n", b"", data) for data in (run.pre, *run.posts)]
    found = series(*sorted(saved(tmp_path, dict(zip(names, scans, strict=True)))))
    assert run.true_stresses == stresses(found)
    assert (found["trusted"], codes(found)[0], found["points"][1]["hours"]) == (False, "order_unknown", None)


def test_what_is_no_series_is_refused(tmp_path):
    pre, *posts = saved(tmp_path, cycle().files())
    assert "here there are 2" in waferstress("series", pre, *posts[:2], expect=1).stderr
    assert "no pre scan" in waferstress("series", *posts, expect=1).stderr
    assert "no_pre_scan" in codes(series(*posts, "--assume-flat"))
    assert "among the scans" in waferstress("series", tmp_path, "--out", tmp_path, expect=2).stderr


def test_expansion_takes_two_saved_series(tmp_path):
    settings = tmp_path / "waferstress.toml"
    materials = {"A": 3, "B": 13}
    settings.write_text(
        "".join(
            f'[substrates.{name}]\nbiaxial_modulus = "180 GPa"\nexpansion = "{ppm} ppm/K"\n'
            for name, ppm in materials.items()
        )
    )
    inputs = ("--config", settings, "--substrate-thickness", "500um", "--film-thickness", "750nm")
    for name, ppm in materials.items():
        # These thicknesses make 1 /km of curvature 10 MPa. The film has 100 GPa and 20 ppm/K.
        rows = [f"{name},post,{celsius},{0.01 * (ppm - 20) * celsius:.4f}\n" for celsius in range(20, 200, 20)]
        (tmp_path / "log.csv").write_text(f"Wafer,Phase,T (C),Curvature (1/km)\n{name},pre,20,0\n" + "".join(rows))
        waferstress("series", tmp_path / "log.csv", *inputs, "--substrate", name, "--out", tmp_path / name)
    film = json.loads(waferstress("expansion", tmp_path / "A", tmp_path / "B" / "series.json", "--json").stdout)
    assert (film["film_modulus_gpa"], film["film_expansion_ppm_per_k"]) == pytest.approx((100, 20))
    assert "GPa" in waferstress("expansion", tmp_path / "A", tmp_path / "B").stdout
    assert "is no series.json" in waferstress("expansion", tmp_path / "A", settings, expect=1).stderr
