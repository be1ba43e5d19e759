"""Tabu search on working days: the incremental costs, checked against the checker."""

import threading
from functools import partial

import numpy as np
import pytest

import hybridsched
from hybridsched.core.day_data import DayData
from hybridsched.core.plans import to_plan
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.local_search import CURRENT
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.days.conversion import to_schedule
from hybridsched.heuristics.days.search import DaySearch
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.solver.days.construction import offer_order
from hybridsched.survey.rules import Rules
from tests.oracles.days import Campaign
from tests.oracles.field_campaigns import FieldCampaign, some_rules


@pytest.mark.parametrize("has_field_rules", [False, True])
@pytest.mark.parametrize("seed", range(300, 360))
def test_the_changes_of_moves_add_up_to_what_the_checker_finds(seed, has_field_rules):
    draw = partial(FieldCampaign, rules=some_rules(seed)) if has_field_rules else Campaign
    campaign = draw(seed, sessions=(7, 12))
    rules = Rules.of(campaign.network, **campaign.options)
    problem = Problem.of(campaign.network, rules)
    data, incumbent = DayData(problem), Incumbent(problem, threading.Event())
    offer_order(data, incumbent, np.arange(problem.sessions), "as listed")
    if not incumbent.has_plan:
        pytest.skip("this campaign has no obvious plan to start from")
    search, rng = DaySearch(data, incumbent), new_rng(seed, 0)
    for _ in range(8):
        tabu_search(search, incumbent, Budget(iterations=100), rng)
        plan = to_plan(problem, to_schedule(problem, search.solution))
        verdict = hybridsched.check(campaign.network, plan, **campaign.options)
        assert not verdict.violations
        days = search.solution.day_cost * (verdict.days or 0)
        assert problem.in_units(int(search.costs[CURRENT]) - days) == pytest.approx(verdict.cost)
