"""Every move's change in cost against a recomputed one, and the rules that keep moves."""

import numpy as np
import pytest

import hybridsched
from hybridsched.core import changeovers
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.neighbours import nearest
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.common import tabu_memory as memory
from hybridsched.heuristics.common.acceptance import Metropolis, greedy_rule, temperature_for
from hybridsched.heuristics.common.annealing import anneal
from hybridsched.heuristics.common.local_search import LocalSearch, SearchData, wander
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.idle import routes as rota
from hybridsched.heuristics.idle.routes import BEST, CURRENT
from hybridsched.heuristics.tour import chained_lk as tour
from hybridsched.heuristics.tour.lin_kernighan import wake_all
from hybridsched.heuristics.tour.population import breed, new_nursery, new_population
from hybridsched.runtime.budget import Budget
from hybridsched.survey.checker import judge
from tests.oracles.orders import Case, case


def walker_for(given):
    costs = changeovers.new_changeovers(given.problem)
    landscape = SearchData(given.problem, costs, nearest(given.problem, costs, 5))
    return LocalSearch.start(landscape, given.incumbent().best.schedule)


def current(walker):
    walk = walker.walk
    if isinstance(walk, rota.Rota):
        return Schedule(walk.line[rota.SESSION, 1:-1].copy(), walk.grid[0, 1:-1].copy())
    return assign(
        walker.problem, tour.order_of(walk.ring.order[:: -1 if walk.ring.marks[0] else 1])
    )


def links_of(walker):
    cycle = [*current(walker).order.tolist(), walker.problem.depot]
    return {frozenset(pair) for pair in zip(cycle, np.roll(cycle, 1).tolist(), strict=True)}


@pytest.mark.parametrize("seed", range(120))
def test_every_change_in_cost_equals_the_recomputed_one(seed, monkeypatch):
    if seed % 5 == 0:
        monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    given = case(seed, sessions=(1, 4) if seed % 4 == 0 else (5, 40), size=(1, 5), stations=(6, 30))
    walker, rng = walker_for(given), new_rng(seed)
    for move in range(150):
        # Every move is kept at first. Later ones are mostly dropped, which must leave no trace.
        heat = greedy_rule()._replace(temperature=1e30 if move < 100 else 0.0)
        wander(walker.walk, walker.scores, rng, heat, memory.NO_TABU, 1)
        assert walker.scores[CURRENT] == schedule_cost(given.problem, current(walker))
    for schedule, score in ((current(walker), CURRENT), (walker.best(), BEST)):
        verdict = judge(given.network, given.problem.to_plan(schedule), given.rules)
        assert verdict.valid
        assert verdict.cost == pytest.approx(given.problem.in_units(int(walker.scores[score])))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("search", [anneal, tabu_search])
def test_a_search_alone_reaches_the_optimum(search, seed):
    given = case(seed)
    incumbent, budget = (
        given.incumbent(),
        Budget(iterations=30_000 if given.problem.has_idle else 500),
    )
    search(walker_for(given), incumbent, budget, new_rng(seed))
    assert incumbent.cost == given.whole_optimum


def test_a_broken_link_comes_back_only_after_its_tenure_or_by_aspiration():
    given = case(2, idle=True, sessions=(30, 30), stations=(20, 20), size=(3, 3))
    walker, rng = walker_for(given), new_rng(0)
    tabu = memory.new_tabu_memory(30, candidates=30, tenure=8, penalty=0.0)
    broken_at, before, uphill, aspired = {}, links_of(walker), 0, 0
    for _ in range(20_000):
        (cost, best), step = walker.scores, tabu.state[memory.STEP]
        wander(walker.walk, walker.scores, rng, greedy_rule(), tabu, 1)
        if tabu.state[memory.STEP] > step:
            after = links_of(walker)
            if any(step - broken_at.get(link, -99) < 8 for link in after - before):
                assert walker.scores[CURRENT] < best
                aspired += 1
            broken_at |= dict.fromkeys(before - after, step)
            before, uphill = after, uphill + (walker.scores[CURRENT] > cost)
    assert uphill > 0
    assert aspired > 0


def test_frequency_memory_spreads_the_search_over_more_links():
    given = case(2, idle=True, sessions=(15, 15), stations=(20, 20), size=(3, 3))

    def busiest_links_share(penalty):
        walker, tabu = walker_for(given), memory.new_tabu_memory(15, 100, 2, penalty)
        wander(walker.walk, walker.scores, new_rng(0), greedy_rule(), tabu, 200_000)
        return np.sort(tabu.made)[-10:].sum() / tabu.made.sum()

    assert busiest_links_share(100.0 * given.incumbent().cost) < busiest_links_share(0.0) / 1.5


def test_the_temperature_gives_the_wanted_acceptance():
    # exp(-10 / T) = 0.05 at T = 10 / ln 20.
    heat = Metropolis(0.0, np.array([10, 10, 0]))
    assert temperature_for(heat, 0.05) == pytest.approx(10 / np.log(20), rel=0.01)


@pytest.mark.parametrize("seed", range(60))
def test_bred_tours_are_tours_and_cost_what_is_claimed(seed, monkeypatch):
    if seed % 5 == 0:
        monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    problem = case(seed, idle=False, sessions=(3, 60), stations=(6, 40)).problem
    costs, random = changeovers.new_changeovers(problem), np.random.default_rng(seed)
    # A single neighbour often leaves no way to join a subtour but the last resort.
    near = nearest(problem, costs, 1 if seed % 3 == 0 else 5).after
    tours = new_population(costs, [random.permutation(problem.sessions + 1) for _ in range(6)])
    nursery, before = (
        new_nursery(costs, near, problem.symmetric, new_rng(seed)),
        tours.costs.copy(),
    )
    for _ in range(15):
        breed(tours, nursery, random.permutation(6))
        assert (np.sort(tours.cycles) == np.arange(problem.sessions + 1)).all()
        recounted = new_population(costs, list(tours.cycles))
        assert (tours.costs == recounted.costs).all()
        assert (np.sort(tours.census) == np.sort(recounted.census)).all()
    assert (tours.costs <= before).all()
    assert tours.costs.sum() < before.sum() or np.ptp(before) == 0


def test_a_descent_longer_than_the_journal_stops_within_it():
    problem = Case(hybridsched.generate(1000, 2500), {}).problem
    costs, nodes = changeovers.new_changeovers(problem), np.arange(2501)
    near = nearest(problem, costs, 5)
    for seed in range(20):
        walk = tour.new_tour(costs, near, True)
        guarded = np.full((len(walk.ring.journal) + 50, 3), -1)
        walk = walk._replace(ring=walk.ring._replace(journal=guarded[:-50]))
        scores = np.full(2, tour.load(walk, np.random.default_rng(seed).permutation(2500)))
        wake_all(walk.chains, nodes)
        wander(walk, scores, new_rng(0), greedy_rule(), memory.NO_TABU, 1)
        assert (guarded[-100:-50] >= 0).any()
        assert (guarded[-50:] == -1).all()
