from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.scans import DAY
from waferstress.pairing.manager import pair_scans
from waferstress.pairing.similar import similar_ids
from waferstress.pairing.values import KnownScan, Rules

RULES = {"layers": Rules(reference="previous"), "cross": Rules(angles=(0.0, 90.0))}


def known(name, hour, wafer="W01", **labels):
    phase = "pre" if name.startswith("pre") else "post"
    return KnownScan(name, wafer, phase, DAY + timedelta(hours=hour), **labels)


def run(*scans, by_hand=()):
    return pair_scans(scans, lambda recipe: RULES.get(recipe, Rules()), by_hand)


def pairs(*scans, **options):
    """{post ids: pre ids}"""
    found, _ = run(*scans, **options)
    return {"+".join(s.id for s in pair.post): "+".join(s.id for s in pair.pre) for pair in found}


def waiting(*scans, **options):
    return {wait.scan.id: wait.reason for wait in run(*scans, **options)[1]}


def warnings(*scans):
    return {pair.post[0].id: [warning.code for warning in pair.warnings] for pair in run(*scans)[0]}


def test_a_post_scan_takes_the_latest_earlier_pre_scan():
    scans = known("pre1", 1), known("pre2", 2), known("post", 3), known("pre3", 4)
    assert pairs(*scans) == {"post": "pre2"}
    assert list(waiting(*scans)) == ["pre3"]


def test_ids_match_regardless_of_case_and_surrounding_spaces():
    assert pairs(known("pre", 1, " w01 "), known("post", 2, "W01")) == {"post": "pre"}


@pytest.mark.parametrize(
    ("before", "after"),
    [({"wafer": "07"}, {"wafer": "7"}), ({"lot": "A"}, {"lot": "B"}), ({"step": "oxide"}, {"step": "metal"})],
)
def test_other_wafers_lots_and_steps_never_pair(before, after):
    assert set(waiting(known("pre", 1, **before), known("post", 2, **after))) == {"pre", "post"}


@pytest.mark.parametrize("label", ["lot", "step"])
def test_a_label_on_one_side_only_is_no_obstacle(label):
    assert pairs(known("pre", 1, **{label: "A"}), known("post", 2)) == {"post": "pre"}
    assert pairs(known("pre", 1), known("post", 2, **{label: "A"})) == {"post": "pre"}


def test_one_id_in_two_lots_is_two_wafers():
    scans = known("preA", 1, lot="A"), known("preB", 2, lot="B"), known("postA", 3, lot="a"), known("postB", 4, lot="B")
    assert pairs(*scans) == {"postA": "preA", "postB": "preB"}


@pytest.mark.parametrize(
    "scans",
    [
        (known("preA", 1, lot="A"), known("preB", 2, lot="B"), known("post", 3)),
        (known("preA", 1, step="A"), known("preB", 2, step="B"), known("post", 3)),
        (known("pre1", 1), known("pre2", 1), known("post", 3)),
        (known("preA", 1, lot="A"), known("preB", 1, lot="B"), known("pre", 2), known("post", 3, lot="A")),
        (known("pre", 1), known("post", 2, lot="A"), known("postB", 3, lot="B")),
    ],
)
def test_an_ambiguous_post_scan_waits_and_says_why(scans):
    assert pairs(*scans) == {}
    assert waiting(*scans)["post"].startswith("Ambiguous")


def test_a_finished_step_makes_no_ambiguity():
    scans = known("preA", 1, step="A"), known("post1", 2), known("preB", 3, step="B"), known("post2", 4)
    assert pairs(*scans) == {"post1": "preA", "post2": "preB"}


def test_pre_scans_that_never_name_a_lot_serve_one_lot_after_another():
    scans = known("pre1", 1), known("postA", 2, lot="A"), known("pre2", 3), known("postB", 4, lot="B")
    assert pairs(*scans) == {"postA": "pre1", "postB": "pre2"}


def test_a_remeasurement_has_its_own_result():
    scans = known("pre", 1), known("post1", 2), known("post2", 3)
    assert pairs(*scans) == {"post1": "pre", "post2": "pre"}
    assert warnings(*scans) == {"post1": [], "post2": []}


def test_a_second_layer_against_the_bare_wafer_is_warned_of():
    scans = known("pre", 1), known("post1", 2, step="oxide"), known("post2", 3, step="metal")
    assert warnings(*scans) == {"post1": [], "post2": ["earlier_film"]}


def test_a_recipe_makes_the_previous_layer_the_reference_but_not_a_remeasured_one():
    posts = [known(f"post{n}", n, step=step) for n, step in enumerate(("oxide", "metal", "metal"), start=1)]
    scans = known("pre", 0, recipe="layers"), *posts
    assert pairs(*scans) == {"post1": "pre", "post2": "post1", "post3": "post1"}


def test_a_lone_pair_is_paired_against_its_file_times_with_a_warning():
    pre, post = known("pre", 2, time_is_stated=False), known("post", 1, time_is_stated=False)
    assert warnings(pre, post) == {"post": ["order_unknown"]}
    assert pairs(pre, post, known("pre2", 3, time_is_stated=False)) == {}


def test_a_choice_between_files_that_were_copied_together_is_warned_of():
    def run_of(hours):
        names = ("post1", "pre1", "post2", "pre2")
        return [known(name, index * hours, time_is_stated=False) for index, name in enumerate(names)]

    assert warnings(*run_of(1e-5)) == {"post2": ["order_unknown"]}
    assert warnings(*run_of(1)) == {"post2": []}


