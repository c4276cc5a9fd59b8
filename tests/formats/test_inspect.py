"""The options, their flags, and `inspect`."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from pydantic import ValidationError
from typer.testing import CliRunner

from tests.formats.samples import grid_rows, read, star, text
from waferstress.cli import app
from waferstress.cli.format_flags import read_options
from waferstress.errors import SettingsError
from waferstress.formats.options import ReadOptions


def inspect(*arguments):
    return CliRunner().invoke(app, ["inspect", *map(str, arguments)], catch_exceptions=False).stdout


def test_inspect_says_where_each_value_came_from(tmp_path):
    (path := tmp_path / "W01_pre.csv").write_text(star("# film_thickness: 5000 A", "# Note: [red]\x1b[2J:smile:"))
    shown = " ".join(inspect(path).split())
    assert "wafer_id W01 (from the file name)" in shown
    assert "film_thickness 500 nm (from the header)" in shown
    assert "measured_at not stated" in shown
    assert "4 lines, at 0, 45, 90, 135 degrees" in shown
    assert r"Note [red]\x1b[2J:smile:" in shown


def test_flags_lie_over_a_sources_settings(tmp_path):
    (path := tmp_path / "bare.csv").write_text(text(grid_rows()))
    source = '[[sources]]\nkind = "folder"\nname = "flx"\npath = "in"\n[sources.format]\nxy_unit = "mm"\nz_unit = "nm"'
    (config := tmp_path / "settings.toml").write_text(f'data_dir = "state"\nresults_dir = "out"\n{source}\n')
    facts = json.loads(inspect(path, "--json", "--config", config, "--source", "flx", "--z-unit", "um", "--flip-z"))
    assert (facts["points"], facts["x_mm"], facts["z_um"][0]) == (121, [-40, 40], -11.9)


def test_every_option_has_a_flag():
    shown = inspect("--help")
    assert [name for name in ReadOptions.model_fields if f"--{name.replace('_', '-').rstrip('s')}" not in shown] == []


def test_header_keys_add_to_those_of_the_settings():
    options = read_options({"header_keys": ["lot=Run"]}, ReadOptions(header_keys={"wafer_id": "Specimen"}))
    assert options.header_keys == {"wafer_id": "Specimen", "lot": "Run"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"z_unit": "volt"}, "--z-unit: 'volt' is no unit"),
        ({"columns": "x,z"}, "--columns: the columns must be"),
        ({"columns": "x,y,height"}, "'height' does not fit"),
        ({"columns": "position=1,z=1"}, "two roles"),
        ({"columns": "position=0,z=1"}, "counted from 1"),
        ({"table_lines": "9-3"}, "no range of lines"),
        ({"pixel_size": "5"}, "no unit"),
        ({"pixel_size": "0mm"}, "more than zero"),
        ({"header_keys": ["Specimen"]}, "KEY=NAME"),
        ({"header_keys": ["colour=Hue"]}, "--header-key: .*wafer_id"),
        ({"name_pattern": "{slot}"}, "must name some of"),
        ({"name_pattern": "(?P<wafer>"}, "not a usable pattern"),
        ({"encoding": "hex"}, "no text encoding"),
        ({"date_order": "ydm"}, "--date-order"),
        ({"pre_words": "a,b", "post_words": "B"}, "'b' is in both"),
    ],
)
def test_wrong_flags(flags, words):
    with pytest.raises(SettingsError, match=words):
        read_options(flags)


def test_options_survive_json_and_refuse_typos():
    options = ReadOptions(columns=["skip", "position", "z=Bow"], pre_words=["Bare"], origin="Center", decimal=",")
    assert ReadOptions.model_validate_json(options.model_dump_json()) == options
    with pytest.raises(ValidationError, match="z_units"):
        ReadOptions(z_units="um")


def test_options_and_flags_load_without_numpy():
    code = "import sys, waferstress.formats.options, waferstress.cli.files.inspect; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_manuals_unknown_layout():
    manual = (Path(__file__).parents[2] / "docs" / "file-formats.md").read_text(encoding="utf-8")
    sample, settings = re.findall(r"```\w*\n(.*?)```", manual.partition("### An unknown layout")[2], re.DOTALL)
    options = tomllib.loads(settings)["sources"][0]["format"]
    scan = read(sample + "50.0\t1.0\t1.2\n90.0\t4.2\t1.2\n", **options)
    assert (scan.header.wafer_id, scan.header.phase, scan.header.film_thickness) == ("W05", "pre", 500e-9)
    assert scan.header.measured_at.month == 3
    assert scan.x.tolist() == pytest.approx([-0.04, 0, 0.04])


def test_inspect_lists_the_rows_of_a_table_of_records(tmp_path):
    rows = ["Wafer ID,Phase,Radius (m),Stress (MPa)", "W01,First,200,", "W01,Single,50,310", "W02,First,oops,"]
    (path := tmp_path / "log.csv").write_text(text(*rows))
    shown = " ".join(inspect(path).split())
    assert "line 3 W01 post 0 50 m 310 MPa" in shown
    assert "Not read: log.csv, line 4" in shown
    assert [scan["records"][0]["curvature_per_m"] for scan in json.loads(inspect(path, "--json"))["scans"]] == [
        0.005,
        0.02,
    ]


def test_inspect_shows_a_files_warnings(tmp_path):
    (path := tmp_path / "W01_pre.csv").write_text(star("Temperature,warm"))
    assert "header_unread" in inspect(path)


def test_inspect_shows_thicknesses(tmp_path):
    (path := tmp_path / "list.csv").write_text(text("Wafer,Lot,Thickness (A)", "W01,L7,5000", "W02,L7,oops"))
    assert "line 2: wafer_id W01, lot L7: film thickness 500 nm\nNot read: line 3" in inspect(path)
    assert json.loads(inspect(path, "--json"))["rows"][0]["film_thickness_nm"] == 500
