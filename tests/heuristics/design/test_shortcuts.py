"""Baselines that close a network's gaps."""

import numpy as np

from hybridsched import LocalStation, Standard
from hybridsched.heuristics.design.search import DesignSearch
from hybridsched.heuristics.design.solution import Solution
from hybridsched.runtime.budget import Budget
from tests.solver.design.cases import problem_of


def test_a_horseshoe_gets_a_baseline_across_its_mouth():
    turns = np.radians(np.linspace(15, 345, 60))
    shore = [LocalStation(f"m{n}", 9e3 * np.cos(a), 9e3 * np.sin(a)) for n, a in enumerate(turns)]
    limited = problem_of(shore, Standard(longest_km=4), 4)  # The mouth is 4.7 km wide.
    horseshoe = DesignSearch(limited, 200_000, 0).run(30, Budget()).trees()
    problem = problem_of(shore, Standard(), 4)
    ring = DesignSearch(problem, 20_000, 0).polish(Solution(problem, horseshoe), Budget()).trees()
    assert len(ring) == len(horseshoe)
    assert any((0, 59) in tree.baselines for tree in ring)
