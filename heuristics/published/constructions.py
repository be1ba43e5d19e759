"""The constructive heuristics of chapters 3 and 4 of Osman (1991). Either may find no solution."""

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.runtime.budget import Budget
from hybridsched.survey.assignment_problem import AssignmentProblem


def spread_centres(problem: AssignmentProblem) -> Ints | None:
    """Section 3.2: centres that are far apart, to which the nearest points are given first."""
    costs = problem.costs
    centres = [*map(int, divmod(costs.argmax(), problem.items))][: problem.used]
    logs = np.log(np.maximum(costs, 1e-9))  # The next centre has the greatest product of costs.
    while len(centres := [*dict.fromkeys(centres)]) < problem.used:
        products = logs[centres].sum(axis=0)
        products[centres] = -np.inf
        centres.append(int(products.argmax()))
    agent_of, room = zeros(problem.items), problem.capacities[centres]
    for item in np.argsort(costs[centres].min(axis=0), kind="stable"):
        loads = problem.loads[centres, item]
        if (loads > room).all():
            return None
        nearest = np.where(loads <= room, costs[centres, item], np.inf).argmin()
        agent_of[item], room[nearest] = centres[nearest], room[nearest] - loads[nearest]
    return agent_of


def martello_toth(problem: AssignmentProblem, costs: Ints, budget: Budget) -> Ints | None:
    """Section 4.2.2: the best under `costs` of four greedy assignments, each improved by shifts."""
    loads, profits = problem.loads, costs.max() + costs.min() - costs
    share = loads / np.maximum(1, problem.capacities)[:, None]
    found = [
        _shifted(problem, costs, agent_of)
        for ranking in (costs / 1, -profits / np.maximum(loads, 0.5), loads / 1, share)
        if (agent_of := _by_greatest_regret(problem, ranking, budget)) is not None
    ]
    items = np.arange(problem.items)
    return min(found, key=lambda agent_of: int(costs[agent_of, items].sum()), default=None)


def _by_greatest_regret(problem: AssignmentProblem, ranking: Floats, budget: Budget) -> Ints | None:
    agent_of, room, left = zeros(problem.items), problem.capacities.copy(), np.arange(problem.items)
    while len(left):
        ranks = np.where(problem.loads[:, left] <= room[:, None], ranking[:, left], np.inf)
        best = np.sort(ranks, axis=0)[:2]
        if np.isinf(best[0]).any() or budget.over:
            return None
        column = (best[-1] - best[0]).argmax()
        item, agent = left[column], ranks[:, column].argmin()
        agent_of[item], left = agent, np.delete(left, column)
        room[agent] -= problem.loads[agent, item]
    return agent_of


def _shifted(problem: AssignmentProblem, costs: Ints, agent_of: Ints) -> Ints:
    """Each job in turn goes to its cheapest agent with room."""
    room = problem.capacities - problem._loads_of(agent_of)
    for item, loads in enumerate(problem.loads.T):
        room[agent_of[item]] += loads[agent_of[item]]
        agent_of[item] = np.where(loads <= room, costs[:, item], np.inf).argmin()
        room[agent_of[item]] -= loads[agent_of[item]]
    return ints(agent_of)
