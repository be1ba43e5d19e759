"""Moves on an assignment: ejection chains of up to three items, and a new agent for a cluster.

A cluster is the items of one used agent. It may be overfull, for a penalty on each unit of
overload. Each cluster's penalty rises while it is overfull, and all fall while none is. The
best feasible assignment is kept apart.
"""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Flags, Floats, Ints
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.local_search import CURRENT
from hybridsched.heuristics.common.rng import random_below

SCALE = 64  # Costs are multiplied by this in the objective, so that penalties can be finer.
# The slots of Clusters.state: the cost, the number of overfull clusters, the best feasible cost,
# the proposals made, and of the proposed move its length and the agent that it brings in, if any.
COST, OVERFULL, BEST_COST, PROPOSALS, LENGTH, NEW_AGENT = range(6)
ITEM, TO = range(2)
MAX_PENALTY = 2.0**44


class Clusters(NamedTuple):
    costs: Ints  # (agents, items)
    loads: Ints  # (agents, items)
    capacities: Ints  # (agents)
    ranking: Floats  # (items, agents): moves prefer the pairs for which this is low.
    nearest: Ints  # (items, few): each item's cheapest agents. It has no columns if all are used.
    agent_in: Ints  # (clusters)
    is_used: Flags  # (agents)
    cluster_of: Ints  # (items)
    members: Ints  # (clusters, items): each cluster's items, at the row's start.
    sizes: Ints  # (clusters)
    position: Ints  # (items): its column in `members`.
    load: Ints  # (clusters)
    weights: Floats  # (clusters): the penalty for each unit of overload.
    chain: Ints  # (3, 2): each ITEM of the proposed move, and the cluster that it goes TO.
    state: Ints  # (6)
    objective: Ints  # (2): CURRENT and BEST, as `local_search` keeps them.
    best_agent_of: Ints  # (items)


@inline
def penalty(clusters: Clusters, cluster: int, agent: int, load: int) -> int:
    overload = max(0, load - clusters.capacities[agent])
    return int(min(clusters.weights[cluster] * overload, MAX_PENALTY))


@inner
def propose(clusters: Clusters, rng: Ints) -> int:
    state, item = clusters.state, random_below(rng, len(clusters.cluster_of))
    state[NEW_AGENT], state[LENGTH] = -1, 0
    if clusters.nearest.shape[1] and random_below(rng, 8) == 0:
        return _propose_agent(clusters, item, rng)
    first, chain = clusters.cluster_of[item], clusters.chain
    length, is_cycle = 1 + random_below(rng, 3), random_below(rng, 4) > 0
    here, change, first_load = first, 0, clusters.load[first] - _load(clusters, first, item)
    there = _cluster_for(clusters, item, first, first, rng)
    while there >= 0:
        chain[state[LENGTH], ITEM], chain[state[LENGTH], TO] = item, there
        state[LENGTH] += 1
        change += SCALE * (_cost(clusters, there, item) - _cost(clusters, here, item))
        if there == first:
            first_load += _load(clusters, first, item)
            break
        load, onward = clusters.load[there] + _load(clusters, there, item), -1
        if state[LENGTH] < length and clusters.sizes[there]:
            item = _item_to_eject(clusters, there, rng)
            is_last = state[LENGTH] == length - 1
            closes = is_last and (is_cycle or length == 3)
            onward = first if closes else _cluster_for(clusters, item, first, there, rng)
            load -= _load(clusters, there, item) * (onward >= 0)
        change += _penalty_change(clusters, there, load)
        here, there = there, onward
    return change + _penalty_change(clusters, first, first_load) if state[LENGTH] else 0


@inline
def _cost(clusters: Clusters, cluster: int, item: int) -> int:
    return int(clusters.costs[clusters.agent_in[cluster], item])


@inline
def _load(clusters: Clusters, cluster: int, item: int) -> int:
    return int(clusters.loads[clusters.agent_in[cluster], item])


@inline
def _penalty_change(clusters: Clusters, cluster: int, load: int) -> int:
    agent = clusters.agent_in[cluster]
    before = penalty(clusters, cluster, agent, clusters.load[cluster])
    return penalty(clusters, cluster, agent, load) - before


