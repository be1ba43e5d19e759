"""The 1-tree bound against brute force, and against a dense spanning tree."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import hybridsched
from hybridsched.core import changeovers
from hybridsched.core import problem as problem_module
from hybridsched.core.neighbours import nearest
from hybridsched.models.tour.one_trees import OneTrees
from hybridsched.runtime.budget import Budget
from tests.models.helpers import RecordedBounds, tour_case
from tests.oracles.orders import Case


@pytest.mark.parametrize("seed", range(40))
def test_one_trees_hold_for_all_pairs_however_sparse_the_graph(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
        monkeypatch.setattr(problem_module, "_MAX_TABULATED", 0)
    given = replace(tour_case(seed))  # A copy, whose arrays are made under these limits.
    problem, bounds = given.problem, RecordedBounds(given.incumbent().cost)
    costs = changeovers.new_changeovers(problem)
    trees = OneTrees(problem, costs, nearest(problem, costs, 1).after, np.arange(problem.sessions))
    for _ in range(3):
        trees.ascend(bounds.cost, 50, 1.0, Budget())
        trees.certify(bounds, Budget())
    assert len(bounds) == 3
    assert max(bounds) <= given.whole_optimum


@pytest.mark.parametrize("seed", range(12))
def test_skipped_pairs_do_not_change_the_tree(seed, monkeypatch):
    monkeypatch.setattr(problem_module, "_MAX_TABULATED", 0)
    network = hybridsched.generate(
        200, 300, travel="hills" if seed % 3 == 0 else "geodesic", seed=seed
    )
    problem = Case(network, {"objective": "elapsed" if seed % 2 else "travel"}).problem
    matrix = changeovers.new_changeovers(problem).matrix
    monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    costs, bounds = changeovers.new_changeovers(problem), RecordedBounds(0)
    trees = OneTrees(problem, costs, nearest(problem, costs, 2).after, np.arange(300))
    trees._penalties = penalties = np.random.default_rng(seed).uniform(
        1, np.median(matrix) / 10, 300
    )
    trees.certify(bounds, Budget())
    weights = np.triu(np.minimum(matrix, matrix.T)[:-1, :-1] + penalties + penalties[:, None], 1)
    dense = (
        minimum_spanning_tree(weights).sum() + np.sort(penalties)[:2].sum() - 2 * penalties.sum()
    )
    assert bounds == [pytest.approx(dense)]
