import pytest
from hypothesis import given
from hypothesis import strategies as st

from waferstress.reports.wording import measured, visible


@pytest.mark.parametrize(
    ("value", "uncertainty", "expected"),
    [
        (200.0312, 0.42, ("200.0", "± 0.4")),
        (20.0312, 0.142, ("20.03", "± 0.14")),
        (-312.6, 4.2, ("−313", "± 4")),
        (200.0312, 1e-9, ("200.0", "± 0.1")),
        (200.0312, 0.0, ("200.0", "± 0.1")),
        (200.0312, None, ("200.0", "")),
        (-0.004, 0.5, ("0.0", "± 0.5")),
        (0.0120349, 4e-5, ("0.01203", "± 0.00004")),
        (12345.6, 234, ("12350", "± 230")),
        (None, None, ("–", "")),
    ],
)
def test_a_value_has_the_digits_that_its_uncertainty_supports(value, uncertainty, expected):
    assert measured(value, uncertainty) == expected


@given(st.floats(249, 251), st.floats(0.01, 20))
def test_rounding_never_moves_a_value_onto_or_over_a_limit(value, uncertainty):
    shown = float(measured(value, uncertainty, (150, 250))[0])
    assert (shown > 250, shown < 250) == (value > 250, value < 250)


def test_what_cannot_be_seen_is_spelled_out():
    assert visible("a\x00\n\u202e\udcff 晶\u3000µ") == "a\\x00\\n\\u202e\\udcff 晶\u3000µ"
