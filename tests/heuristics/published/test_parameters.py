"""The parsing of a method's parameters."""

import pytest

from hybridsched import InputError, solve
from tests.heuristics.published.support import SEYCHELLES


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("gps-ts", {"tenur": 3}, 'no parameter "tenur".*Did you mean "tenure"'),
        ("gps-ts", {"tenure": "2.5"}, "must be a whole number"),
        ("gps-sa", {"cooling": 1}, "must be a number from 0 to 0.999999"),
        ("gps-sa", {"rule": "warm"}, "must be acceptance or largest"),
        ("auto", {"tenure": 3}, "it has none"),
    ],
)
def test_bad_parameters(method, parameters, message):
    with pytest.raises(InputError, match=message):
        solve(SEYCHELLES, method=method, parameters=parameters)
