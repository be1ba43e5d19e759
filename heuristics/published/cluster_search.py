"""The λ-interchange on clusters and on agents' jobs, as in chapters 3 and 4 of Osman (1991).

Only feasible moves are made. In clustering, each move also puts the base of both clusters on the
member that is cheapest for them.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.published.context import Context
from hybridsched.heuristics.published.cooling import Cooling, cool, metropolis_step
from hybridsched.heuristics.published.interchange import InterchangeSearch
from hybridsched.runtime.division_incumbent import DivisionIncumbent

Pair = tuple[int, int]  # Two items, of which either or both may be the null item.


class Partition(NamedTuple):
    """The null item comes after the others. It has no cost and no load."""

    costs: Ints  # (agents, items + 1)
    loads: Ints  # (agents, items + 1)
    capacities: Ints  # (agents)
    has_centres: bool  # Whether agents are items, and each cluster is served from a member.
    group_of: Ints  # (items)
    agent_in: Ints  # (groups)
    members: Ints  # (groups, items + 1): the null item, and then the group's items.
    sizes: Ints  # (groups), with the null item.
    load: Ints  # (groups)
    scatter: Ints  # (groups, agents): the cost of serving the group from each agent that could.
    best_agent_of: Ints  # (items)


class ClusterSearch(InterchangeSearch):
    def __init__(self, context: Context, incumbent: DivisionIncumbent, start: Ints) -> None:
        problem = incumbent.problem
        super().__init__(context, groups := problem.used)
        self._incumbent, self.costs = incumbent, ints([0, HUGE])
        # The long-term memory: how many improved solutions gave each item to each agent.
        self.frequency = zeros(problem.agents, problem.items)
        agent_in = problem._used_agents(start)
        self._partition = Partition(
            np.pad(problem.costs, ((0, 0), (0, 1))),
            np.pad(problem.loads, ((0, 0), (0, 1))),
            problem.capacities,
            problem._has_centres,
            group_of=ints(np.searchsorted(agent_in, start)),
            agent_in=agent_in,
            members=zeros(groups, problem.items + 1),
            sizes=zeros(groups),
            load=zeros(groups),
            scatter=zeros(groups, problem.agents),
            best_agent_of=ints(start),
        )
        _begin(self._partition, self.costs)
        self._last_cost = HUGE
        self._report()

    @property
    def capacity_ratio(self) -> float:
        partition = self._partition
        return float(partition.load.sum() / max(1, partition.capacities[partition.agent_in].sum()))

    def two_interchange_cycle(self) -> bool:
        """Make each improving exchange of up to two items a side. Returns whether any was."""
        before = self.costs[CURRENT]
        for a, b in combinations(range(self.groups), 2):
            while self._context.iterations_left() > 0 and _improve(
                self._partition, self.costs, a, b
            ):
                self._context.iterations += 1
                self._report()
        self._changed_groups = set(range(self.groups))
        return bool(self.costs[CURRENT] < before)

    def _group_of(self) -> Ints:
        return np.append(self._partition.group_of, np.arange(self.groups))

    def _evaluate_group(self, group: int) -> None:
        _evaluate_group(self._partition, group, self._changes)

    def _make_move(self, one: int, other: int) -> None:
        (a, b), null = self._group_of()[[one, other]], self._context.size
        _exchange(
            self._partition, self.costs, a, b, (min(one, null), null), (min(other, null), null)
        )

    def _anneal_pair(self, one: int, other: int, cooling: Cooling, limit: int) -> int:
        return _anneal_pair(
            self._partition, self.costs, one, other, cooling, self._context.rng, limit
        )

    def _report(self, temperature: float | None = None) -> None:
        partition, cost = self._partition, int(self.costs[CURRENT])
        if cost < self._last_cost:
            self.frequency[
                partition.agent_in[partition.group_of], np.arange(self._context.size)
            ] += 1
        self._last_cost = cost
        if self.best_cost < self._incumbent.cost:
            self._incumbent.offer(partition.best_agent_of, self._context.name)
        self._context.trace(cost, temperature)


@inline
def _net(row: Ints, leaving: Pair, joining: Pair) -> int:
    return int(row[joining[0]] + row[joining[1]] - row[leaving[0]] - row[leaving[1]])


@inner
def _group_change(partition: Partition, group: int, leaving: Pair, joining: Pair) -> int:
    """The change in one group's cost, or HUGE // 2 if it would be over its capacity."""
    agent, scatter, null = (
        partition.agent_in[group],
        partition.scatter[group],
        len(partition.group_of),
    )
    if (
        partition.load[group] + _net(partition.loads[agent], leaving, joining)
        > partition.capacities[agent]
    ):
        return HUGE // 2
    if not partition.has_centres:
        return _net(partition.costs[agent], leaving, joining)
    least = HUGE
    for centre in partition.members[group, 1 : partition.sizes[group]]:
        if centre != leaving[0] and centre != leaving[1]:
            least = min(least, scatter[centre] + _net(partition.costs[centre], leaving, joining))
    for centre in joining:
        if centre != null:
            least = min(least, scatter[centre] + _net(partition.costs[centre], leaving, joining))
    return int((0 if least == HUGE else least) - scatter[agent])


