"""Bowed wafers and thick films, against the simulator's plate."""

import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.bows import analysed, loaded
from waferstress.analysis.bow import inversion, plate
from waferstress.analysis.bow.wafer import film_sign
from waferstress.inputs import Inputs
from waferstress.units import GPA, MM, MPA, NM, UM
from waferstress_drivers.simulator.imperfections import REAL_TOOL, ToolErrors
from waferstress_drivers.simulator.patterns import Pattern
from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

TOOL = Tool(lines=6, points=31)
GRID = Tool("grid", points=17)
BUCKLING = 1.35
slow = pytest.mark.slow


def percentages(message):
    return [int(number) for number in re.findall(r"(\d+)%", message)]


def assert_true(outcome):
    assert (outcome.stress.model, outcome.warnings) == ("plate", {})
    assert abs(outcome.mean_error) < 0.005
    assert outcome.map_error < 0.01


@pytest.mark.parametrize(
    "wafer",
    [
        loaded(0.8 * BUCKLING),
        pytest.param(loaded(-0.7, pattern=Pattern.RADIAL), marks=slow),
        loaded(0.03, bow_before=0.5),
        pytest.param(loaded(1.0, bow_before=-0.8, pattern=Pattern.WEDGE), marks=slow),
    ],
    ids=["near the limit", "uneven", "bowed before", "turned inside out"],
)
@pytest.mark.slow
def test_plate_gives_the_true_stress_of_a_bowed_wafer(wafer):
    assert_true(analysed(wafer, TOOL))


@slow
@pytest.mark.parametrize("pattern", list(Pattern))
@pytest.mark.parametrize(
    ("substrate", "diameter", "thickness", "tool"),
    [
        ("Si(111)", 200 * MM, 200 * UM, Tool(lines=8, reach=0.8)),
        ("GaAs(100)", 150 * MM, 400 * UM, Tool("grid", points=31)),
        ("fused silica", 100 * MM, 300 * UM, Tool("grid", points=91)),
        ("Si(100)", 300 * MM, 775 * UM, Tool(errors=REAL_TOOL)),
    ],
)
def test_it_does_on_other_wafers_films_and_tools(substrate, diameter, thickness, tool, pattern):
    assert_true(analysed(loaded(-0.85, substrate, diameter, thickness, bow_before=-0.1, pattern=pattern), tool))


@pytest.mark.parametrize(
    ("film_change", "on_back"),
    [("removed", True), pytest.param("deposited", True, marks=slow), pytest.param("removed", False, marks=slow)],
)
def test_a_film_may_be_removed_or_lie_on_the_back(film_change, on_back):
    wafer = loaded(0.6, bow_before=0.2, pattern=Pattern.RADIAL)
    assert_true(analysed(replace(wafer, film=replace(wafer.film, on_back=on_back)), TOOL, film_change=film_change))


@pytest.mark.parametrize("told", [{"film_change": "removed"}, {}], ids=["removed", "back"])
def test_stoney_turns_every_sign_and_no_uncertainty(told):
    film = Film(pattern=Pattern.WEDGE, on_back=not told)
    stress = analysed(Wafer("W", film), TOOL, model="stoney", **told).stress
    summary = stress.field.summary
    assert [summary.mean, *(line.value for line in stress.field.lines)] == pytest.approx([200 * MPA] * 7, rel=0.01)
    assert summary.min < summary.mean < summary.max
    assert min(summary.std, summary.uncertainty, stress.field.mean_uncertainty.min(), stress.per_curvature) > 0
    assert film_sign(Inputs(film_change="removed", film_side="back")) == 1


@slow
def test_the_fourfold_pattern_of_a_bowed_crystal_is_not_taken_for_the_errors_of_a_few_lines():
    wafer = loaded(1.05, diameter=150 * MM, thickness=300 * UM, seed=4)
    assert_true(analysed(wafer, Tool(lines=4, reach=0.7, errors=REAL_TOOL)))


@pytest.mark.slow
def test_a_treatment_starts_from_a_bow_that_the_film_holds():
    before, after = loaded(0.6), loaded(0.7)
    outcome = analysed(after, TOOL, treated_from=before, film_change="treated")
    assert outcome.stress.field.summary.mean == pytest.approx(after.film.stress - before.film.stress, rel=0.005)
    relaxed = analysed(loaded(1.2), TOOL, treated_from=loaded(1.3), film_change="treated", model="stoney")
    assert "near_buckling" in relaxed.warnings


@pytest.mark.parametrize("model", ["stoney", "plate"])
def test_stress_times_thickness_needs_no_thickness(model):
    stress = analysed(Wafer("W"), TOOL, model=model, film_thickness=None).stress
    assert stress.field is None
    assert stress.force.summary.mean == pytest.approx(200 * MPA * 500 * NM, rel=0.003)


