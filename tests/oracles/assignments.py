"""Tiny synthetic assignment problems, and a brute force that tries every assignment."""

import itertools
from functools import cache

import numpy as np

from hybridsched import AssignmentProblem


def tiny_problem(seed, scale=1):
    """In turn: generalised assignment, clustering of points, and a choice among unlike agents."""
    rng, kind = np.random.default_rng(seed), seed % 3
    if kind == 1:
        points, clusters = rng.integers(0, 30, (6, 2)), int(rng.integers(1, 4))
        costs = np.linalg.norm(points[:, None] - points, axis=2).astype(int)
        loads = rng.integers(0, 10 * scale, 6)
        capacity = int(loads.sum() / clusters * rng.uniform(1, 1.3)) + 1
        return AssignmentProblem(costs, loads, capacity, clusters=clusters)
    agents, items = (int(rng.integers(1, 5)), 8) if kind == 0 else (5, 7)
    clusters = None if kind == 0 else int(rng.integers(2, 5))
    loads = rng.integers(0, 20 * scale, (agents, items))
    costs = 30 - loads // scale + rng.integers(-9, 10, loads.shape)  # The cheap pairs are heavy.
    share = loads.sum(axis=1) / (clusters or agents) * rng.uniform(0.6, 1.2, agents)
    return AssignmentProblem(costs, loads, share.astype(int), clusters=clusters)


def all_solutions(problem):
    """Every feasible assignment (solutions, items), and the cost of each."""
    agents, items = problem.costs.shape
    every = np.array([*itertools.product(range(agents), repeat=items)])
    takes = every[:, None, :] == np.arange(agents)[:, None]
    fits = ((takes * problem.loads).sum(axis=2) <= problem.capacities).all(axis=1)
    fits &= takes.any(axis=2).sum(axis=1) <= (problem.clusters or agents)
    return every[fits], (takes[fits] * problem.costs).sum(axis=(1, 2))


@cache
def solved(seed, scale=1):
    """A problem and its optimum, which is None if it has no solution."""
    costs = all_solutions(problem := tiny_problem(seed, scale))[1]
    return problem, int(costs.min()) if len(costs) else None


def checked_cost(problem, division):
    """The cost of a division, from its names alone. It must keep every rule."""
    names = sorted(int(name) for group in division.groups for name in group.sessions)
    agents = [int(group.base or group.party) - 1 for group in division.groups]
    assert names == [*range(1, problem.items + 1)]
    assert len(set(agents)) == len(agents) == (problem.clusters or problem.agents)
    total = 0
    for agent, group in zip(agents, division.groups, strict=True):
        items = [int(name) - 1 for name in group.sessions]
        assert problem.loads[agent, items].sum() == group.load <= problem.capacities[agent]
        total += problem.costs[agent, items].sum()
    return total
