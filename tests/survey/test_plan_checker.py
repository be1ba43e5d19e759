"""The plan checker, on plans small enough to score by hand."""

import pytest

from hybridsched import Plan, Step, check
from tests.oracles.orders import line_network

NETWORK = line_network("ab", "ce")
FIRST, SECOND = Step("S1", {"R1": "a", "R2": "b"}), Step("S2", {"R1": "c", "R2": "e"})


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ({}, 2 + 3),
        ({"objective": "elapsed"}, 3),
        ({"base": "a"}, (0 + 1) + (2 + 3) + (2 + 4)),
        ({"base": "a", "objective": "elapsed"}, 1 + 3 + 4),
    ],
)
def test_the_cost_follows_the_objective_and_the_base(options, cost):
    verdict = check(NETWORK, Plan([FIRST, SECOND]), **options)
    assert (verdict.valid, verdict.cost) == (True, cost)


def test_each_violation_is_named():
    verdict = check(NETWORK, Plan([Step("S1", {"R1": "a", "R2": "a"})]))
    assert verdict.violations == (
        'session "S2" is missing.',
        'session "S1": no receiver is on station "b".',
        'session "S1": 2 receivers are on station "a".',
    )


def test_a_plan_with_an_unknown_station_has_no_cost():
    verdict = check(NETWORK, Plan([FIRST, Step("S2", {"R1": "c", "R2": "z"})]))
    assert (verdict.valid, verdict.cost) == (False, None)
