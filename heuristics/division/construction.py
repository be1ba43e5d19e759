"""First assignments. They may overfill an agent, which the searches then repair."""

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.survey.assignment_problem import AssignmentProblem


def greedy_agents(problem: AssignmentProblem) -> Ints:
    """The agents to use. Each in turn is the one that saves the most, capacities aside."""
    if problem.used >= problem.agents:
        return np.arange(problem.agents)
    chosen, cheapest = list[int](), problem.costs.max(axis=0)
    for _ in range(problem.used):
        totals = np.minimum(problem.costs, cheapest).sum(axis=1, dtype=np.float64)
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
        cheapest = np.minimum(cheapest, problem.costs[chosen[-1]])
    return ints(chosen)


def by_regret(problem: AssignmentProblem, agents: Ints, ranking: Floats) -> Ints:
    """Each item goes to its best agent with room, first those that lose the most without it.

    `ranking` (agents, items) is lower for a better pair.
    """
    ranks, room = ranking[agents], problem.capacities[agents]
    regret = np.ptp(np.sort(ranks, axis=0)[:2], axis=0)
    agent_of = zeros(problem.items)
    for item in np.argsort(-regret, kind="stable"):
        loads = problem.loads[agents, item]
        best = np.lexsort((ranks[:, item], np.maximum(loads - room, 0)))[0]
        agent_of[item], room[best] = agents[best], room[best] - loads[best]
    return agent_of


def plain_ranking(problem: AssignmentProblem) -> Floats:
    """Costs plus loads, at the least price of load for which the best pairs would fit in all."""
    costs, loads, items = problem.costs, problem.loads, np.arange(problem.items)
    room = np.sort(problem.capacities)[-problem.used :].sum()
    low, high = 1e-9, 1.0 + costs.max()
    if (loads == loads[0]).all():
        return costs.astype(np.float64)
    for _ in range(16):
        price = (low * high) ** 0.5
        is_too_low = loads[(costs + price * loads).argmin(axis=0), items].sum() > room
        low, high = (price, high) if is_too_low else (low, price)
    return np.asarray(costs + high * loads, dtype=np.float64)