@inline
def _cluster_for(clusters: Clusters, item: int, one: int, other: int, rng: Ints) -> int:
    """The best for the item of a few random clusters, these two aside; or -1."""
    count, best, lowest = len(clusters.agent_in), -1, float(HUGE)
    for _ in range(1 + count // 2):
        cluster = random_below(rng, count)
        rank = clusters.ranking[item, clusters.agent_in[cluster]]
        if rank < lowest and cluster != one and cluster != other:
            best, lowest = cluster, rank
    return best


@inline
def _item_to_eject(clusters: Clusters, cluster: int, rng: Ints) -> int:
    return int(clusters.members[cluster, random_below(rng, clusters.sizes[cluster])])


@inline
def _propose_agent(clusters: Clusters, item: int, rng: Ints) -> int:
    """Give the item's cluster to an unused agent that is near the item."""
    cluster = clusters.cluster_of[item]
    old, new = (
        clusters.agent_in[cluster],
        clusters.nearest[item, random_below(rng, clusters.nearest.shape[1])],
    )
    if clusters.is_used[new]:
        return 0
    clusters.state[NEW_AGENT], clusters.chain[0, TO], change, load = new, cluster, 0, 0
    for member in clusters.members[cluster, : clusters.sizes[cluster]]:
        change += clusters.costs[new, member] - clusters.costs[old, member]
        load += clusters.loads[new, member]
    before = penalty(clusters, cluster, old, clusters.load[cluster])
    return SCALE * change + penalty(clusters, cluster, new, load) - before


@inner
def accept(clusters: Clusters) -> None:
    state, chain = clusters.state, clusters.chain
    if state[NEW_AGENT] >= 0:
        cluster, agent = chain[0, TO], state[NEW_AGENT]
        members = clusters.members[cluster, : clusters.sizes[cluster]]
        for item in members:
            _count(clusters, cluster, item, -1)
        clusters.is_used[clusters.agent_in[cluster]], clusters.is_used[agent] = False, True
        clusters.agent_in[cluster] = agent
        for item in members:
            _count(clusters, cluster, item, 1)
    for link in range(state[LENGTH]):
        _transfer(clusters, chain[link, ITEM], chain[link, TO])
    if state[OVERFULL] == 0 and state[COST] < state[BEST_COST]:
        state[BEST_COST] = state[COST]
        for item, cluster in enumerate(clusters.cluster_of):
            clusters.best_agent_of[item] = clusters.agent_in[cluster]
    reject(clusters)


@inline
def _count(clusters: Clusters, cluster: int, item: int, sign: int) -> None:
    """Add the item's cost and load to the totals, or with a sign of -1 take them away."""
    capacity, state = clusters.capacities[clusters.agent_in[cluster]], clusters.state
    state[OVERFULL] -= clusters.load[cluster] > capacity
    clusters.load[cluster] += sign * _load(clusters, cluster, item)
    state[OVERFULL] += clusters.load[cluster] > capacity
    state[COST] += sign * _cost(clusters, cluster, item)


@inline
def _transfer(clusters: Clusters, item: int, to: int) -> None:
    members, sizes, source = clusters.members, clusters.sizes, clusters.cluster_of[item]
    _count(clusters, source, item, -1)
    _count(clusters, to, item, 1)
    sizes[source] -= 1
    last, position = members[source, sizes[source]], clusters.position[item]
    members[source, position], clusters.position[last] = last, position
    members[to, sizes[to]], clusters.position[item], clusters.cluster_of[item] = item, sizes[to], to
    sizes[to] += 1


@inner
def reject(clusters: Clusters) -> None:
    """A proposal changes nothing, so this only counts it, and adapts the penalties now and then."""
    clusters.state[PROPOSALS] += 1
    if clusters.state[PROPOSALS] % (8 * len(clusters.cluster_of)):
        return
    for cluster, agent in enumerate(clusters.agent_in):
        load = clusters.load[cluster]
        before, weight = penalty(clusters, cluster, agent, load), clusters.weights[cluster]
        if load > clusters.capacities[agent]:
            clusters.weights[cluster] = min(1.02 * weight, MAX_PENALTY)
        elif clusters.state[OVERFULL] == 0:
            clusters.weights[cluster] = max(0.95 * weight, 1e-9)
        clusters.objective[CURRENT] += penalty(clusters, cluster, agent, load) - before


@inner
def save_best(clusters: Clusters) -> None:
    """The best objective may be that of an overfull assignment, so `accept` does the saving."""


@inner
def changed_edges(clusters: Clusters, edges: Ints) -> int:
    """An edge joins an agent to an item or a cluster. The three kinds are numbered apart."""
    items, agents, state = len(clusters.cluster_of), len(clusters.is_used), clusters.state
    if state[NEW_AGENT] >= 0:
        cluster = clusters.chain[0, TO]
        edges[0, 0] = edges[0, 2] = items + agents + cluster
        edges[0, 1], edges[0, 3] = items + state[NEW_AGENT], items + clusters.agent_in[cluster]
        return 1
    for link in range(state[LENGTH]):
        item = edges[link, 0] = edges[link, 2] = clusters.chain[link, ITEM]
        edges[link, 1] = items + clusters.agent_in[clusters.chain[link, TO]]
        edges[link, 3] = items + clusters.agent_in[clusters.cluster_of[item]]
    return int(state[LENGTH])
