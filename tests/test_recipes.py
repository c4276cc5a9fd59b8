import pytest

from waferstress.inputs import ThicknessMap
from waferstress.recipes import Choices, Recipe, RecipeBook, set_up
from waferstress.scan import Header
from waferstress.substrates import BUILT_IN, Substrate, find_substrate

BOOK = RecipeBook(
    {"default": Recipe(substrate="Si(100)", algorithm="B2"), "oxide": Recipe(film_thickness_tolerance="2%")},
    Choices(algorithm="B1"),
)


def setup(pre=None, post=None, book=BOOK, **given):
    return set_up(Header(**pre or {}), Header(**post or {}), Choices(**given), book, "command line")


def test_a_value_comes_from_the_first_in_line():
    found = [
        setup({"algorithm": "B31"}, {"algorithm": "A"}, algorithm="b32"),
        setup({"algorithm": "B31"}, {"algorithm": "A"}),
        setup({"algorithm": "B31"}),
        setup(),
        setup(post={"recipe": "Oxide"}),
    ]
    assert [one.inputs.algorithm for one in found] == ["B32", "A", "B31", "B2", "B1"]
    origins = ["command line", "post scan", "pre scan", "recipe default", "settings"]
    assert [one.origins["algorithm"] for one in found] == origins


def test_the_film_thickness_never_comes_from_the_pre_scan():
    assert setup({"film_thickness": 1e-6}).inputs.film_thickness is None


def test_the_pre_scans_header_beats_the_post_scans_file_name():
    assert setup({"lot": "header"}, {"lot": "name", "origins": {"lot": "file name"}}).lot == "header"


def test_a_named_recipe_takes_nothing_from_the_default():
    assert setup(post={"recipe": "oxide"}).inputs.substrate is None


def test_a_tolerance_can_be_a_share_of_the_thickness():
    inputs = setup(post={"recipe": "oxide", "film_thickness": 500e-9}).inputs
    assert inputs.film_thickness_tolerance == pytest.approx(10e-9)


@pytest.mark.parametrize(
    ("pre", "post", "codes"),
    [
        ({}, {"recipe": "oxyde"}, ["unknown_recipe"]),
        ({"substrate_thickness": 525e-6}, {"substrate_thickness": 675e-6}, ["scans_disagree"]),
        ({"substrate": "Si(100)"}, {"substrate": "Si(111)"}, ["scans_disagree"]),
        ({"substrate": "si 100"}, {"substrate": "Si(100)"}, []),
    ],
)
def test_doubtful_inputs_are_warned_of(pre, post, codes):
    assert [warning.code for warning in setup(pre, post).warnings] == codes


def test_a_scans_unknown_substrate_is_not_replaced_by_the_recipes():
    found = setup(post={"substrate": "Si"})
    assert (found.inputs.substrate, found.warnings[0].code) == (None, "unknown_substrate")


def test_the_table_gives_the_published_moduli():
    moduli = [substrate.biaxial_modulus / 1e9 for substrate in BUILT_IN]
    assert moduli == pytest.approx([180.4, 229.2, 140.5, 124.5, 94.9, 611, 602, 88.0, 78.4], rel=1e-3)
    assert find_substrate("Si(100)").stiffness == pytest.approx((169.8e9, 10.6e9, 50.9e9), abs=0.05e9)


def test_a_users_substrate_hides_the_built_in_one():
    own = Substrate("si 100", 180.5e9)
    assert find_substrate("Si(100)", [own]) is own


def test_a_measured_thickness_outranks_the_header_and_yields_to_a_person():
    def settled(**given):
        above = {"ellipsometer": Choices(film_thickness_map=ThicknessMap("m", "", (0, 1), (0, 0), (4e-7, 6e-7)))}
        found = set_up(None, Header(film_thickness=1e-6), Choices(**given), BOOK, "person", above=above)
        return found.inputs.film_thickness, found.origins["film_thickness"], bool(found.inputs.film_thickness_map)

    assert settled() == (5e-7, "ellipsometer", True)
    assert settled(film_thickness="250 nm") == (2.5e-7, "person", False)


def test_a_later_thickness_ends_an_earlier_map():
    earlier = Choices(film_thickness_map=ThicknessMap("m", "", (0,), (0,), (4e-7,)))
    assert earlier.then(Choices(film_thickness="1 um")).stated() == {"film_thickness": 1e-6}


def test_a_coupons_recipe_outranks_the_diameter_that_the_tool_always_writes():
    book = RecipeBook({"default": Recipe(sample_size="10 x 10 mm")})
    coupon = setup(post={"wafer_diameter": 0.1}, book=book).inputs
    wafer = setup(book=book, wafer_diameter="100 mm").inputs
    assert (coupon.sample_size, coupon.wafer_diameter, wafer.sample_size) == ((0.01, 0.01), None, None)


def test_a_sources_repeatability_comes_between_the_recipe_and_the_settings():
    book = RecipeBook({"Fine": Recipe(repeatability="1e-5 /m")}, Choices(repeatability="3e-5 /m"))
    below = {"source flx": Choices(repeatability="2e-5 /m")}
    found = [set_up(None, Header(recipe="x"), Choices(), book, "", below=below, recipe=name) for name in ("FINE", None)]
    assert [one.origins["repeatability"] for one in found] == ["recipe Fine", "source flx"]
