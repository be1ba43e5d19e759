"""Pricing by dynamic programming over ng-routes (Baldacci, Mingozzi and Roberti, 2011).

An ng-route may return to a session once it has left that session's neighbourhood. Here it also
respects only one resource, time or load, rounded down, and each changeover takes a point of its
Pareto front of cost and time. So every real day is such a route, at no more than its real cost.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.timing import LENGTH
from hybridsched.models.days.resource import Resource
from hybridsched.models.days.trade_offs import COST, TIME, changeover_fronts

_MAX_STATES = 8_000_000
_MAX_NEIGHBOURS = 7


class Pricer(NamedTuple):
    """A state is a level, a session and a memory: the neighbours that the route may not visit."""

    resource: Resource
    # (sessions + 1, sessions + 1, points, 2): for each way to make a changeover, what it costs
    # beyond the cheapest, and its `usage`. They are in order of cost.
    ways: Ints
    neighbours: Ints  # (sessions, neighbours). Bit i of a memory is the session's neighbour i.
    bit: Ints  # (sessions, sessions): b's bit in a memory at a, or 0 if b is not a's neighbour.
    costs: Floats  # (levels, sessions, memories): the least reduced cost of reaching the state.
    parents: Ints  # (levels, sessions, memories): the flat index of the state before, or -1.
    is_reached: Flags  # (levels, sessions): whether any of its states has a cost.
    dominant: Floats  # (sessions, memories): the least cost so far, with any subset of the memory.
    end_states: Ints  # (sessions): the last state of the best route that ends with the session.
    end_costs: Floats  # (sessions): that route's reduced cost.


def changeover_ways(data: DayData, resource: Resource, weighs_cost: bool) -> Ints:
    """`Pricer.ways`. Unless cost is weighed against time, a changeover has only its quickest."""
    if not (weighs_cost and resource.is_time and data.problem.receivers > 1):
        return ints(np.stack([np.zeros_like(resource.usage), resource.usage], axis=2)[:, :, None])
    ways = changeover_fronts(data)
    usage = (ways[..., TIME] + data.timing.sessions[:, LENGTH, None]) // resource.unit
    ways[..., COST] -= data.cheapest[:, :, None]
    ways[..., TIME] = np.maximum(usage, resource.usage[:, :, None])
    return ways


def new_pricer(data: DayData, resource: Resource, ways: Ints) -> Pricer:
    sessions, levels = data.problem.sessions, int(resource.upper.max()) + 1
    affordable = int(np.log2(max(2, _MAX_STATES / (sessions * levels))))
    neighbours = ints(data.near[:, 1 : 1 + min(affordable, _MAX_NEIGHBOURS)])
    bit = zeros(sessions, sessions)
    np.put_along_axis(bit, neighbours, 1 << np.arange(neighbours.shape[1])[None], axis=1)
    shape = levels, sessions, 1 << neighbours.shape[1]
    states = (
        np.full(shape, np.inf),
        zeros(*shape),
        np.zeros(shape[:2], np.bool_),
        np.zeros(shape[1:]),
    )
    return Pricer(resource, ways, neighbours, bit, *states, zeros(sessions), np.zeros(sessions))


def reduced_costs(costs: Ints | Floats, duals: Floats) -> Floats:
    """A matrix of changeovers, each less the dual of the session that it leads to."""
    return np.asarray(costs - np.append(duals, 0), dtype=np.float64)


def price_routes(
    pricer: Pricer, reduced: Floats, count: int, successors: Ints
) -> list[tuple[list[int], float]]:
    """The best routes with different last sessions, and their reduced costs, from the least on.

    A session is followed only by its row of `successors`. For a bound, each must have them all.
    Otherwise a state dominates the dearer ones whatever their memories, which is far quicker.
    """
    pricer.dominant[:] = pricer.end_costs[:] = np.inf
    _label_states(pricer, reduced, ints(successors))
    _, sessions, memories = pricer.costs.shape
    parents, routes = pricer.parents.ravel(), []
    for last in np.argsort(pricer.end_costs)[: min(count, np.isfinite(pricer.end_costs).sum())]:
        route, state = [], int(pricer.end_states[last])
        while state >= 0:
            route.append(state // memories % sessions)
            state = int(parents[state])
        routes.append((route[::-1], float(pricer.end_costs[last])))
    return routes


@kernel
def _label_states(pricer: Pricer, reduced: Floats, successors: Ints) -> None:
    """Extend each undominated state, by level. `reduced` is (sessions + 1, sessions + 1)."""
    resource, costs = pricer.resource, pricer.costs
    levels, sessions, memories = costs.shape
    for first in range(sessions):
        level = max(resource.usage[-1, first], resource.lower[first])
        if level <= resource.upper[first]:
            costs[level, first, 0], pricer.parents[level, first, 0] = reduced[-1, first], -1
            pricer.is_reached[level, first] = True
    for level in range(levels):
        for session in range(sessions):
            is_reached, pricer.is_reached[level, session] = pricer.is_reached[level, session], False
            for memory in range(memories if is_reached else 0):
                cost = costs[level, session, memory]
                if cost == np.inf:
                    continue
                costs[level, session, memory] = np.inf  # Ready for the next call.
                if cost < pricer.dominant[session, memory]:
                    _extend(pricer, reduced, successors[session], level, session, memory, cost)


@inline
def _extend(
    pricer: Pricer, reduced: Floats, successors: Ints, level: int, at: int, memory: int, cost: float
) -> None:
    usage, lower, upper, _, _ = pricer.resource
    _, sessions, memories = pricer.costs.shape
    state = (level * sessions + at) * memories + memory
    compared = superset = memory if len(successors) == sessions else 0
    while superset < memories:
        pricer.dominant[at, superset] = min(cost, pricer.dominant[at, superset])
        superset = (superset + 1) | compared
    if level + usage[at, -1] <= upper[-1] and cost + reduced[at, -1] < pricer.end_costs[at]:
        pricer.end_costs[at], pricer.end_states[at] = cost + reduced[at, -1], state
    for to in successors:
        new_level, new_cost = max(level + usage[at, to], lower[to]), cost + reduced[at, to]
        if new_level > upper[to] or new_cost >= pricer.dominant[to, 0]:
            continue
        if to == at or memory & pricer.bit[at, to]:
            continue
        new_memory = pricer.bit[to, at]
        for i in range(pricer.neighbours.shape[1]):
            if memory >> i & 1:
                new_memory |= pricer.bit[to, pricer.neighbours[at, i]]
        for way in pricer.ways[at, to]:
            new_level = max(level + way[TIME], lower[to])
            new_cost = cost + reduced[at, to] + way[COST]
            if new_cost >= pricer.dominant[to, new_memory]:
                break
            if new_level <= upper[to] and new_cost < pricer.costs[new_level, to, new_memory]:
                pricer.costs[new_level, to, new_memory] = new_cost
                pricer.parents[new_level, to, new_memory] = state
                pricer.is_reached[new_level, to] = True


def completion_bounds(resource: Resource, reduced: Floats) -> Floats:
    """(levels + 1, sessions): a bound on the reduced cost of the rest of a route from there."""
    usage, lower, upper, _, _ = resource
    levels, sessions = int(upper.max()) + 1, np.arange(len(usage) - 1)
    bounds = np.full((levels + 1, len(sessions)), np.inf)
    between = np.where(np.eye(len(sessions), dtype=np.bool_), np.inf, reduced[:-1, :-1])
    for level in reversed(range(levels)):
        new_level = np.maximum(level + usage[:-1, :-1], lower[:-1])
        onward = between + bounds[np.where(new_level <= upper[:-1], new_level, levels), sessions]
        to_depot = np.where(level + usage[:-1, -1] <= upper[-1], reduced[:-1, -1], np.inf)
        bounds[level] = np.minimum(onward.min(axis=1), to_depot)
    return bounds
