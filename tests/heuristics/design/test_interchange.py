"""The moves' incremental objective, against one that is computed from scratch."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.design import graph
from hybridsched.heuristics.design.construction import initial_design
from hybridsched.heuristics.design.objective import OCCUPATION_WEIGHT
from hybridsched.heuristics.design.solution import Solution
from hybridsched.models.design.counting import counting_bound
from tests.oracles.designs import broken_rules
from tests.solver.design.cases import (
    names,
    problem_of,
    random_standard,
    random_stations,
    requirements_of,
)


@pytest.mark.parametrize("seed", range(12))
def test_move_deltas_add_up_and_the_violations_are_the_real_ones(seed):
    rng = np.random.default_rng(seed)
    stations = random_stations(int(rng.integers(8, 40)), seed)
    standard = replace(random_standard(rng, stations), forbid=())
    problem = problem_of(stations, standard, int(rng.integers(2, 6)))
    solution, rng = (
        Solution(problem, initial_design(problem, counting_bound(problem)[0])),
        new_rng(seed),
    )

    def total():
        """The objective from scratch, with every penalty at 1."""
        fresh, own = Solution(problem, solution.trees()), solution.graph
        assert (fresh.loops.unlooped == solution.loops.unlooped).all()
        is_marker = np.isin(own.kind, (graph.ARTIFICIAL, graph.REQUIRED)) & (
            own.target[::2] != graph.NONE
        )
        seen = {pair for tree in solution.trees() for pair in tree.baselines}
        marked = {tuple(sorted(pair)) for pair in own.target.reshape(-1, 2)[is_marker].tolist()}
        distinct, repeated = fresh.graph.counts[[graph.DISTINCT, graph.REPEATED]]
        occupations = np.maximum(standard.occupations - fresh.graph.occupations, 0).sum()
        occupations += max(0, problem.min_occupied_thrice - (fresh.graph.occupations >= 3).sum())
        return (
            fresh.cost()
            + OCCUPATION_WEIGHT * occupations
            + np.maximum(standard.baselines_per_station - fresh.graph.degree, 0).sum()
            + fresh.loops.unlooped.sum()
            + 2 * len(marked - seen)
            + max(0, math.ceil(standard.repeated_percent * distinct / 100 - 1e-9) - repeated)
        )

    for temperature in (3, 1, 0.5, 0.1, 0.02):
        before = total()
        change = solution.anneal(np.arange(len(stations)), temperature, rng, 3000)
        assert total() - before == pytest.approx(change, abs=1e-6)
        trees = [
            (problem.names(t.stations), list(map(problem.names, t.baselines)))
            for t in solution.trees()
        ]
        real = list(broken_rules(names(stations), trees, requirements_of(standard)))
        assert solution.violations().any() == bool(real)
