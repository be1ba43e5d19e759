"""The Lagrangian bound that drops "each item has one agent", and leaves a knapsack for each agent.

The bound is the sum of the multipliers, less the profits of the agents that are used: those that
are fixed open, and the most profitable of the others. Subgradient steps raise it.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, zeros
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.models.division.knapsack import Knapsack, dantzig_bound, new_knapsack, shed
from hybridsched.survey.assignment_problem import AssignmentProblem

UNDECIDED = -1
_WORTH_A_CORE = 4000  # The size of a knapsack's table from which fewer items are tried first.
_DEFLECTION = 0.65  # The share of the previous direction that is added to the subgradient.


class Node(NamedTuple):
    """A subproblem. An item that is allowed only one agent is assigned to it."""

    allowed: Flags  # (agents, items)
    is_open: Flags  # (agents): whether the agent counts as used.
    multipliers: Floats  # (items)

    def copy(self) -> "Node":
        return Node(self.allowed.copy(), self.is_open.copy(), self.multipliers.copy())


class Relaxation(NamedTuple):
    costs: Ints  # (agents, items)
    loads: Ints  # (agents, items)
    capacities: Ints  # (agents)
    most_used: int
    # Set by `propagate`.
    agent_of: Ints  # (items): its only allowed agent, or UNDECIDED.
    room: Ints  # (agents): the capacity that those items leave.
    choices: Ints  # (agents, items): the undecided items that each may take, at the row's start.
    choice_counts: Ints  # (agents)
    # Set by `evaluate`.
    profits: Floats  # (agents)
    is_used: Flags  # (agents)
    packed: Ints  # (agents, items): the items in each knapsack, at the row's start.
    packed_counts: Ints  # (agents)
    subgradient: Floats  # (items)
    core_depths: Floats  # (agents): the `depth` of `list_items` that was last enough.
    # Set by `ascend`. The shares are weighted means over its steps, which approach the LP solution.
    pair_shares: Floats  # (agents, items)
    trial: Floats  # (items): the multipliers of the current step.
    direction: Floats  # (items)
    knapsack: Knapsack


def root_of(problem: AssignmentProblem) -> Node:
    """Each multiplier starts at about what the item would cost if every agent were as likely."""
    rank = min(problem.agents - 1, max(1, problem.agents // (2 * problem.used)))
    multipliers = np.partition(problem.costs, rank, axis=0)[rank].astype(np.float64)
    return Node(
        problem._fits.copy(), np.full(problem.agents, problem.used >= problem.agents), multipliers
    )


def new_relaxation(problem: AssignmentProblem) -> Relaxation:
    agents, items = problem.costs.shape
    return Relaxation(
        problem.costs,
        problem.loads,
        problem.capacities,
        problem.used,
        agent_of=zeros(items),
        room=zeros(agents),
        choices=zeros(agents, items),
        choice_counts=zeros(agents),
        profits=np.zeros(agents),
        is_used=np.zeros(agents, dtype=np.bool_),
        packed=zeros(agents, items),
        packed_counts=zeros(agents),
        subgradient=np.zeros(items),
        core_depths=np.zeros(agents),
        pair_shares=np.zeros((agents, items)),
        trial=np.zeros(items),
        direction=np.zeros(items),
        knapsack=new_knapsack(items),
    )


@kernel
def propagate(relaxation: Relaxation, node: Node) -> bool:
    """Assign each item that has one agent left, and forbid what then no longer fits.

    Returns false if the node has no solution.
    """
    agents, items = node.allowed.shape
    agent_of, room, loads = relaxation.agent_of, relaxation.room, relaxation.loads
    for item in range(items):
        agent_of[item] = UNDECIDED
    for agent in range(agents):
        room[agent] = relaxation.capacities[agent]
    has_changed = True
    while has_changed:
        has_changed, spare = False, _spare_agents(relaxation, node)
        if spare < 0:
            return False
        for item in range(items):
            if agent_of[item] != UNDECIDED:
                continue
            count, last = 0, UNDECIDED
            for agent in range(agents):
                if node.allowed[agent, item]:
                    if loads[agent, item] <= room[agent] and (spare or node.is_open[agent]):
                        count, last = count + 1, agent
                    else:
                        node.allowed[agent, item] = False
            if count == 0:
                return False
            if count == 1:
                agent_of[item], node.is_open[last], has_changed = last, True, True
                room[last] -= loads[last, item]
    for agent in range(agents):
        count = 0
        for item in range(items):
            relaxation.choices[agent, count] = item
            count += node.allowed[agent, item] and agent_of[item] == UNDECIDED
        relaxation.choice_counts[agent] = count
    return True


@inline
def _spare_agents(relaxation: Relaxation, node: Node) -> int:
    spare = relaxation.most_used
    for is_open in node.is_open:
        spare -= is_open
    return spare


@inner
def list_items(
    relaxation: Relaxation, multipliers: Floats, agent: int, ratio: float, depth: float
) -> tuple[int, int, float]:
    """Fill an agent's knapsack. Returns its size, its excess weight and its whole profit.

    It gets the profitable items that fall no more than `depth` short of `ratio` times their weight.
    A solution with any other item is more than `depth` below the Dantzig bound for that ratio.
    """
    knapsack, size, excess, total = relaxation.knapsack, 0, -relaxation.room[agent], 0.0
    costs, loads = relaxation.costs[agent], relaxation.loads[agent]
    for item in relaxation.choices[agent, : relaxation.choice_counts[agent]]:
        profit = multipliers[item] - costs[item]
        if profit > 0 and profit + depth >= ratio * loads[item]:
            knapsack.items[size], knapsack.profits[size] = item, profit
            knapsack.weights[size] = loads[item]
            size, excess, total = size + 1, excess + loads[item], total + profit
    return size, excess, total


@inline
def _solve_knapsack(relaxation: Relaxation, multipliers: Floats, agent: int) -> tuple[int, float]:
    """Returns the size and the best profit. A large one is solved on an expanding core."""
    knapsack, room = relaxation.knapsack, relaxation.room[agent]
    size, excess, total = list_items(relaxation, multipliers, agent, 0.0, 0.0)
    if size * excess < _WORTH_A_CORE:
        return size, total - shed(knapsack, size, excess)
    ratio, bound = dantzig_bound(knapsack, size, room)
    depth = relaxation.core_depths[agent]
    while True:
        size, excess, total = list_items(relaxation, multipliers, agent, ratio, depth)
        profit = total - shed(knapsack, size, excess)
        if bound - profit <= depth:
            relaxation.core_depths[agent] = max(1.5 * (bound - profit), 0.7 * depth)
            return size, profit
        depth = min(bound - profit, 2 * depth + (bound - profit) / 32) + 1e-9 * (1 + bound)


@inner
def evaluate(relaxation: Relaxation, node: Node, multipliers: Floats) -> float:
    """The bound for these multipliers, after `propagate`."""
    knapsack, profits, bound = relaxation.knapsack, relaxation.profits, 0.0
    for item, agent in enumerate(relaxation.agent_of):
        relaxation.subgradient[item] = agent == UNDECIDED
        bound += multipliers[item] if agent == UNDECIDED else relaxation.costs[agent, item]
    for agent in range(len(profits)):
        (size, profits[agent]), count = _solve_knapsack(relaxation, multipliers, agent), 0
        for row in range(size):
            relaxation.packed[agent, count] = knapsack.items[row]
            count += 1 - knapsack.is_shed[row]
        relaxation.packed_counts[agent], relaxation.is_used[agent] = count, node.is_open[agent]
    for _ in range(_spare_agents(relaxation, node)):
        relaxation.is_used[best_unused(relaxation)] = True
    for agent in range(len(profits)):
        if relaxation.is_used[agent]:
            bound -= profits[agent]
            for item in relaxation.packed[agent, : relaxation.packed_counts[agent]]:
                relaxation.subgradient[item] -= 1
    return bound


@inline
def best_unused(relaxation: Relaxation) -> int:
    best, most = UNDECIDED, -np.inf
    for agent, profit in enumerate(relaxation.profits):
        if profit > most and not relaxation.is_used[agent]:
            best, most = agent, profit
    return best


class Steps(NamedTuple):
    """Polyak's rule: a step is `length` times that which would bring the bound to `aim`."""

    limit: int
    aim: float
    length: float
    decay: float  # The factor on `length` from one step to the next.


