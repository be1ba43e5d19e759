"""Pricing by dynamic programming over ng-routes (Baldacci, Mingozzi and Roberti, 2011).

An ng-route may return to a session once it has left that session's neighbourhood. Here it also
respects only one resource, time or load, rounded down, and each changeover is both as cheap and
as quick as it can be. Every real day is therefore such a route, at no more than its real cost.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.timing import CLOSES, LENGTH, LOAD, OPENS, TOO_LONG
from hybridsched.models.days.quick_bounds import day_shares

_MAX_LEVELS = 720
_MAX_STATES = 8_000_000
_MAX_NEIGHBOURS = 7


class Resource(NamedTuple):
    """Time or load, in whole units. A route's level is what it has used when a session ends."""

    usage: Ints  # (sessions + 1, sessions + 1): by a changeover and the session after it.
    lower: Ints  # (sessions + 1): the session's lowest level. A route that is early waits.
    upper: Ints  # (sessions + 1): its highest level.
    unit: int
    is_time: bool

    @classmethod
    def of(cls, data: DayData) -> Self | None:
        """The scarcer resource, or None if a route could cycle without using any of it."""
        timing, rows = data.timing, data.timing.sessions
        time_shares, load_shares = day_shares(data)
        if is_time := bool(time_shares.sum() > load_shares.sum()):
            # Times are often whole minutes, which a unit of whole minutes rounds least.
            minute = int(timing.ticks_per_minute)
            unit = minute * math.ceil(timing.day_length / (minute * (_MAX_LEVELS + 1)))
            if timing.day_length // unit < _MAX_LEVELS // 2:
                unit = 1 + timing.day_length // _MAX_LEVELS
            usage = data.quickest + rows[:, LENGTH]
            lower, upper = rows[:, OPENS] + rows[:, LENGTH], rows[:, CLOSES] + rows[:, LENGTH]
        else:
            unit = 1 + timing.capacity // _MAX_LEVELS
            usage = np.tile(rows[:, LOAD], (len(rows), 1))
            lower, upper = zeros(len(rows)), np.full(len(rows), timing.capacity)
        if is_time:
            _separate_repeats(data, usage)
        if not data.problem.has_routes:
            usage[-1] = rows[:, LENGTH]  # Without a base, a day may begin anywhere.
        resource = cls(ints(usage // unit), lower // unit, upper // unit, unit, is_time)
        return resource if resource.usage[:, :-1].min() > 0 else None


def _separate_repeats(data: DayData, usage: Ints) -> None:
    """If one session of a pair of repeats follows the other, it must wait, or cannot follow."""
    rule, lengths = data.problem.repeats, data.timing.sessions[:, LENGTH]
    for pair in rule.groups:
        if len(pair) == 2 and pair[1] < data.problem.sessions:
            for a, b in (pair, pair[::-1]):
                wait = TOO_LONG if rule.by_days else max(rule.gap, rule.offset - lengths[a])
                usage[a, b] = max(usage[a, b], wait + lengths[b])


class Pricer(NamedTuple):
    """A state is a level, a session and a memory: the neighbours that the route may not visit."""

    resource: Resource
    neighbours: Ints  # (sessions, neighbours). Bit i of a memory is the session's neighbour i.
    bit: Ints  # (sessions, sessions): b's bit in a memory at a, or 0 if b is not a's neighbour.
    costs: Floats  # (levels, sessions, memories): the least reduced cost of reaching the state.
    parents: Ints  # (levels, sessions, memories): the flat index of the state before, or -1.
    dominant: Floats  # (sessions, memories): the least cost so far, with any subset of the memory.
    end_states: Ints  # (sessions): the last state of the best route that ends with the session.
    end_costs: Floats  # (sessions): that route's reduced cost.


def new_pricer(data: DayData, resource: Resource) -> Pricer:
    sessions, levels = data.problem.sessions, int(resource.upper.max()) + 1
    affordable = int(np.log2(max(2, _MAX_STATES / (sessions * levels))))
    neighbours = ints(data.near[:, 1 : 1 + min(affordable, _MAX_NEIGHBOURS)])
    bit = zeros(sessions, sessions)
    np.put_along_axis(bit, neighbours, 1 << np.arange(neighbours.shape[1])[None], axis=1)
    shape = levels, sessions, 1 << neighbours.shape[1]
    states = np.full(shape, np.inf), zeros(*shape), np.zeros(shape[1:])
    return Pricer(resource, neighbours, bit, *states, zeros(sessions), np.zeros(sessions))


def reduced_costs(costs: Ints | Floats, duals: Floats) -> Floats:
    """A matrix of changeovers, each less the dual of the session that it leads to."""
    return np.asarray(costs - np.append(duals, 0), dtype=np.float64)


def price_routes(pricer: Pricer, reduced: Floats, count: int) -> tuple[float, list[list[int]]]:
    """The least reduced cost of any route, and the best routes with different last sessions."""
    pricer.dominant[:] = pricer.end_costs[:] = np.inf
    _label_states(pricer, reduced)
    _, sessions, memories = pricer.costs.shape
    parents, routes = pricer.parents.ravel(), []
    for last in np.argsort(pricer.end_costs)[: min(count, np.isfinite(pricer.end_costs).sum())]:
        route, state = [], int(pricer.end_states[last])
        while state >= 0:
            route.append(state // memories % sessions)
            state = int(parents[state])
        routes.append(route[::-1])
    return float(pricer.end_costs.min()), routes


@kernel
def _label_states(pricer: Pricer, reduced: Floats) -> None:
    """Extend each undominated state, by level. `reduced` is (sessions + 1, sessions + 1)."""
    resource, costs = pricer.resource, pricer.costs
    levels, sessions, memories = costs.shape
    for first in range(sessions):
        level = max(resource.usage[-1, first], resource.lower[first])
        if level <= resource.upper[first]:
            costs[level, first, 0], pricer.parents[level, first, 0] = reduced[-1, first], -1
    for level in range(levels):
        for session in range(sessions):
            for memory in range(memories):
                cost = costs[level, session, memory]
                if cost == np.inf:
                    continue
                costs[level, session, memory] = np.inf  # Ready for the next call.
                if cost < pricer.dominant[session, memory]:
                    _extend(pricer, reduced, level, session, memory, cost)


@inline
def _extend(pricer: Pricer, reduced: Floats, level: int, at: int, memory: int, cost: float) -> None:
    usage, lower, upper, _, _ = pricer.resource
    _, sessions, memories = pricer.costs.shape
    state, superset = (level * sessions + at) * memories + memory, memory
    while superset < memories:
        pricer.dominant[at, superset] = min(cost, pricer.dominant[at, superset])
        superset = (superset + 1) | memory
    if level + usage[at, -1] <= upper[-1] and cost + reduced[at, -1] < pricer.end_costs[at]:
        pricer.end_costs[at], pricer.end_states[at] = cost + reduced[at, -1], state
    for to in range(sessions):
        new_level, new_cost = max(level + usage[at, to], lower[to]), cost + reduced[at, to]
        if new_level > upper[to] or new_cost >= pricer.dominant[to, 0]:
            continue
        if to == at or memory & pricer.bit[at, to]:
            continue
        new_memory = pricer.bit[to, at]
        for i in range(pricer.neighbours.shape[1]):
            if memory >> i & 1:
                new_memory |= pricer.bit[to, pricer.neighbours[at, i]]
        if new_cost < min(pricer.dominant[to, new_memory], pricer.costs[new_level, to, new_memory]):
            pricer.costs[new_level, to, new_memory] = new_cost
            pricer.parents[new_level, to, new_memory] = state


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
