import re
from pathlib import Path

import pytest

from waferstress.errors import SettingsError
from waferstress.settings.load import load_settings

EXAMPLE = Path(__file__).parents[2] / "config" / "waferstress.toml"
TEXT = '# Prüfstand\n[recipes.Oxide]\nsubstrate_thickness = "525 µm"\n[[sources]]\nkind = "folder"\npath = "in"\n'


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "settings.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings(path)

    return load


def test_the_example_holds_with_every_commented_line_switched_on(load):
    assert len(load_settings(EXAMPLE).sources) == 1
    settings = load(re.sub(r"^# (?=\[|\w+ = )", "", EXAMPLE.read_text(), flags=re.MULTILINE))
    assert [source.driver.kind for source in settings.sources] == ["folder", "folder", "serial", "visa"]
    assert settings.book().substrates[0].biaxial_modulus == pytest.approx(73.6e9 / 0.77)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_it_makes_no_difference_how_the_file_was_saved(load, encoding, newline):
    settings = load(TEXT.replace("\n", newline).encode(encoding))
    assert settings.book().recipe("OXIDE").substrate_thickness == 525e-6


def test_a_path_in_an_unknown_code_page_is_not_guessed(load):
    with pytest.raises(SettingsError, match=r"line 1.*UTF-8"):
        load('data_dir = "Prüfung"'.encode("cp1252"))


def test_relative_paths_start_at_the_file(load, tmp_path):
    settings = load('results_dir = "/srv/results"')
    assert (settings.data_dir, settings.results_dir) == (tmp_path / "state", Path("/srv/results"))


def test_the_environment_overrides_single_keys_of_the_file(load, monkeypatch, tmp_path):
    monkeypatch.setenv("WAFERSTRESS_ANALYSIS__ALGORITHM", "A")
    monkeypatch.setenv("WAFERSTRESS_RECIPES__OXIDE__SUBSTRATE", "sapphire")
    monkeypatch.setenv("WAFERSTRESS_DATA_DIR", "elsewhere")
    settings = load('data_dir = "here"\n[analysis]\nalgorithm = "B1"\n' + TEXT)
    assert (settings.analysis.algorithm, settings.data_dir) == ("A", tmp_path / "elsewhere")
    assert settings.book().recipe("oxide").stated() == {"substrate": "sapphire", "substrate_thickness": 525e-6}


def test_the_flag_beats_the_variable_and_a_missing_file_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setenv("WAFERSTRESS_CONFIG", str(tmp_path / "absent.toml"))
    assert load_settings(EXAMPLE).sources
    with pytest.raises(SettingsError, match=r"absent\.toml"):
        load_settings(None, required=False)


def test_every_fault_is_listed_at_once(load):
    with pytest.raises(SettingsError) as error:
        load(
            'result_dir = "x"\ndata_dir = "C:\\temp\\new"\n[recipes.default]\nsubstrate_thickness = 525\nfilm = 1\n'
            '[[sources]]\nkind = "folder"\npath = "a"\nsettle = 1\n[[sources]]\nkind = "usb"'
        )
    for words in (
        "result_dir: is not a known setting",
        "data_dir: holds a control character",
        "recipes.default.substrate_thickness: '525' has no unit",
        "recipes.default.film: is not a known setting",
        "sources[1].settle: is not a known setting",
        "sources[2]: kind must be one of folder, serial, visa",
    ):
        assert words in str(error.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('data_dir = "C:\\Users\\x"', "single quotes"),
        ('[recipes.a]\nsubstrate = "unobtainium"', "unknown substrate"),
        ("[recipes.a]\nstress_limits_mpa = [-150, -250]", "lowest, highest"),
        ('[recipes.a]\nfilm_thickness = "0 nm"', "more than zero"),
        ('[recipes.a]\nfilm_thickness_tolerance = "150%"', "between 0% and 100%"),
        ("[recipes.a]\n[recipes.A]", "differ only in case"),
        ('[substrates.a]\nyoungs_modulus = "70 GPa"', "poisson_ratio"),
        ('[substrates.a]\nbiaxial_modulus = "180 Pa"', "check the unit"),
        ('[[sources]]\nkind = "folder"\npath = "a"\n' * 2, "two sources"),
        ('[[sources]]\nkind = "folder"\npath = "a"\nformat.z_unit = "furlong"', "no unit of length"),
    ],
)
def test_a_fault_is_named(load, text, words):
    with pytest.raises(SettingsError, match=words):
        load(text)
