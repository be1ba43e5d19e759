"""The MIP over candidate sessions, against brute force."""

import numpy as np
import pytest

from hybridsched import Standard
from hybridsched.heuristics.design.construction import initial_design, make_feasible
from hybridsched.heuristics.design.solution import Solution, session_costs
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.design.candidates import candidate_sessions
from hybridsched.models.design.mip import DesignMip
from hybridsched.runtime.budget import Budget
from tests.solver.design.cases import every_design, every_tree, problem_of, random_stations


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_mip_finds_the_cheapest_from_a_poor_start(seed):
    stations, standard = random_stations(5, seed), Standard(longest_loop=3 + seed % 2)
    problem = problem_of(stations, standard, 3)
    offered, is_complete = candidate_sessions(problem, Budget())
    assert (len(offered), is_complete) == (len(list(every_tree(stations, 3))), True)
    mip = DesignMip(
        problem, make_feasible(Solution(problem, initial_design(problem, 9))).trees(), offered
    )
    assert mip.minimise_sessions(1, new_solver("cpsat"), Budget()) == len(mip.best) == 4
    costs = np.rint(1000 * session_costs(problem, mip.candidates)).astype(int)
    mip.minimise_cost(costs, 700, new_solver("cpsat"), Budget())
    by_pairs = {
        tuple(tuple(problem.names(pair)) for pair in tree.baselines): cost
        for tree, cost in zip(mip.candidates, costs, strict=True)
    }

    def total(trees):
        return sum(map(by_pairs.get, trees)) + 700 * (8 - len({p for t in trees for p in t}))

    found = [tuple(tuple(problem.names(pair)) for pair in tree.baselines) for tree in mip.best]
    everything = every_design(stations, 3, 4, standard)
    assert total(found) == min(total([pairs for _, pairs in own]) for own in everything)
