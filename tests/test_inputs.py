"""What follows from an input's declaration, and the few places that must agree with it."""

import inspect
import json
from dataclasses import fields
from pathlib import Path

import pytest

import waferstress
from waferstress.inputs import HEADER_INPUTS, INPUTS, ThicknessMap, describe_input
from waferstress.recipes import Choices
from waferstress.results.document import Document, InputsUsed
from waferstress.scan import Header

ROOT = Path(__file__).parents[1]
MAP = ThicknessMap("map.csv", "0" * 64, (0.0, 0.01), (0.0, 0.0), (4e-7, 6e-7))
WRITTEN = {
    "substrate_thickness": "525 um",
    "film_thickness_tolerance": "2%",
    "stress_limits_mpa": [-300, -200],
    "repeatability": "6e-5 /m",
    "film_thickness_map": MAP,
    "film_modulus": "107 GPa",
    "sample_size": "10 x 20 mm",
}


def test_each_header_input_is_an_attribute_of_a_header():
    assert set(HEADER_INPUTS) <= {field.name for field in fields(Header)}


def test_each_input_has_a_typed_entry_in_the_result_and_a_row_in_the_manual():
    manual = (ROOT / "docs/settings.md").read_text(encoding="utf-8")
    for name, declared in INPUTS.items():
        assert declared.kind.entries(name, declared.default).keys() <= InputsUsed.__annotations__.keys()
        assert f"`{name}`" in manual


def test_the_types_of_a_result_start_with_the_stored_keys_in_their_order():
    stored = json.loads(next(ROOT.glob("tests/stored/format-1/results/W01/*/result.json")).read_bytes())
    for typed, found in ((Document, stored), (InputsUsed, stored["inputs"])):
        assert list(typed.__annotations__)[: len(found)] == list(found)
    assert [field.name for field in fields(waferstress.Result) if field.name != "points"] == [*Document.__annotations__]


def test_analyse_has_a_keyword_for_each_input_and_no_other():
    parameters = inspect.signature(waferstress.analyse).parameters
    assert list(parameters) == ["pre", "post", "bare", *INPUTS]
    assert [parameters[name].default for name in ("model", "edge_exclusion", "level_lines")] == ["stoney", None, True]
    with pytest.raises(TypeError, match="film_thicknes"):
        waferstress.analyse(None, None, film_thicknes=1e-6)


def test_choices_come_back_from_the_journal_as_they_went_in():
    given = Choices.model_validate(WRITTEN)
    assert Choices.model_validate(json.loads(given.model_dump_json(exclude_none=True))) == given


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("film_thickness", 5e-7, "500 nm"),
        ("film_thickness", None, "none"),
        ("stress_limits_mpa", (-300, -200), "-300 to -200 MPa"),
        ("substrate", waferstress.Substrate("soft", 90e9), "soft (M = 90 GPa)"),
    ],
)
def test_a_value_in_words(name, value, words):
    assert describe_input(name, value) == words


@pytest.mark.parametrize(
    ("name", "spellings", "value"),
    [
        ("repeatability", ["6e-5 /m", "6e-5/m", "6E-5 1/m", "0,00006 m^-1", "6e-5 m⁻¹", "0.06 per km"], 6e-5),
        ("sample_size", ["10x20mm", "10 × 20 mm", "1cm X 20mm", ["10 mm", "2 cm"]], (0.01, 0.02)),
        ("film_change", ["Removed", " stripped "], "removed"),
        ("film_side", ["BACK", "back side"], "back"),
        ("film_modulus", ["107GPa", "107000 MPa"], 107e9),
    ],
)
def test_the_ways_to_write_a_value(name, spellings, value):
    assert {getattr(Choices(**{name: spelling}), name) for spelling in spellings} == {value}


@pytest.mark.parametrize(
    ("name", "written", "words"),
    [
        ("repeatability", 6e-5, "with its unit"),
        ("repeatability", "6e-5 m", "with its unit"),
        ("repeatability", "-6e-5 /m", "zero or more"),
        ("repeatability", "1e999 /m", "check its unit"),
        ("film_thickness", "500", "500 nm"),
        ("sample_size", "10 x 20", "no unit"),
        ("sample_size", "10 mm", "two sides"),
        ("film_modulus", "107 Pa", "check its unit"),
        ("film_thickness_map", "map.csv", "belongs to one wafer"),
        ("film_thickness_map", vars(MAP) | {"thickness": (1e-7, 0)}, "above zero"),
        ("film_thickness_map", vars(MAP) | {"x": ()}, "for each point"),
    ],
)
def test_a_wrong_value_is_refused_with_its_cause(name, written, words):
    with pytest.raises(ValueError, match=words):
        Choices(**{name: written})
