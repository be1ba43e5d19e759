"""The assignment of receivers for a fixed order, against brute force."""

import random

import pytest

from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.plans import to_plan
from hybridsched.survey.plan_checker import check_plan
from tests.oracles.orders import brute_force, case


@pytest.mark.parametrize("seed", range(80))
def test_assignment_is_exact_except_for_elapsed_with_idle_receivers(seed):
    given = case(seed)
    order = random.Random(seed).sample(range(given.problem.sessions), given.problem.sessions)
    schedule = assign(given.problem, order)
    verdict = check_plan(given.network, to_plan(given.problem, schedule), given.rules)
    assert verdict.valid
    assert verdict.cost == pytest.approx(
        given.problem.in_units(schedule_cost(given.problem, schedule))
    )
    best = brute_force(given.network, given.rules, order)
    if given.problem.elapsed and given.problem.has_idle:
        assert verdict.cost >= best - 1e-9
    else:
        assert verdict.cost == pytest.approx(best)