@inline
def _change(partition: Partition, a: int, b: int, from_a: Pair, from_b: Pair) -> int:
    """The change in cost, or HUGE if the exchange is infeasible or moves nothing."""
    change = _group_change(partition, a, from_a, from_b)
    if change < HUGE // 2:
        change += _group_change(partition, b, from_b, from_a)
    return change if change < HUGE // 4 and from_a[0] != from_b[0] else HUGE


@inner
def _rebuild(partition: Partition, costs: Ints, group: int) -> None:
    """Bring a group's members, centre, load and cost up to date."""
    members, scatter, size = partition.members[group], partition.scatter[group], 1
    agent, members[0] = partition.agent_in[group], len(partition.group_of)
    costs[CURRENT] -= scatter[agent]
    for item, own in enumerate(partition.group_of):
        if own == group:
            members[size], size = item, size + 1
    for other in range(len(scatter)) if partition.has_centres else range(agent, agent + 1):
        scatter[other] = 0
        for item in members[1:size]:
            scatter[other] += partition.costs[other, item]
    if partition.has_centres:
        for centre in members[1:size]:
            if centre == members[1] or scatter[centre] < scatter[agent]:
                agent = centre
    partition.agent_in[group], partition.sizes[group], partition.load[group] = agent, size, 0
    for item in members[1:size]:
        partition.load[group] += partition.loads[agent, item]
    costs[CURRENT] += scatter[agent]


@inline
def _keep_if_best(partition: Partition, costs: Ints) -> None:
    if costs[CURRENT] < costs[BEST]:
        costs[BEST] = costs[CURRENT]
        for item, group in enumerate(partition.group_of):
            partition.best_agent_of[item] = partition.agent_in[group]


@kernel
def _begin(partition: Partition, costs: Ints) -> None:
    for group in range(len(partition.sizes)):
        _rebuild(partition, costs, group)
    _keep_if_best(partition, costs)


@kernel
def _exchange(
    partition: Partition, costs: Ints, a: int, b: int, from_a: Pair, from_b: Pair
) -> None:
    for items, to in ((from_a, b), (from_b, a)):
        for item in items:
            if item < len(partition.group_of):
                partition.group_of[item] = to
    _rebuild(partition, costs, a)
    _rebuild(partition, costs, b)
    _keep_if_best(partition, costs)


@kernel
def _evaluate_group(partition: Partition, a: int, changes: Ints) -> None:
    null = len(partition.group_of)
    for b, size in enumerate(partition.sizes):
        for one in partition.members[a, : partition.sizes[a]]:
            for other in partition.members[b, :size]:
                row, column = one + a * (one == null), other + b * (other == null)
                change = HUGE if a == b else _change(partition, a, b, (one, null), (other, null))
                changes[row, column] = changes[column, row] = change


@kernel
def _anneal_pair(
    partition: Partition, costs: Ints, a: int, b: int, cooling: Cooling, rng: Ints, limit: int
) -> int:
    tried, i, j, null = 0, 0, 0, len(partition.group_of)
    while i < partition.sizes[a] and tried < limit:
        if j >= partition.sizes[b]:
            i, j = i + 1, 0
            continue
        from_a, from_b = (partition.members[a, i], null), (partition.members[b, j], null)
        change, best, j = _change(partition, a, b, from_a, from_b), costs[BEST], j + 1
        if change < HUGE:
            tried += 1
            if metropolis_step(cooling, change, rng):
                _exchange(partition, costs, a, b, from_a, from_b)
            cool(cooling, costs[BEST] < best)
    return tried


@kernel
def _improve(partition: Partition, costs: Ints, a: int, b: int) -> bool:
    """Make the first improving 2-interchange between two groups, if there is one."""
    in_a, in_b = partition.members[a], partition.members[b]
    for i in range(partition.sizes[a]):
        for k in range(max(1, i)):
            for j in range(partition.sizes[b]):
                for m in range(max(1, j)):
                    from_a, from_b = (in_a[i], in_a[k]), (in_b[j], in_b[m])
                    if _change(partition, a, b, from_a, from_b) < 0:
                        _exchange(partition, costs, a, b, from_a, from_b)
                        return True
    return False
