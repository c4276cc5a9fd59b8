import json
import subprocess
import sys

import pytest

from tests.command import waferstress
from tests.scans import line, scan


@pytest.fixture
def pair(tmp_path):
    for phase in ("pre", "post"):
        (tmp_path / f"{phase}.csv").write_bytes(scan("W01", phase))
    return tmp_path / "pre.csv", tmp_path / "post.csv"


def test_it_prints_json_alone_and_writes_the_result_files(pair, tmp_path):
    out = tmp_path / "new" / "folder"
    done = waferstress("process", *pair, "--json", "--out", out, "--film-thickness", "2500A", "--algorithm", "a")
    result = json.loads(done.stdout)
    assert (round(result["stress_mpa"]["mean"]), result["algorithm"], done.stderr) == (400, "A", "")
    assert json.loads((out / "result.json").read_text()) == result
    assert sorted(path.name for path in out.iterdir()) == ["points.csv", "report.html", "result.json"]
    assert (out / "points.csv").read_text().startswith("x_mm,y_mm,dk_xx_per_m,dk_yy_per_m,dk_xy_per_m,stress_xx_mpa,")


def test_a_person_gets_the_verdict_within_80_columns(pair, fab):
    fab.configure("[recipes.default]\nstress_limits_mpa = [0, 100]")
    lines = waferstress("process", *pair, "--config", fab.config).stdout.splitlines()
    assert lines[0] == "Wafer W01: out_of_spec"
    assert "MPa, tensile" in lines[1]
    assert max(map(len, lines)) <= 80


def test_a_folder_for_each_side(tmp_path):
    for phase in ("pre", "post"):
        (tmp_path / phase).mkdir()
        for angle in (0, 45, 90, 135):
            (tmp_path / phase / f"W01_{phase}_{angle}.csv").write_bytes(line("W01", phase, angle))
    result = json.loads(waferstress("process", tmp_path / "pre", tmp_path / "post", "--json").stdout)
    assert (len(result["lines"]), round(result["stress_mpa"]["mean"])) == (4, 200)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--film-thickness", "500"], "--film-thickness: '500' has no unit"),
        (["--substrate", "cheese"], "Si(100)"),
        (["--model", "beam"], "'stoney', 'plate' or 'auto'"),
        (["--config", "absent.toml"], "absent.toml"),
    ],
)
def test_wrong_usage_exits_with_2(pair, flags, words):
    assert words in waferstress("process", *pair, *flags, expect=2).stderr


def test_input_that_cannot_be_processed_exits_with_1_and_names_the_file(pair):
    pair[1].write_bytes(scan("W01", "post")[:3000])
    done = waferstress("process", *pair, "--json", expect=1)
    assert done.stdout == ""
    assert "post.csv" in done.stderr
    assert "incomplete" in done.stderr


def test_out_never_overwrites_a_scan(pair, tmp_path):
    precious = pair[0].rename(tmp_path / "points.csv")
    waferstress("process", precious, pair[1], "--out", tmp_path, expect=2)
    assert precious.read_bytes() == scan("W01", "pre")


def test_queries_start_without_the_heavy_libraries(fab):
    fab.take_wafer("W01")
    commands = [["--help"], ["results"], ["results", "--format", "csv"], ["show", "W01"]]
    program = (
        "import sys; from waferstress.cli import app\n"
        f"for words in {commands}: app(words, standalone_mode=False)\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    environment = {"WAFERSTRESS_CONFIG": fab.config}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=True)
    assert "W01" in done.stdout
    assert "typer" in done.stderr.split()
    assert not set(done.stderr.split()) & {"numpy", "scipy", "matplotlib"}
