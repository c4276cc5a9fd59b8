"""One film through its deposition, treatments and removal; and a wafer that was never scanned bare."""

import pytest

from tests.fab import codes
from tests.scans import scan


def numbers(fab):
    return [
        (round(r["stress_mpa"]["mean"]), r["stress_change_mpa"] and round(r["stress_change_mpa"]), r["quantity"])
        for r in fab.results()
    ]


def as_pre(data):
    return data.replace(b"phase: post", b"phase: pre")


def bare_again(hour, **header):
    return scan("W1", "pre", hour, **header).replace(b"phase: pre", b"phase: post")


@pytest.mark.slow
def test_each_step_follows_from_the_last_without_more_pre_scans(fab):
    fab.configure('[recipes.rta]\nfilm_change = "treated"')
    fab.take("0.csv", scan("W1", "pre", 1, step="oxide"))
    fab.take("1.csv", scan("W1", "post", 2, mpa=-300, step="oxide"))
    fab.take("2.csv", scan("W1", "post", 3, mpa=-100, step="anneal 1", recipe="rta", film_thickness=""))
    fab.take("3.csv", scan("W1", "post", 4, mpa=-50, step="anneal 2", recipe="rta", film_thickness=""))
    fab.take("4.csv", bare_again(5, step="strip", film_change="removed"))
    assert numbers(fab) == [(-300, None, "stress"), (-100, 200, "stress"), (-50, 50, "stress"), (-50, None, "stress")]
    assert [codes(result) for result in fab.results()] == [[]] * 4

    fab.command("reprocess", "W1", "--film-thickness", "1um")
    assert [stress for stress, *_ in numbers(fab)] == [-150, -50, -25, -25]
    fab.take("5.csv", scan("W1", "post", 6, mpa=120, step="oxide", film_thickness="500.1 nm"))
    assert "earlier_film" not in codes(fab.results()[-1])


def test_without_the_bare_wafer_it_is_plainly_a_change_until_that_scan_arrives(fab):
    fab.take("W1_pre_anneal.csv", as_pre(scan("W1", "post", 5, mpa=-300)))
    fab.take("W1_post_anneal.csv", scan("W1", "post", 7, mpa=-100, film_change="treated"))
    assert numbers(fab) == [(200, 200, "stress_change")]
    fab.take("W1_pre.csv", scan("W1", "pre", 1))
    assert (numbers(fab), codes(fab.results()[0]), fab.status()["waiting"]) == ([(-100, 200, "stress")], [], [])


def test_an_anneal_is_not_advised_to_be_taken_for_a_layer(fab):
    fab.take_wafer("W1", step="oxide", mpa=-300)
    fab.take("0.csv", scan("W1", "pre", 8))
    fab.command("withdraw", "pre.csv")
    fab.take("2.csv", scan("W1", "post", 16, mpa=-100, step="anneal"))
    messages = " ".join(warning["message"] for warning in fab.results()[-1]["warnings"])
    assert "previous" not in messages
    assert "--film-change treated" in messages


@pytest.mark.parametrize("asked_by", ["recipe", "reprocess"])
def test_a_flat_wafer_is_assumed_only_until_the_pre_scan_arrives(fab, asked_by):
    fab.configure("[analysis]\nassume_flat = true" if asked_by == "recipe" else "")
    fab.take("post.csv", scan("W1", "post"))
    if asked_by == "reprocess":
        [waiting] = fab.status()["waiting"]
        assert waiting["radius_m"] == pytest.approx(-(0.045**2) / 2 / waiting["bow_um"] * 1e6, rel=0.2)
        fab.command("reprocess", "W1", "--assume-flat")
    assert "no_pre_scan" in codes(fab.results()[0])
    fab.take("pre.csv", scan("W1", "pre"))
    assert (fab.stresses(), codes(fab.results()[0]), fab.results()[0]["revision"]) == ([("W1", 200)], [], 2)