@kernel
def ascend(relaxation: Relaxation, node: Node, cutoff: float, steps: Steps) -> tuple[float, bool]:
    """Improve the node's multipliers by deflected subgradient steps.

    It stops early once the bound is above `cutoff` or the aim, or the knapsacks hold each item
    once. Returns the best bound, and whether the latter is so.
    """
    trial, direction, best, total = relaxation.trial, relaxation.direction, -np.inf, 0.0
    for item in range(len(trial)):
        trial[item], direction[item] = node.multipliers[item], 0.0
    _scale_shares(relaxation, 0.0)
    for done in range(1, steps.limit + 1):
        bound, violation, norm = evaluate(relaxation, node, trial), 0.0, 0.0
        total += _add_shares(relaxation, done)
        for item, slope in enumerate(relaxation.subgradient):
            if bound > best:
                node.multipliers[item] = trial[item]
            direction[item] = slope + _DEFLECTION * direction[item]
            violation, norm = violation + slope * slope, norm + direction[item] ** 2
        best = max(best, bound)
        if best > min(cutoff, steps.aim) or violation == 0:
            break
        length = steps.length * steps.decay**done * (steps.aim - bound) / max(norm, violation)
        for item in range(len(trial)):
            trial[item] += length * direction[item]
    _scale_shares(relaxation, 1 / total)
    return best, violation == 0


@inline
def _add_shares(relaxation: Relaxation, weight: float) -> float:
    for agent, is_used in enumerate(relaxation.is_used):
        if is_used:
            for item in relaxation.packed[agent, : relaxation.packed_counts[agent]]:
                relaxation.pair_shares[agent, item] += weight
    return weight


@inline
def _scale_shares(relaxation: Relaxation, factor: float) -> None:
    for shares in relaxation.pair_shares:
        for item in range(len(shares)):
            shares[item] *= factor


def packed_assignment(relaxation: Relaxation) -> Ints:
    """The agents of the last evaluation. An item that is in no knapsack stays UNDECIDED."""
    agent_of = relaxation.agent_of.copy()
    for agent in np.flatnonzero(relaxation.is_used):
        agent_of[relaxation.packed[agent, : relaxation.packed_counts[agent]]] = agent
    return agent_of
