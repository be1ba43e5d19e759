"""Each move's change in cost against a recomputed one, and each search against brute force."""

import pytest

from hybridsched.core import changeovers
from hybridsched.core.assignment import schedule_cost
from hybridsched.core.plans import to_plan
from hybridsched.heuristics.common.annealing import anneal
from hybridsched.heuristics.common.local_search import BEST, CURRENT, Rule
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.runtime.budget import Budget
from hybridsched.survey.plan_checker import check_plan
from tests.heuristics.common.searches import current_schedule, search_for
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(120))
def test_every_change_in_cost_equals_the_recomputed_one(seed, monkeypatch):
    if seed % 5 == 0:
        monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    given = case(seed, sessions=(1, 4) if seed % 4 == 0 else (5, 40), size=(1, 5), stations=(6, 30))
    search, rng = search_for(given), new_rng(seed)
    for move in range(150):
        # Every move is accepted at first. Most later ones are rejected, which must leave no trace.
        search.run(rng, Rule(temperature=1e30 if move < 100 else 0.0), 1)
        assert search.costs[CURRENT] == schedule_cost(given.problem, current_schedule(search))
    last, incumbent = current_schedule(search), given.incumbent()
    search.offer_best(incumbent, "")
    for schedule, which in ((last, CURRENT), (incumbent.best.schedule, BEST)):
        verdict = check_plan(given.network, to_plan(given.problem, schedule), given.rules)
        assert verdict.valid
        assert verdict.cost == pytest.approx(given.problem.in_units(int(search.costs[which])))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("method", [anneal, tabu_search])
def test_each_metaheuristic_reaches_the_optimum(method, seed):
    given = case(seed)
    incumbent = given.incumbent()
    budget = Budget(iterations=30_000 if given.problem.has_idle else 500)
    method(search_for(given), incumbent, budget, new_rng(seed))
    assert incumbent.cost == given.whole_optimum
