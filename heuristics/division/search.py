"""Simulated annealing and tabu search on an assignment, through overfull states."""

from functools import partial

import numpy as np

from hybridsched.core.arrays import HUGE, Floats, Ints, ints, zeros
from hybridsched.core.jit import kernel
from hybridsched.heuristics.common import annealing, tabu_search
from hybridsched.heuristics.common.cooling import geometric
from hybridsched.heuristics.common.local_search import Rule, local_search, register_moves
from hybridsched.heuristics.common.tabu_memory import new_tabu_memory
from hybridsched.heuristics.division import moves
from hybridsched.heuristics.division.moves import BEST_COST, COST, OVERFULL, SCALE, Clusters
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent
from hybridsched.runtime.pacing import Pacer
from hybridsched.survey.assignment_problem import AssignmentProblem

_STAGES = 40
_NEAREST = 6
_HOT, _COLD = 0.5, 0.05  # The first and the last temperature, as shares of the typical regret.

register_moves(Clusters, moves)


@kernel
def run_moves(clusters: Clusters, rng: Ints, rule: Rule, iterations: int) -> None:
    local_search(clusters, clusters.objective, rng, rule, iterations)


def new_clusters(problem: AssignmentProblem, agent_of: Ints, ranking: Floats) -> Clusters:
    """The assignment may overfill agents, but may not use too many."""
    count, items, agent_in = problem.used, np.arange(problem.items), problem._used_agents(agent_of)
    cluster_of = np.searchsorted(agent_in, agent_of)
    members, position = zeros(count, problem.items), zeros(problem.items)
    for cluster in range(count):
        own = items[cluster_of == cluster]
        members[cluster, : len(own)], position[own] = own, np.arange(len(own))
    nearest = zeros(0, problem.items)
    if count < problem.agents:
        nearest = np.argsort(problem.costs, axis=0, kind="stable")[:_NEAREST]
    load, state = problem._loads_of(agent_of)[agent_in], zeros(6)
    state[COST] = problem._cost_of(agent_of)
    state[OVERFULL] = (load > problem.capacities[agent_in]).sum()
    state[BEST_COST] = HUGE if state[OVERFULL] else state[COST]
    # Penalties start high, since they fall faster than they rise.
    weight = 5 * SCALE * (1 + problem.costs.std(axis=0).mean()) / (1 + problem.loads.mean())
    clusters = Clusters(
        problem.costs,
        problem.loads,
        problem.capacities,
        np.ascontiguousarray(ranking.T),
        ints(nearest.T),
        agent_in,
        np.isin(np.arange(problem.agents), agent_in),
        ints(cluster_of),
        members,
        np.bincount(cluster_of, minlength=count),
        position,
        load,
        weights=np.full(count, weight),
        chain=zeros(3, 2),
        state=state,
        objective=zeros(2),
        best_agent_of=ints(agent_of),
    )
    clusters.objective[:] = objective_of(clusters), min(HUGE, SCALE * int(state[BEST_COST]))
    return clusters


def objective_of(clusters: Clusters) -> int:
    overloads = np.maximum(0, clusters.load - clusters.capacities[clusters.agent_in])
    penalties = np.minimum(clusters.weights * overloads, moves.MAX_PENALTY).astype(np.int64)
    return SCALE * int(clusters.state[COST]) + int(penalties.sum())


def _typical_regret(clusters: Clusters) -> float:
    """What an item usually loses by going to its second-best cluster, in the objective's unit."""
    ranks = np.sort(clusters.ranking.T[clusters.agent_in], axis=0)[:2]
    return SCALE * max(1.0, float(np.median(np.ptp(ranks, axis=0))))


def anneal(
    clusters: Clusters, incumbent: DivisionIncumbent, budget: Budget, rng: Ints, length: float
) -> None:
    """One run of geometric cooling, of this many moves or as many as the budget has."""
    pacer, regret = Pacer(budget), _typical_regret(clusters)
    for stage in range(_STAGES):
        rule = Rule(regret * geometric(_HOT, _COLD, stage / (_STAGES - 1)))
        share = min(length / _STAGES, pacer.left / (_STAGES - stage))
        done = pacer.run(partial(run_moves, clusters, rng, rule), max(1, share))
        _offer(clusters, incumbent, annealing.NAME)
        incumbent.count_iterations(done, int(clusters.state[COST]), rule.temperature / SCALE)


def search_with_tabu(
    clusters: Clusters, incumbent: DivisionIncumbent, budget: Budget, rng: Ints, length: float
) -> None:
    """Tabu search on sampled candidate lists, for this many moves or as many as the budget has."""
    pacer, items = Pacer(budget), len(clusters.cluster_of)
    tabu = new_tabu_memory(items, min(10 * items, 4000), 3, _typical_regret(clusters))
    while not pacer.over and pacer.done < length:
        done = pacer.run(partial(run_moves, clusters, rng, Rule(tabu=tabu)), length / _STAGES)
        _offer(clusters, incumbent, tabu_search.NAME)
        incumbent.count_iterations(done, int(clusters.state[COST]))


def _offer(clusters: Clusters, incumbent: DivisionIncumbent, found_by: str) -> None:
    if clusters.state[BEST_COST] < incumbent.cost:
        incumbent.offer(clusters.best_agent_of, found_by)
