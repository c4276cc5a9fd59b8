"""A shared lab's habits, through the real daemon. None may give a wrong number silently."""

import os

import pytest

from tests.fab import Fab, codes
from tests.scans import DAY, scan
from tests.waiting import until

pytestmark = pytest.mark.slow
DAYS = 24


def unlabelled(wafer, phase, hour, **options):
    """A scan that only its file's name tells the wafer of."""
    return scan("", phase, hour, like=wafer, **options)


FILES = {
    "ST_pre.csv": scan("ST", "post", 9, mpa=200).replace(b"phase: post", b"phase: pre"),
    "ST_post_strip.csv": scan("ST", "pre", 14).replace(b"phase: pre", b"phase: post"),
    "BK_pre.csv": scan("BK", "pre"),
    "BK_post_backside.csv": scan("BK", "post", mpa=-200),
    "OX2_pre.csv": scan("OX2", "pre", 1),
    "OX2_post.csv": scan("OX2", "post", 3, mpa=-300),
    "OX2_pre_anneal.csv": scan("OX2", "post", 5, mpa=-300).replace(b"phase: post", b"phase: pre"),
    "OX2_post_anneal.csv": scan("OX2", "post", 7, mpa=-100),
    "a/W1_pre.csv": scan("W1", "pre", 9, like="of a"),
    "b/W1_pre.csv": scan("W1", "pre", 10, like="of b"),
    "a/W1_post.csv": scan("W1", "post", 14, like="of a"),
    "dummy_pre.csv": scan("dummy", "pre", 9, like="in August"),
    "dummy_post.csv": scan("dummy", "post", 120 * DAYS, like="in December"),
    "S7_pre.csv": scan("S7", "pre", 9),
    "S7_post.csv": scan("S7", "post", 12, mpa=-300, film_thickness=""),
    "S7_post_metal.csv": scan("S7", "post", 15, mpa=-220, film_thickness=""),
    "Q11_pre.csv": unlabelled("Q11", "pre", 9),
    "Q12_pre.csv": unlabelled("Q12", "pre", 9),
    "Q12_post.csv": unlabelled("Q11", "post", 14),
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    fab = Fab(tmp_path_factory.mktemp("lab"))
    for name, data in FILES.items():
        (fab.exports / name).parent.mkdir(exist_ok=True)
        (fab.exports / name).write_bytes(data)
        os.utime(fab.exports / name, (DAY.timestamp(),) * 2)
    with fab.daemon():
        until(lambda: fab.status()["scans"] == len(FILES) and not fab.status()["queued"], seconds=180)
        yield fab


def stress(result):
    return round(result["stress_mpa"]["mean"])


@pytest.mark.parametrize(
    ("name", "flags"),
    [("ST_post_strip.csv", ["--film-change", "removed"]), ("BK_post_backside.csv", ["--film-side", "back"])],
)
def test_a_strip_or_the_back_side(lab, name, flags):
    unsaid = lab.by_file()[name]
    assert ("film_change_unclear" in codes(unsaid), unsaid["trusted"]) == (True, False)
    lab.command("reprocess", unsaid["wafer_id"], *flags)
    said = lab.by_file()[name]
    assert (stress(said), codes(said), said["trusted"]) == (200, [], True)


def test_an_anneal(lab):
    unsaid = lab.by_file()["OX2_post_anneal.csv"]
    assert (codes(unsaid), unsaid["trusted"]) == (["film_change_unclear"], False)
    assert "OX2_post_anneal.csv" in lab.command("reprocess", "OX2", "--film-change", "treated", expect=1).stderr
    lab.command("reprocess", "--result", unsaid["result_id"], "--film-change", "treated")
    said = lab.by_file()["OX2_post_anneal.csv"]
    assert (stress(said), round(said["stress_change_mpa"]), said["quantity"]) == (-100, 200, "stress")
    assert (codes(said), stress(lab.by_file()["OX2_post.csv"])) == ([], -300)


def test_two_users_folders(lab):
    result = lab.by_file()["a/W1_post.csv"]
    assert (result["scans"]["pre"]["name"], stress(result), codes(result)) == ("a/W1_pre.csv", 200, [])
    assert "b/W1_pre.csv" in [item["name"] for item in lab.status()["waiting"]]


def test_a_name_that_is_used_again_months_later(lab):
    result = lab.by_file()["dummy_post.csv"]
    assert ("pre_scan_doubtful" in codes(result), result["trusted"]) == (True, False)


def test_one_thickness_for_two_layers(lab):
    question = lab.command("reprocess", "S7", "--film-thickness", "500nm", expect=1).stderr
    assert "S7_post.csv, 2026-03-02 12:00" in question
    assert "S7_post_metal.csv, 2026-03-02 15:00" in question
    first, second = (lab.by_file()[name] for name in ("S7_post.csv", "S7_post_metal.csv"))
    assert (first["status"], second["status"], second["trusted"]) == ("incomplete", "incomplete", False)
    lab.command("reprocess", "--result", first["result_id"], "--film-thickness", "500nm")
    lab.command("pair", "S7_post.csv", "S7_post_metal.csv")
    second = lab.by_file()["S7_post_metal.csv"]
    lab.command("reprocess", "--result", second["result_id"], "--film-thickness", "100nm")
    assert [stress(lab.by_file()[name]) for name in ("S7_post.csv", "S7_post_metal.csv")] == [-300, 400]


def test_a_file_that_is_renamed_to_another_wafer(lab):
    (lab.exports / "Q12_post.csv").rename(lab.exports / "Q11_post.csv")
    until(lambda: "Q11_post.csv" in lab.by_file() and not lab.status()["queued"])
    for name in ("Q11_post.csv", "Q12_post.csv"):
        assert ("same_scan" in codes(lab.by_file()[name]), lab.by_file()[name]["trusted"]) == (True, False)
    lab.command("withdraw", "Q12_post.csv")
    assert "Q12_post.csv" not in lab.by_file()
    assert (stress(lab.by_file()["Q11_post.csv"]), codes(lab.by_file()["Q11_post.csv"])) == (200, [])
