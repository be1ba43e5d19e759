"""Edge assembly crossover and Lin–Kernighan descents on tours."""

import numpy as np
import pytest

import hybridsched
from hybridsched.core import changeovers
from hybridsched.core.neighbours import nearest
from hybridsched.heuristics.common.local_search import (
    Rule,
)
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.tour import chained_lk as tour
from hybridsched.heuristics.tour.lin_kernighan import activate_all
from hybridsched.heuristics.tour.population import new_eax_workspace, new_population, run_generation
from hybridsched.heuristics.tour.search import search_tour
from tests.oracles.orders import Case, case


def current_order(search):
    ring = search.tour.ring
    return tour.order_of(ring.order[:: -1 if ring.marks[0] else 1])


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
        new_eax_workspace(costs, near, problem.symmetric, new_rng(seed)),
        tours.costs.copy(),
    )
    for _ in range(15):
        run_generation(tours, nursery, random.permutation(6))
        assert (np.sort(tours.cycles) == np.arange(problem.sessions + 1)).all()
        recounted = new_population(costs, list(tours.cycles))
        assert (tours.costs == recounted.costs).all()
        assert (np.sort(tours.adjacency) == np.sort(recounted.adjacency)).all()
    assert (tours.costs <= before).all()
    assert tours.costs.sum() < before.sum() or np.ptp(before) == 0


def test_a_descent_longer_than_the_journal_stops_within_it():
    problem = Case(hybridsched.generate(1000, 2500), {}).problem
    costs, nodes = changeovers.new_changeovers(problem), np.arange(2501)
    near = nearest(problem, costs, 5)
    for seed in range(20):
        walk = tour.new_chained_lk(costs, near, True)
        guarded = np.full((len(walk.ring.journal) + 50, 3), -1)
        walk = walk._replace(ring=walk.ring._replace(journal=guarded[:-50]))
        scores = np.full(2, tour.load(walk, np.random.default_rng(seed).permutation(2500)))
        activate_all(walk.chains, nodes)
        search_tour(walk, scores, new_rng(0), Rule(), 1)
        assert (guarded[-100:-50] >= 0).any()
        assert (guarded[-50:] == -1).all()
