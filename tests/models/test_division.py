"""The knapsack, the Lagrangian bound and its variable fixing, against a brute force."""

import itertools

import numpy as np
import pytest

from hybridsched import AssignmentProblem
from hybridsched.models.division.fixing import fix_variables
from hybridsched.models.division.lagrangian import Steps, ascend, new_relaxation, propagate, root_of
from tests.oracles.assignments import all_solutions, tiny_problem


def bound_at(relaxation, node):
    return ascend(relaxation, node, np.inf, Steps(1, np.inf, 0.0, 1.0))[0]


@pytest.mark.parametrize("heaviest", [10, 2000])  # The heavy ones are solved on a core.
@pytest.mark.parametrize("seed", range(10))
def test_the_knapsacks_are_solved_exactly(heaviest, seed):
    rng = np.random.default_rng(seed)
    loads = rng.integers(1, heaviest, (2, 12))
    problem = AssignmentProblem(rng.integers(0, 30, (2, 12)), loads, 3 * heaviest)
    relaxation, node = new_relaxation(problem), root_of(problem)
    node.multipliers[:] = rng.uniform(10, 50, 12)
    subsets = np.array([*itertools.product([0, 1], repeat=12)])
    profits = (subsets @ (node.multipliers - problem.costs).T) * (subsets @ loads.T <= 3 * heaviest)
    assert propagate(relaxation, node)
    expected = node.multipliers.sum() - profits.max(axis=0).sum()
    assert bound_at(relaxation, node) == pytest.approx(expected)


@pytest.mark.parametrize("scale", [1, 300, 10**6])
@pytest.mark.parametrize("seed", range(24))
def test_fixing_keeps_every_assignment_within_the_cutoff(scale, seed):
    problem = tiny_problem(seed, scale)
    (solutions, costs), node = all_solutions(problem), root_of(problem)
    if not propagate(relaxation := new_relaxation(problem), node) or not len(costs):
        assert not len(costs)
        return
    cutoff = costs.min() + seed % 5 + 1e-4
    bound, _ = ascend(relaxation, node, cutoff, Steps(5 + 3 * seed, cutoff, 1.0, 0.97))
    assert bound <= costs.min() + 1e-6
    fix_variables(relaxation, node, cutoff, np.zeros(node.allowed.shape), np.zeros(problem.items))
    assert propagate(relaxation, node)
    for agent_of in solutions[costs <= cutoff]:
        assert node.allowed[agent_of, np.arange(problem.items)].all()
        assert len({*agent_of, *np.flatnonzero(node.is_open)}) <= problem.used
