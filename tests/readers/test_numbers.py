"""Numbers and angles as people write them."""

import pytest

from hybridsched.readers.numbers import parse_angle, parse_number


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
    ],
)
def test_numbers(text, mark, value):
    assert parse_number(text, "", "", mark) == value
