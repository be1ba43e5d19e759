"""Every move's change in cost against a recomputed one, and the rules that keep moves."""

import numpy as np
import pytest

from hybridsched.core import changeovers
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.neighbours import SearchData, nearest
from hybridsched.heuristics.common import tabu_memory as memory
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.annealing import anneal
from hybridsched.heuristics.common.cooling import temperature_for_sample
from hybridsched.heuristics.common.local_search import (
    BEST,
    CURRENT,
    Rule,
)
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.idle.search import IdleSearch
from hybridsched.runtime.budget import Budget
from hybridsched.solver.orders.search import new_local_search
from hybridsched.survey.checker import judge
from tests.heuristics.tour.test_tour import current_order
from tests.oracles.orders import case


def search_for(given):
    costs = changeovers.new_changeovers(given.problem)
    data = SearchData(given.problem, costs, nearest(given.problem, costs, 5))
    return new_local_search(data, given.incumbent().best.schedule)


def current(search):
    if isinstance(search, IdleSearch):
        return search.current_schedule()
    return assign(search.problem, current_order(search))


def edges_of(search):
    cycle = [*current(search).order.tolist(), search.problem.depot]
    return {frozenset(pair) for pair in zip(cycle, np.roll(cycle, 1).tolist(), strict=True)}


@pytest.mark.parametrize("seed", range(120))
def test_every_change_in_cost_equals_the_recomputed_one(seed, monkeypatch):
    if seed % 5 == 0:
        monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    given = case(seed, sessions=(1, 4) if seed % 4 == 0 else (5, 40), size=(1, 5), stations=(6, 30))
    search, rng = search_for(given), new_rng(seed)
    for move in range(150):
        # Every move is kept at first. Later ones are mostly dropped, which must leave no trace.
        search.run(rng, Rule(temperature=1e30 if move < 100 else 0.0), 1)
        assert search.costs[CURRENT] == schedule_cost(given.problem, current(search))
    last, incumbent = current(search), given.incumbent()
    search.offer_best(incumbent, "")
    for schedule, score in ((last, CURRENT), (incumbent.best.schedule, BEST)):
        verdict = judge(given.network, given.problem.to_plan(schedule), given.rules)
        assert verdict.valid
        assert verdict.cost == pytest.approx(given.problem.in_units(int(search.costs[score])))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("method", [anneal, tabu_search])
def test_a_search_alone_reaches_the_optimum(method, seed):
    given = case(seed)
    incumbent, budget = (
        given.incumbent(),
        Budget(iterations=30_000 if given.problem.has_idle else 500),
    )
    method(search_for(given), incumbent, budget, new_rng(seed))
    assert incumbent.cost == given.whole_optimum


def test_a_broken_edge_comes_back_only_after_its_tenure_or_by_aspiration():
    given = case(2, idle=True, sessions=(30, 30), stations=(20, 20), size=(3, 3))
    search, rng = search_for(given), new_rng(0)
    tabu = memory.new_tabu_memory(30, candidates=30, tenure=8, penalty=0.0)
    broken_at, before, uphill, aspired = {}, edges_of(search), 0, 0
    for _ in range(20_000):
        (cost, best), step = search.costs, tabu.state[memory.ITERATION]
        search.run(rng, Rule(tabu=tabu), 1)
        if tabu.state[memory.ITERATION] > step:
            after = edges_of(search)
            if any(step - broken_at.get(edge, -99) < 8 for edge in after - before):
                assert search.costs[CURRENT] < best
                aspired += 1
            broken_at |= dict.fromkeys(before - after, step)
            before, uphill = after, uphill + (search.costs[CURRENT] > cost)
    assert uphill > 0
    assert aspired > 0


def test_frequency_memory_spreads_the_search_over_more_edges():
    given = case(2, idle=True, sessions=(15, 15), stations=(20, 20), size=(3, 3))

    def busiest_edges_share(penalty):
        search, tabu = search_for(given), memory.new_tabu_memory(15, 100, 2, penalty)
        search.run(new_rng(0), Rule(tabu=tabu), 200_000)
        return np.sort(tabu.frequency)[-10:].sum() / tabu.frequency.sum()

    assert busiest_edges_share(100.0 * given.incumbent().cost) < busiest_edges_share(0.0) / 1.5


def test_the_temperature_gives_the_wanted_acceptance():
    # exp(-10 / T) = 0.05 at T = 10 / ln 20.
    temperature = temperature_for_sample(np.array([10, 10, 0]), 0.05)
    assert temperature == pytest.approx(10 / np.log(20), rel=0.01)
    assert acceptance_threshold(temperature, 0.05) == pytest.approx(10, rel=0.01)
