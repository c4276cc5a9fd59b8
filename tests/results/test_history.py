"""What was done to the wafer between its scans decides what the number means."""

import json
import re
from dataclasses import replace

import pytest

from tests.command import waferstress
from tests.results.bowls import bowl, codes, save
from waferstress import InputError, analyse
from waferstress.inputs import Caution
from waferstress.recipes import Choices, RecipeBook, set_up
from waferstress.results.checks import film_change_unclear, with_fitting_advice

FILM = {"film_thickness": 500e-9}


@pytest.mark.parametrize("model", ["stoney", "plate"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (bowl(100, **FILM), bowl(film_change="removed")),
        (bowl(), bowl(-100, film_side="back", **FILM)),
        (bowl(-100, film_side="back", **FILM), bowl(film_change="removed")),
    ],
    ids=["stripped", "on the back", "stripped from the back"],
)
def test_a_tensile_film_is_tensile_however_it_was_measured(before, after, model):
    result = analyse(before, after, model=model)
    assert result.stress_mpa["mean"] == pytest.approx(200, abs=1)
    assert result.stress_thickness_n_per_m["mean"] == pytest.approx(100, abs=0.5)
    assert (result.quantity, result.trusted, codes(result)) == ("stress", True, [])


def test_a_partial_etch_that_states_what_is_left_is_doubted():
    result = analyse(bowl(100, **FILM), bowl(40, film_change="removed", film_thickness=200e-9))
    assert (codes(result), result.trusted) == (["scans_disagree"], False)


def test_without_a_bare_scan_an_anneal_gives_a_change_that_is_not_judged():
    result = analyse(bowl(-150, **FILM), bowl(-50), film_change="annealed", stress_limits_mpa=(-120, -80))
    assert (result.quantity, result.status, result.inputs["stress_limits_mpa"]) == ("stress_change", "ok", None)
    assert result.stress_change_mpa == result.stress_mpa["mean"] == pytest.approx(200, abs=0.5)


def test_with_a_bare_scan_an_anneal_gives_the_stress_and_the_change():
    older_film = bowl(film_thickness=2e-6)
    result = analyse(bowl(-150, **FILM), bowl(-50), bare=older_film, film_change="treated", stress_limits_mpa=(0, 50))
    assert (result.quantity, result.status, result.inputs["film_change"]) == ("stress", "out_of_spec", "treated")
    assert (result.stress_mpa["mean"], result.stress_change_mpa) == pytest.approx((-100, 200), abs=0.5)
    assert 0 < result.stress_change_uncertainty_mpa < 0.5
    assert list(result.scans) == ["pre", "post", "before_step"]


def test_a_film_that_shrinks_in_its_cure():
    result = analyse(bowl(10, film_thickness=1e-6), bowl(20, **FILM), bare=bowl(), film_change="treated")
    assert (result.stress_mpa["mean"], result.stress_change_mpa) == pytest.approx((40, 30), abs=0.2)


def test_a_scan_before_the_step_that_is_of_no_use_costs_only_the_change():
    before = bowl(-150, **FILM)
    result = analyse(replace(before, x=before.x * 9), bowl(-50), bare=bowl(), film_change="treated")
    assert (round(result.stress_mpa["mean"]), result.stress_change_mpa) == (-100, None)
    assert "step_change_unknown" in codes(result)


def test_a_third_scan_is_for_a_treated_film_only():
    with pytest.raises(InputError, match="treated"):
        analyse(bowl(50), bowl(100), bare=bowl())


def unclear(pre, post, **given):
    setup = set_up(pre.header, post.header, Choices(**given), RecipeBook(), "test")
    return " ".join(warning.message for warning in film_change_unclear(pre, post, setup))


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        *(
            (name, "--film-change removed")
            for name in ("Oxide strip", "W1_postetch", "BOEEtch2", "etch-back", "W1_post_BOE", "W1_post_ash")
        ),
        *(
            (name, "--film-change treated")
            for name in ("OX2_post_anneal", "postanneal", "PI cure", "RTA_900C", "W1_post_bake")
        ),
        *((name, "--film-side back") for name in ("backside nitride", "W1_post_back", "BackSide")),
    ],
)
def test_a_name_that_speaks_of_something_else_than_a_deposition(name, advice):
    for post in (bowl(step=name), bowl(recipe=name), bowl(name=f"{name}.csv")):
        message = unclear(bowl(), post)
        assert advice in message
        assert message.count("Reprocess") == 1


