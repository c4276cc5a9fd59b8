import pytest

from waferstress.units import format_length, length_unit, parse_length, parse_modulus, parse_temperature


@pytest.mark.parametrize(
    "text", ["500 nm", "0.5um", "0,5 µm", ".5 μm", "0.5 Microns", "5000A", "5000 Å", "5 kÅ", "5e-7 m", "0.0005 MM"]
)
def test_one_length_in_many_spellings_is_one_float(text):
    assert parse_length(text) == 500e-9


def test_inches_and_mils():
    assert parse_length('4"') == parse_length("4 inches") == parse_length("4000 mils") == 0.1016


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("500", "no unit"),
        ("500 ms", "unknown unit"),
        ("5,000 A", "thousands"),
        ("thick", "not a number"),
        ("1e999 m", "not a number"),
        ("", "not a number"),
    ],
)
def test_what_is_no_length(text, words):
    with pytest.raises(ValueError, match=words):
        parse_length(text)


def test_words_that_are_no_unit_of_length():
    assert [length_unit(word) for word in ("", "s", "as", "MPa", "deg")] == [None] * 5


def test_moduli():
    assert parse_modulus("180.4 GPa") == parse_modulus("180400mpa") == 180.4e9
    with pytest.raises(ValueError, match="unknown unit"):
        parse_modulus("180 psi")


def test_lengths_are_shown_in_a_fitting_unit():
    assert [format_length(metres) for metres in (0.1, 525e-6, 5e-7)] == ["100 mm", "525 um", "500 nm"]


@pytest.mark.parametrize(
    "text",
    [
        *("1,500.5 um", "1.500,5 um", "1 500.5 um", "1\u202f500,5um", "1'500.5 um", "1,500,500 nm", "1.500.500 nm"),
        *(
            "1500.5±25 um",
            "1500.5 um ± 25 um",
            "(1500.5 +/- 25) um",
            "1500.5 um +-5%",
            "1500.5 (±25) um",
            "1500.5um (±2%)",
        ),
    ],
)
def test_thousands_marks_and_tolerances(text):
    assert parse_length(text) == 1500.5e-6


@pytest.mark.parametrize("text", ["15 00.5 um", "1,50.5 um", "500-550 um", "500 550", "±25 um", "500±25", "500±5%"])
def test_what_only_looks_like_them(text):
    with pytest.raises(ValueError, match=r"unit"):
        parse_length(text)


def test_temperatures():
    assert {parse_temperature(text) for text in ("25C", "25 °C", "25℃", "298.15 K", "77 deg F", "25,0 Celsius")} == {25}
    for text in ("25", "25 um", "-1 K", "5000 C"):
        with pytest.raises(ValueError, match=text):
            parse_temperature(text)