@slow
def test_errors_of_curvature_and_of_thickness_weigh_as_on_a_stretched_plate():
    wafer = loaded(0.8)
    one = analysed(wafer, substrate_thickness_tolerance=7.75 * UM)
    sagging = analysed(wafer, Tool(errors=ToolErrors(scan_curvature=1e-4)))
    thicker = analysed(wafer, substrate_thickness=782.75 * UM)
    mean = one.stress.field.summary.mean
    more_curvature = sagging.curvature.change.summary.mean - one.curvature.change.summary.mean
    # The fit also reads the load from the pattern of stretching, so it may move by less than is allowed for.
    assert 0.5 < (sagging.stress.field.summary.mean - mean) / (one.stress.per_curvature * more_curvature) < 1.1
    assert one.stress.thickness_uncertainty == pytest.approx(thicker.stress.field.summary.mean - mean, rel=0.15)


@slow
def test_the_intervals_hold_on_a_large_bow_that_lies_off_centre():
    tool, held = Tool(errors=replace(REAL_TOOL, scan_curvature=0)), []
    for seed in range(20):
        outcome = analysed(loaded(0.9, seed=seed, pattern=list(Pattern)[seed % 5]), tool)
        field = outcome.stress.field
        held.append(np.mean(np.abs(field.mean - outcome.truth) < 1.96 * field.mean_uncertainty))
    assert 0.85 < np.mean(held) < 0.99


def test_a_small_bow_is_fitted_as_a_plate_that_only_bends(monkeypatch):
    monkeypatch.delattr(plate, "settle")
    assert_true(analysed(Wafer("W"), TOOL))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["stoney", pytest.param("plate", marks=slow)])
def test_near_or_past_buckling_is_told(model):
    (share,) = percentages(analysed(loaded(0.92 * BUCKLING), TOOL, model=model).warnings["near_buckling"])
    assert share == pytest.approx(92, abs=3)
    assert "past" in analysed(loaded(-1.2 * BUCKLING), TOOL, model=model).warnings["near_buckling"]


def test_a_wafer_that_was_bowed_before_buckles_sooner():
    assert "near_buckling" in analysed(loaded(1.0, bow_before=0.4), TOOL, model="stoney").warnings


@slow
def test_an_inversion_that_does_not_settle_is_told(monkeypatch):
    monkeypatch.setattr(inversion, "_MOST_ROUNDS", 1)
    assert "plate_unsettled" in analysed(loaded(1.0), Tool(lines=6, reach=0.45)).warnings


@pytest.mark.parametrize(
    ("wafer", "tool"),
    [
        (loaded(0.3), TOOL),
        (loaded(-0.8, pattern=Pattern.RADIAL), GRID),
        (loaded(0.5), Tool(lines=1, reach=0.8)),
        (loaded(0.02, bow_before=0.3), Tool(lines=2)),
    ],
    ids=["diameters", "map", "one line", "bowed before"],
)
@pytest.mark.slow
def test_large_deflection_gives_the_size_of_the_real_error(wafer, tool):
    outcome = analysed(wafer, tool, model="stoney")
    field, message = outcome.stress.field, outcome.warnings["large_deflection"]
    found = [field.summary.mean, *([np.mean([line.value for line in field.lines])] if field.lines else [])]
    assert percentages(message) == pytest.approx([100 * (outcome.true_mean / each - 1) for each in found], abs=1)
    assert "plate model" in message
    assert list(outcome.warnings) == ["large_deflection"]


def test_a_thick_film_is_allowed_for_by_plate_and_sized_by_stoney():
    wafer = Wafer("W", Film(5 * MPA, 60 * UM))
    assert_true(analysed(wafer, TOOL))
    outcome = analysed(wafer, TOOL, model="stoney")
    assert percentages(outcome.warnings["thick_film"]) == [round(100 * (1 - 1 / (1 + outcome.mean_error)))] == [10]
    assert analysed(Wafer("W", Film(5 * MPA, 10 * UM)), TOOL, model="stoney").warnings == {}


@slow
def test_a_very_thick_film_needs_its_modulus():
    wafer = Wafer("W", Film(1 * MPA, 210 * UM))
    unknown, stiff = analysed(wafer, TOOL), analysed(wafer, TOOL, film_modulus=180.4 * GPA)
    assert "--film-modulus" in unknown.warnings["thick_film"]
    assert stiff.warnings == {}
    assert stiff.stress.field.summary.mean / unknown.stress.field.summary.mean == pytest.approx(1 + 0.4**3, rel=1e-3)


@pytest.mark.parametrize(
    ("wafer", "tool", "model", "codes"),
    [
        (Wafer("W"), TOOL, "stoney", []),
        pytest.param(loaded(0.4), TOOL, "plate", [], marks=slow),
        pytest.param(Wafer("W", Film(5 * MPA, 60 * UM)), TOOL, "plate", [], marks=slow),
        (Wafer("W", Film(pattern=Pattern.DIRECTED)), TOOL, "plate", []),
        (loaded(0.4), Tool(lines=2), "stoney", ["large_deflection"]),
    ],
    ids=["ordinary", "bowed", "thick", "directed", "profiles"],
)
def test_auto_takes_plate_only_where_it_applies_and_is_needed(wafer, tool, model, codes):
    outcome = analysed(wafer, tool, model="auto")
    assert (outcome.stress.model, list(outcome.warnings)) == (model, codes)
