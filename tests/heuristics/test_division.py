"""The moves on assignments: their changes in cost, and the local optima that they reach."""

import itertools
import threading

import numpy as np
import pytest

import hybridsched
from hybridsched import AssignmentProblem
from hybridsched.heuristics.common.local_search import CURRENT, Rule
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.common.tabu_memory import new_tabu_memory
from hybridsched.heuristics.division.construction import by_regret, greedy_agents, plain_ranking
from hybridsched.heuristics.division.moves import COST
from hybridsched.heuristics.division.search import new_clusters, objective_of, run_moves
from hybridsched.heuristics.published.cluster_search import ClusterSearch
from hybridsched.heuristics.published.constructions import martello_toth, spread_centres
from hybridsched.heuristics.published.context import Context
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent
from tests.oracles.assignments import all_solutions, tiny_problem


@pytest.mark.parametrize("is_tabu", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_changes_add_up_to_the_objective(is_tabu, seed):
    problem, rng = tiny_problem(seed), new_rng(seed)
    ranking = plain_ranking(problem)
    clusters = new_clusters(problem, by_regret(problem, greedy_agents(problem), ranking), ranking)
    rule = Rule(tabu=new_tabu_memory(problem.items, 5, 2, 1.0)) if is_tabu else Rule(500.0)
    for _ in range(100):
        run_moves(clusters, rng, rule, 7)
        agent_of = clusters.agent_in[clusters.cluster_of]
        assert clusters.state[COST] == problem._cost_of(agent_of)
        assert (clusters.load == problem._loads_of(agent_of)[clusters.agent_in]).all()
        assert clusters.objective[CURRENT] == objective_of(clusters)


def cost_of_groups(problem, group_of):
    """With each cluster served from its best member. It is None if a capacity is exceeded."""
    total = 0
    for group in set(group_of):
        items = np.flatnonzero(group_of == group)
        agents = items if problem.clusters else [group]
        if problem.loads[agents[0], items].sum() > problem.capacities[agents[0]]:
            return None
        total += min(problem.costs[agent, items].sum() for agent in agents)
    return total


def neighbours(group_of, groups, size):
    for a, b in itertools.combinations(range(groups), 2):
        subsets = [
            [s for n in range(size + 1) for s in itertools.combinations(np.flatnonzero(own), n)]
            for own in (group_of == a, group_of == b)
        ]
        for from_a, from_b in itertools.product(*subsets):
            if from_a or from_b:
                moved = group_of.copy()
                moved[[*from_a]], moved[[*from_b]] = b, a
                yield moved


FEASIBLE = [0, 1, 4, 6, 7, 10, 12, 13, 15, 16]


@pytest.mark.parametrize("seed", FEASIBLE)
def test_the_published_interchange_is_exact_and_complete(seed):
    problem = tiny_problem(seed)
    solutions, costs = all_solutions(problem)
    incumbent = DivisionIncumbent(problem, threading.Event())
    context = Context("test", incumbent, Budget(), new_rng(0), problem.items)
    search = ClusterSearch(context, incumbent, solutions[costs.argmax()])

    def changes(size):
        group_of = search._group_of()[: problem.items]
        now = cost_of_groups(problem, group_of)
        assert search.costs[CURRENT] == now
        after = (cost_of_groups(problem, n) for n in neighbours(group_of, problem.used, size))
        return sorted(cost - now for cost in after if cost is not None)

    while True:
        assert sorted(search.feasible_changes()) == changes(1)
        if not search.descent_step(first_improving=seed % 2):
            break
    while search.two_interchange_cycle():
        pass
    assert min(changes(2), default=0) >= 0


def test_the_first_centres_are_the_two_points_furthest_apart():
    # The point at 4 is nearer to 0, but the point at 1 is served first and fills that cluster.
    line = np.array([0, 1, 4, 10])
    problem = AssignmentProblem(abs(line[:, None] - line), 1, 2, clusters=2)
    assert spread_centres(problem).tolist() == [0, 0, 3, 3]
    assert hybridsched.divide(problem, method="construct").cost == 1 + 6


def test_martello_and_toth_place_the_job_with_the_greatest_regret_first():
    # Both jobs prefer the first agent, which has room for one. The second loses 8 without it.
    problem = AssignmentProblem([[1, 2], [3, 10]], 1, 1)
    assert martello_toth(problem, problem.costs, Budget()).tolist() == [1, 0]
