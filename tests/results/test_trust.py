import json
import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from tests.results.bowls import bowl
from waferstress.inputs import Caution, Confirmation, Revision
from waferstress.recipes import Choices, Recipe, RecipeBook, set_up
from waferstress.results.build import make_result
from waferstress.results.trust import DOUBTING_CODES, doubts, is_trusted

ROOT = Path(__file__).parents[2]
NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)


def document(post, book=None, **changes):
    setup = set_up(bowl().header, post.header, Choices(), book or RecipeBook(), "test")
    return make_result(bowl(), post, replace(setup, **changes), Revision("id", NOON, by="kim")).to_dict()


def test_a_confirmation_holds_for_the_warnings_that_it_saw():
    post = bowl(100, step="strip", film_thickness=500e-9)
    confirmation = Confirmation("kim", NOON, ("film_change_unclear",))
    assert not is_trusted(document(post))
    confirmed = document(post, confirmation=confirmation)
    assert is_trusted(confirmed)
    assert [doubt["code"] for doubt in doubts(confirmed)] == confirmed["confirmed"]["codes"]
    assert (confirmed["confirmed"]["by"], confirmed["changed_by"]) == ("kim", "kim")
    assert not is_trusted(document(post, confirmation=confirmation, warnings=(Caution("same_scan", ""),)))


def test_an_unknown_recipe_matters_when_the_default_lends_a_thickness():
    book = RecipeBook({"Default": Recipe(film_thickness="1 um")})
    assert not is_trusted(document(bowl(100, recipe="oxyde"), book))
    assert is_trusted(document(bowl(100, recipe="oxyde", film_thickness=500e-9), book))


def test_a_result_of_the_first_release_is_judged_by_its_warnings():
    stored = json.loads(next(ROOT.glob("tests/stored/format-1/results/W01/*/result.json")).read_bytes())
    assert is_trusted(stored | {"warnings": [{"code": "spikes", "message": ""}]})
    assert not is_trusted(stored | {"warnings": [{"code": "pre_scan_mismatch", "message": ""}]})


def test_the_manual_lists_just_the_codes_that_cost_trust():
    manual = (ROOT / "docs/results.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (?:Of the wrong|Wrong) .*", manual, re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == DOUBTING_CODES
