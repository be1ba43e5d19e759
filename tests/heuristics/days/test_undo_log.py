"""The three versions of a timed solution."""

import numpy as np
import pytest

from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.local_search import BEST, CURRENT, Rule
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.days.search import DaySearch
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.solver.days.construction import offer_order
from hybridsched.survey.rules import Rules
from tests.oracles.days import Campaign


@pytest.mark.parametrize("seed", range(300, 312))
def test_the_search_returns_to_its_best_version_and_goes_on_from_it(seed):
    campaign = Campaign(seed, sessions=(7, 12))
    problem = Problem.of(campaign.network, Rules.of(campaign.network, **campaign.options))
    data, incumbent = DayData(problem), Incumbent(problem, Budget().stop)
    offer_order(data, incumbent, np.arange(problem.sessions), "as listed")
    if not incumbent.has_plan:
        pytest.skip("this campaign has no obvious plan to start from")
    search, rng = DaySearch(data, incumbent), new_rng(seed, 0)
    for _ in range(5):
        # The temperature is high enough for the current version to leave the best one.
        search.run(rng, Rule(temperature=50.0), 200)
        best = search.plan_cost(BEST)
        search.return_to_best()
        totals = search.solution.totals
        assert totals.cost == search.solution.nodes.cost[: search.solution.heads_end].sum() == best
        assert search.costs[CURRENT] == best + search.solution.day_cost * totals.days
