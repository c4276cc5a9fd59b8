"""Whose pre scan a post scan takes, and when that is doubted."""

from datetime import UTC, datetime, timedelta

import pytest

from waferstress.pairing.manager import pair_scans
from waferstress.pairing.names import film_words
from waferstress.pairing.values import KnownScan, Rules

START = datetime(2026, 3, 2, tzinfo=UTC)


def known(name, hour, **more):
    phase = "post" if "post" in name.rpartition("/")[2] else "pre"
    return KnownScan(name, "W1", phase, START + timedelta(hours=hour), name=name, **more)


def outcome(*scans, rules=None):
    """For the last post scan: its pre scan, and whether that is doubted."""
    pairs, _ = pair_scans(scans, lambda _: rules or Rules())
    pair = max(pairs, key=lambda pair: pair.post[0].time)
    return pair.pre[0].id, "pre_scan_doubtful" in [warning.code for warning in pair.warnings]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("2026-03-02", "2026-03-03"),
        ("2026/02/28", "2026/03/01"),
        ("20260228", "20260301"),
        ("28.02.2026", "01.03.2026"),
        ("February 2026", "March 2026"),
        ("28Feb26", "01Mar26"),
        ("week 9", "week 10"),
        ("pre", "post"),
        ("Before deposition", "After deposition"),
        ("ann/pre", "ann/post"),
        ("ann/2026-03-02_pre", "ann/2026-03-03 14.00"),
        ("2026-03-02/ann", "2026-03-03/ann"),
        ("ann", "ann/oxide run"),
        ("W1_pre", "W1_post"),
    ],
)
def test_folders_by_date_or_by_phase_are_nobodys(before, after):
    assert outcome(known(f"{before}/pre", 0), known(f"{after}/post", 5)) == (f"{before}/pre", False)


@pytest.mark.parametrize(("ours", "theirs"), [("a", "b"), ("user1", "user2"), ("2026-03-02/a", "2026-03-02/b")])
def test_ones_own_folder_goes_first_and_anothers_is_doubted(ours, theirs):
    own, other, post = known(f"{ours}/pre", 0), known(f"{theirs}/pre", 1), known(f"{ours}/post", 5)
    assert outcome(own, other, post) == (own.id, False)
    assert outcome(other, post) == (other.id, True)
    assert outcome(own, other, known("post", 5)) == (other.id, True)
    assert outcome(own, post, known(f"{theirs}/pre", 6), known(f"{ours}/post again", 7)) == (own.id, False)


def test_ones_own_operator_goes_first_but_not_with_a_wafer_that_is_finished():
    ann, bob = known("pre 1", 0, operator="Ann"), known("pre 2", 3, operator="Bob")
    assert outcome(ann, bob, known("post", 5, operator="ann")) == (ann.id, False)
    assert outcome(ann, known("post 1", 1, operator="Ann"), bob, known("post", 5, operator="Ann")) == (bob.id, True)


def test_a_second_pre_scan_is_a_rescan_only_if_its_shape_is_the_same():
    first, post = known("pre 1", 0, curvature=0.004), known("post", 5, curvature=0.016)
    assert outcome(first, known("pre 2", 1, curvature=0.0041), post) == ("pre 2", False)
    assert outcome(first, known("pre 2", 1, curvature=0.007), post) == ("pre 2", True)


def test_the_limit_on_age():
    pre = known("pre", 0)
    assert [outcome(pre, known("post", days * 24))[1] for days in (30, 31)] == [False, True]
    assert not outcome(pre, known("post", 31 * 24), rules=Rules(max_age=timedelta(days=90)))[1]


def test_scans_that_the_first_release_read_pair_as_they_did():
    scans = [known(name, hour, rules_version=1) for name, hour in (("a/pre", 0), ("b/pre", 1), ("a/post", 2000))]
    assert outcome(*scans) == ("b/pre", False)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("S7_post_metal.csv", {"metal"}),
        ("S7_post_metal_2 - Copy.csv", {"metal"}),
        ("S7 post dep 2026-03-02 again.txt", set()),
        ("post-07.csv", set()),
        ("post_S7_90deg.csv", set()),
        ("scan0001.txt", set()),
    ],
)
def test_the_words_that_tell_films_apart(name, words):
    assert film_words(name, (), ["S7"]) == words
