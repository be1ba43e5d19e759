"""Numbers and angles as people write them."""

import pytest

from hybridsched import InputError
from hybridsched.readers.tables.numbers import parse_angle, parse_number


@pytest.mark.parametrize(
    "text",
    [
        "-0 30 36",
        "0°30'36\"S",
        "S0º30’36”",
        "0-30-36 S",
        "0.51 south",
        "−0,51",
        "0030.6S",
        "003036S",
        "0.51-",
        "0°30'36\"−",
        "0 -30 -36",
        "0 -30 36",
        "- 0 - 30 - 36",
    ],
)
def test_angles_keep_their_sign_at_zero_degrees(text):
    assert parse_angle(text, "latitude", "", "") == pytest.approx(-0.51)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1.234,5", None, 1234.5),
        ("1,234.5", None, 1234.5),
        ("1 234,5", None, 1234.5),
        ("1,234,567", None, 1234567),
        ("0,234", None, 0.234),
        ("1,234", "point", 1234),
        ("1,234", "comma", 1.234),
        ("1.234", "comma", 1234),
        ("1.234", None, 1.234),
        ("1.234,5-", None, -1234.5),
    ],
)
def test_numbers(text, mark, value):
    assert parse_number(text, "", "", mark) == value


@pytest.mark.parametrize("text", ["12 -30 0", "0 30 -36", "-12.5-", "12.5 30", "0 -30 N"])
def test_signs_that_contradict_each_other_are_refused(text):
    with pytest.raises(InputError):
        parse_angle(text, "latitude", "", "")


def test_a_hemisphere_between_degrees_and_minutes_is_not_an_exponent():
    assert parse_angle("0E30", "longitude", "", "") == 0.5