@pytest.mark.parametrize(
    "name",
    [
        "stretch test",
        "Fletcher_W1",
        "secure",
        "stripes",
        "wash",
        "Baker",
        "series",
        "SiN etch stop",
        "backup",
        "unannealed",
        "etch/W1.csv",
    ],
)
def test_a_name_that_only_looks_so(name):
    assert unclear(bowl(), bowl(name=name)) == ""


def test_stating_the_input_silences_only_its_own_doubt():
    post = bowl(step="backside strip")
    assert "--film-change" not in unclear(bowl(), post, film_change="deposited")
    assert "--film-side" in unclear(bowl(), post, film_change="removed")
    assert unclear(bowl(), post, film_change="removed", film_side="front") == ""


def test_the_pre_scan_speaks_only_if_it_was_taken_for_this_step():
    assert unclear(bowl(name="W1_pre_anneal.csv", phase="pre"), bowl())
    assert unclear(bowl(film_side="back", phase="pre"), bowl())
    assert not unclear(bowl(name="W1_post_anneal.csv", phase="post", film_change="treated"), bowl(step="metal"))


def test_a_film_change_that_is_not_understood_is_not_passed_over():
    assert "polished" in unclear(bowl(), bowl(extra={"Film Change": "polished"}))
    assert not unclear(bowl(), bowl(extra={"Film Change": "n/a"}))


def test_the_warning_of_an_assumed_plane_gives_the_true_size_of_the_error():
    flat, bowed = (
        analyse(None, bowl(100, own_curvature=8 * bow / 0.1**2, **FILM), assume_flat=True) for bow in (0, 10e-6)
    )
    assert (round(flat.stress_mpa["mean"]), codes(flat), flat.trusted) == (200, ["no_pre_scan"], False)
    told = float(re.search(r"result by (\d+) MPa", flat.warnings[0]["message"])[1])
    assert told == pytest.approx(bowed.stress_mpa["mean"] - 200, rel=0.05)
    assert (flat.scans["pre"]["points"], flat.scans["pre"]["bow_um"]) == (0, None)


def test_a_plane_is_assumed_only_when_asked_for_and_needed():
    with pytest.raises(InputError, match="assume_flat"):
        analyse(None, bowl(100))
    with pytest.raises(InputError, match="removed before the only scan"):
        analyse(None, bowl(), assume_flat=True, film_change="removed")
    result = analyse(bowl(), bowl(100, **FILM), assume_flat=True)
    assert (round(result.stress_mpa["mean"]), result.inputs["assume_flat"], codes(result)) == (200, False, [])


def test_process_takes_one_scan_or_three(tmp_path):
    bare, before, after = (save(tmp_path / f"{force}.csv", bowl(force, own_curvature=0)) for force in (0, 30, 100))
    flags = ["--film-thickness", "500nm", "--json"]
    assert "--assume-flat" in waferstress("process", after, *flags, expect=2).stderr
    alone = json.loads(waferstress("process", after, "--assume-flat", *flags).stdout)
    three = json.loads(waferstress("process", before, after, "--bare", bare, "--film-change=treated", *flags).stdout)
    found = (alone["stress_mpa"]["mean"], three["stress_mpa"]["mean"], three["stress_change_mpa"])
    assert found == pytest.approx((200, 200, 140), abs=0.5)


def test_a_copy_is_no_second_scan():
    scan = bowl(100, **FILM)
    result = analyse(scan, replace(scan, z=scan.z * 1e6 / 1e6))
    assert ("same_scan" in codes(result), result.trusted) == (True, False)


@pytest.mark.parametrize(
    ("before", "after", "told"), [(22, 23, False), (22, 300, True), (None, 300, True), (None, 25, False), (0, 22, True)]
)
def test_scans_at_different_temperatures(before, after, told):
    result = analyse(bowl(temperature_c=before), bowl(100, temperature_c=after, **FILM))
    assert (codes(result) == ["temperatures_differ"], result.trusted) == (told, True)
    assert result.scans["post"]["temperature_c"] == after


@pytest.mark.parametrize(("step", "advice"), [("anneal", "--film-change treated"), ("metal", "for a stack")])
def test_an_anneal_gets_no_advice_that_is_meant_for_a_stack(step, advice):
    post = bowl(step=step)
    setup = set_up(None, post.header, Choices(), RecipeBook(), "test")
    assert advice in with_fitting_advice(Caution("earlier_film", "Advice for a stack."), bowl(), post, setup).message
