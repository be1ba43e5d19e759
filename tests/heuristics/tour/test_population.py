"""Generations of edge assembly crossover against recomputed costs."""

import numpy as np
import pytest

from hybridsched.core.changeovers import new_changeovers
from hybridsched.core.neighbours import nearest
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.tour.population import new_population, new_workspace, run_generation
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(60))
def test_children_are_tours_and_cost_what_is_claimed(seed, monkeypatch):
    if seed % 5 == 0:
        monkeypatch.setattr("hybridsched.core.changeovers._MAX_MATRIX_NODES", 0)
    problem = case(seed, idle=False, sessions=(3, 60), stations=(6, 40)).problem
    changeovers, random = new_changeovers(problem), np.random.default_rng(seed)
    # A single candidate often leaves no way to merge a subtour but the last resort.
    candidates = nearest(problem, changeovers, 1 if seed % 3 == 0 else 5).after
    tours = [random.permutation(problem.sessions + 1) for _ in range(6)]
    population = new_population(changeovers, tours)
    work = new_workspace(changeovers, candidates, problem.symmetric, new_rng(seed))
    before = population.costs.copy()
    for _ in range(15):
        run_generation(population, work, random.permutation(6))
        assert (np.sort(population.tours) == np.arange(problem.sessions + 1)).all()
        recomputed = new_population(changeovers, list(population.tours))
        assert (population.costs == recomputed.costs).all()
        assert (np.sort(population.adjacency) == np.sort(recomputed.adjacency)).all()
    assert (population.costs <= before).all()
    assert population.costs.sum() < before.sum() or np.ptp(before) == 0