def test_where_only_days_are_stated_the_next_layers_pre_scan_does_not_take_over():
    assert "same time" in waiting(known("pre1", 0), known("post", 24), known("pre2", 24))["post"]
    daily = known("pre1", 0), known("post1", 0), known("pre2", 24), known("post2", 24)
    assert pairs(*daily) == {"post1": "pre1", "post2": "pre2"}


def test_stated_times_in_the_wrong_order_do_not_pair():
    assert "dated after it" in waiting(known("pre", 2), known("post", 1))["post"]


def test_a_choice_by_hand_beats_the_rules_and_follows_a_file_that_grew():
    scans = known("pre-typo", 1, "W0I"), known("pre", 2), known("post", 3, former_ids=frozenset({"half"}))
    assert pairs(*scans, by_hand=[("pre-typo", "half")]) == {"post": "pre-typo"}
    assert pairs(*scans, by_hand=[("pre-typo", "post"), ("pre", "post")]) == {"post": "pre"}


def lines(name, hour, angles=(0, 90), **labels):
    return [known(f"{name}{angle}", hour + angle / 1000, angle_deg=angle, **labels) for angle in angles]


@pytest.mark.parametrize(("name", "is_bare"), [("T_post_150.txt", True), ("T_post_150deg.txt", False), ("", False)])
def test_a_line_without_a_pre_scan_asks_whether_a_bare_number_was_a_temperature(name, is_bare):
    post = replace(known("post", 2, angle_deg=150.0), name=name)
    reason = waiting(known("pre", 1, angle_deg=0.0), post)["post"]
    assert "an angle of 150 degrees" in reason
    assert ("150C" in reason) == is_bare


def test_without_a_list_of_angles_each_pairs_on_its_own():
    assert pairs(*lines("pre", 1), *lines("post", 2)) == {"post0": "pre0", "post90": "pre90"}


def test_listed_angles_join_once_all_are_there():
    pre, post = lines("pre", 1), lines("post", 2, recipe="cross")
    assert pairs(*pre, *post) == {"post0+post90": "pre0+pre90"}
    assert "90" in waiting(*pre, post[0])["post0"]
    assert set(waiting(pre[0], *post)) == {"pre0", "post0", "post90"}


def test_each_visit_to_the_tool_joins_by_itself():
    scans = *lines("pre", 1), *lines("postA", 2, recipe="cross"), *lines("postB", 3, recipe="cross")
    assert pairs(*scans) == {"postA0+postA90": "pre0+pre90", "postB0+postB90": "pre0+pre90"}


def test_a_missing_line_is_not_taken_from_another_visit():
    first = *lines("preA", 1), *lines("postA", 2, recipe="cross")
    assert list(pairs(*first, *lines("preB", 3, [0]), *lines("postB", 4, recipe="cross"))) == ["postA0+postA90"]
    cut_short = *lines("preA", 1), *lines("postA", 2, [90], recipe="cross")
    assert pairs(*cut_short, *lines("preB", 3), *lines("postB", 4, [0], recipe="cross")) == {}
    assert pairs(*cut_short, *lines("preB", 3), *lines("postB", 4, recipe="cross")) == {
        "postB0+postB90": "preB0+preB90"
    }


def test_a_line_left_over_from_last_week_joins_nothing():
    old = *lines("pre", 1), *lines("postA", 2, recipe="cross"), *lines("postB", 3, [90], recipe="cross")
    assert list(pairs(*old, *lines("postC", 200, recipe="cross"))) == ["postA0+postA90", "postC0+postC90"]
    slow = *lines("pre", 1), *lines("post", 2, [0], recipe="cross"), *lines("post", 30, [90], recipe="cross")
    assert warnings(*slow) == {"post0": ["lines_far_apart"]}


def test_a_whole_post_scan_joins_its_pre_files():
    assert pairs(*lines("pre", 1), known("post", 2, recipe="cross")) == {"post": "pre0+pre90"}


any_scan = st.builds(
    known,
    st.sampled_from(["pre", "post"]),
    st.integers(0, 5),
    st.sampled_from(["W01", "w01", "W02"]),
    lot=st.sampled_from([None, "A", "B"]),
    step=st.sampled_from([None, None, "1", "2"]),
    recipe=st.sampled_from([None, *RULES]),
    angle_deg=st.sampled_from([None, 0.0, 90.0]),
    time_is_stated=st.booleans(),
)


@pytest.mark.slow
@settings(max_examples=400)
@given(st.lists(any_scan, max_size=12), st.randoms(use_true_random=False))
def test_order_makes_no_difference_and_every_post_scan_is_accounted_for(scans, random):
    scans = [replace(scan, id=f"{scan.phase}{index}") for index, scan in enumerate(scans)]
    found, waits = run(*scans)
    assert run(*random.sample(scans, len(scans))) == (found, waits)
    told_of = [scan.id for pair in found for scan in pair.post] + [w.scan.id for w in waits if w.scan.phase == "post"]
    assert sorted(told_of) == sorted(scan.id for scan in scans if scan.phase == "post")
    for pair in found:
        assert len({scan.wafer_id.upper() for scan in pair.pre + pair.post}) == 1
        assert len({scan.lot for scan in pair.pre + pair.post} - {None}) <= 1


def test_similar_ids_put_the_likely_typing_mistake_first():
    assert similar_ids("W0I", ["W02", "W01", "lot-monitor"])[0] == "W01"
    assert similar_ids("7", ["07", "X"]) == ["07"]
    assert similar_ids("W01", ["monitor"]) == []
