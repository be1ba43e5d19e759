"""Pricing by a labelling algorithm over ng-routes (Baldacci, Mingozzi and Roberti, 2011).

An ng-route may return to a session once it has left that session's neighbourhood. Here it also
respects only one resource, time or load, rounded down, and an idle receiver is never late. So every
real day is such a route, at no more than its real cost.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Floats, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem
from hybridsched.models.days.completion import Completions, completion_bounds
from hybridsched.models.days.resource import Resource
from hybridsched.models.days.trade_offs import COST, TIME
from hybridsched.models.days.ways import ORDER, Ways
from hybridsched.runtime.budget import Budget

_MAX_NEIGHBOURS = 7
_MAX_STATES, _MAX_NODE_MEMORIES = 8_000_000, 100_000  # Fewer neighbours keep to these.
_MAX_LABELS, _MAX_SLOTS = 4_000_000, 2_000_003
_ARCS_PER_SLICE = 2_000_000
_HEURISTIC_BUCKETS = 150
# The columns of Pricer.labels. A state is a memory if pricing is exact, a bucket and a node.
_STATE, _SESSION, _LEVEL, _MEMORY, _PARENT, _NEXT = range(6)
_NO_LABEL = 0


class PricedRoute(NamedTuple):
    reduced_cost: float
    sessions: list[int]


class Pricer(NamedTuple):
    """A label is a partial route. Its memory has the neighbours that it may not visit."""

    resource: Resource
    ways: Ways
    neighbours: Ints  # (sessions, neighbours). Bit i of a memory is the session's neighbour i.
    bit: Ints  # (sessions, sessions): b's bit in a memory at a, or 0 if b is not a's neighbour.
    blockers: Ints  # (sessions, sessions): the bits of a memory at a that rule out going to b.
    labels: Ints  # (labels, 6). Those of a bucket that are still to be extended form a linked list.
    costs: Floats  # (labels): the reduced costs.
    used: Ints  # (1): how many labels are in use, counting _NO_LABEL.
    waiting: Ints  # (levels): the first label in each bucket.
    slots: Ints  # A direct-mapped cache of the label with each state.
    dominant: Floats  # (memories, nodes): the least cost so far, with any subset of the memory.
    locations: Ints  # (receivers): by slot, where those of the label that is being extended are.
    end_labels: Ints  # (sessions): the last label of the best route that ends with the session.
    end_costs: Floats  # (sessions): that route's reduced cost.


class _Search(NamedTuple):
    """One call's data. A heuristic search has no completion bounds, and merges near levels."""

    reduced: Floats  # (sessions + 1, sessions + 1)
    completions: Completions
    limit: float  # A route is wanted only if its reduced cost is less.
    is_exact: bool
    levels_per_bucket: int


def new_pricer(data: DayData, resource: Resource, ways: Ways) -> Pricer:
    sessions, levels = data.problem.sessions, int(resource.upper.max()) + 1
    nodes = int(ways.first_node[-1])
    most = min(_MAX_STATES / (sessions * levels), _MAX_NODE_MEMORIES / nodes)
    affordable = int(np.log2(max(2, most)))
    neighbours = ints(data.near[:, 1 : 1 + min(affordable, _MAX_NEIGHBOURS)])
    bit, memories = zeros(sessions, sessions), 1 << neighbours.shape[1]
    np.put_along_axis(bit, neighbours, 1 << np.arange(neighbours.shape[1])[None], axis=1)
    states = levels * nodes * memories
    capacity = min(_MAX_LABELS, states + 1)
    return Pricer(
        resource,
        ways,
        neighbours,
        bit,
        blockers=ints(bit @ _conflicts(data.problem)),
        labels=zeros(capacity, 6),
        costs=np.zeros(capacity),
        used=zeros(1),
        waiting=zeros(levels),
        slots=zeros(min(_MAX_SLOTS, states)),
        dominant=np.zeros((memories, nodes)),
        locations=zeros(data.problem.receivers),
        end_labels=zeros(sessions),
        end_costs=np.zeros(sessions),
    )


def _conflicts(problem: Problem) -> Floats:
    """(sessions, sessions): 1 where a day that has one session cannot take the other, else 0."""
    conflicts = np.eye(problem.sessions)
    for pair in problem.repeats.groups if problem.repeats.by_days else ():
        if len(pair) == 2 and pair[1] < problem.sessions:
            conflicts[pair, pair[::-1]] = 1
    return conflicts


def reduced_costs(costs: Ints | Floats, duals: Floats) -> Floats:
    """A matrix of changeovers, each less the dual of the session that it leads to."""
    return np.asarray(costs - np.append(duals, 0), dtype=np.float64)


def price_heuristically(
    pricer: Pricer, reduced: Floats, count: int, successors: Ints, budget: Budget
) -> list[PricedRoute]:
    """The best routes found, with different last sessions, from the least reduced cost on.

    A session is followed only by its row of `successors`, and a label dominates the dearer ones
    whatever their memories.
    """
    completions = Completions(np.zeros((0, 0)), np.zeros(0), ints(successors))
    step = 1 + len(pricer.waiting) // _HEURISTIC_BUCKETS
    _label(pricer, _Search(reduced, completions, np.inf, False, step), budget)
    return _best_routes(pricer, count)


def price_exactly(
    pricer: Pricer, reduced: Floats, count: int, limit: float, budget: Budget
) -> list[PricedRoute] | None:
    """The best routes whose reduced cost is below the limit; or None if time or labels ran out."""
    completions = completion_bounds(pricer.resource, reduced)
    is_done = _label(pricer, _Search(reduced, completions, limit, True, 1), budget)
    return _best_routes(pricer, count) if is_done else None


def _label(pricer: Pricer, search: _Search, budget: Budget) -> bool:
    """Returns whether every label was stored and extended."""
    pricer.dominant[: None if search.is_exact else 1] = pricer.end_costs[:] = np.inf
    pricer.used[:], pricer.waiting[:] = 1, _NO_LABEL
    while not _extend_labels(pricer, search):
        if budget.over:
            return False
    return bool(pricer.used[0] <= len(pricer.costs))


def _best_routes(pricer: Pricer, count: int) -> list[PricedRoute]:
    routes = []
    for last in np.argsort(pricer.end_costs)[: min(count, np.isfinite(pricer.end_costs).sum())]:
        route, label = [], pricer.end_labels[last]
        while label != _NO_LABEL:
            route.append(int(pricer.labels[label, _SESSION]))
            label = pricer.labels[label, _PARENT]
        routes.append(PricedRoute(float(pricer.end_costs[last]), route[::-1]))
    return routes


@kernel
def _extend_labels(pricer: Pricer, search: _Search) -> bool:
    """Extend a slice of the undominated labels, by bucket. Returns whether none is left."""
    (memories, nodes), labels, arcs = pricer.dominant.shape, pricer.labels, 0
    reduced, (_, floors, successors), limit, is_exact, _ = search
    if pricer.used[0] == 1:
        _locate(pricer, len(successors), 0)
        for first in range(len(successors)):
            _extend(pricer, search, _NO_LABEL, -1, len(successors), first)
    for bucket in range(len(pricer.waiting)):
        while pricer.waiting[bucket] != _NO_LABEL:
            if arcs > _ARCS_PER_SLICE:
                return False
            label = pricer.waiting[bucket]
            pricer.waiting[bucket], cost = labels[label, _NEXT], pricer.costs[label]
            at, level, memory = (
                labels[label, _SESSION],
                labels[label, _LEVEL],
                labels[label, _MEMORY],
            )
            node, superset = labels[label, _STATE] % nodes, memory * is_exact
            if cost >= pricer.dominant[superset, node]:
                continue
            _locate(pricer, at, node)
            while superset < (memories if is_exact else 1):
                _dominate(pricer, at, node, superset, cost)
                superset = (superset + 1) | memory * is_exact
            _end_route(pricer, reduced, label, at, level)
            for to in successors[at]:
                if (
                    is_exact
                    and cost + reduced[at, to] + reduced[to, -1] + floors[level + 1] >= limit
                ):
                    break
                if to != at and not memory & pricer.blockers[at, to]:
                    _extend(pricer, search, label, bucket, at, to)
                arcs += 1
    return True


@inline
def _locate(pricer: Pricer, at: int, node: int) -> None:
    ways, digits = pricer.ways, node - pricer.ways.first_node[at]
    for slot in range(len(pricer.locations) - 1 if len(ways.legs) else -1, -1, -1):
        pricer.locations[slot] = ways.stations[at, slot]
        if ways.stations[at, slot] == NOWHERE:
            digits, pricer.locations[slot] = divmod(digits, len(ways.legs))


@inline
def _dominate(pricer: Pricer, at: int, node: int, memory: int, cost: float) -> None:
    """A label also dominates those with one idle receiver elsewhere, if they cost enough more."""
    ways, dominant = pricer.ways, pricer.dominant[memory]
    dominant[node], slot, weight = min(cost, dominant[node]), len(pricer.locations) - 1, 1
    while len(ways.legs) and ways.stations[at, slot] == NOWHERE:
        here = pricer.locations[slot]
        for there, excess in enumerate(ways.excess[here]):
            other = node + (there - here) * weight
            dominant[other] = min(cost + excess, dominant[other])
        slot, weight = slot - 1, weight * len(ways.legs)


@inline
def _end_route(pricer: Pricer, reduced: Floats, label: int, at: int, level: int) -> None:
    ways, cost = pricer.ways, pricer.costs[label] + reduced[at, -1]
    for slot in range(len(pricer.locations) if len(ways.legs) else 0):
        if ways.stations[at, slot] == NOWHERE:
            cost += ways.legs[pricer.locations[slot], ways.stations[-1, 0]]
    is_in_time = level + pricer.resource.usage[at, -1] <= pricer.resource.upper[-1]
    if is_in_time and cost < pricer.end_costs[at]:
        pricer.end_costs[at], pricer.end_labels[at] = cost, label


@inline
def _extend(pricer: Pricer, search: _Search, label: int, bucket: int, at: int, to: int) -> None:
    """Add a label for each way from `at` to `to`. The depot's is _NO_LABEL, which is all zeros."""
    (usage, lower, upper, _, _), ways, is_exact = pricer.resource, pricer.ways, search.is_exact
    level, memory = pricer.labels[label, _LEVEL], pricer.labels[label, _MEMORY]
    cost, first = pricer.costs[label] + search.reduced[at, to], ways.first_node[to]
    earliest = max(level + usage[at, to], lower[to])
    if not _is_promising(search, upper, to, earliest, cost):
        return
    if ways.first_node[to + 1] == first + 1 and cost >= pricer.dominant[0, first]:
        return
    new_memory = 0 if label == _NO_LABEL else pricer.bit[to, at]
    for i in range(pricer.neighbours.shape[1]):
        if memory >> i & 1:
            new_memory |= pricer.bit[to, pricer.neighbours[at, i]]
    for way in ways.table[at, to]:
        if way[COST] > HUGE // 2:
            break
        new_level, new_cost, digits = max(level + way[TIME], earliest), cost + way[COST], 0
        for slot in range(len(pricer.locations) if len(ways.legs) else 0):
            source, station = ways.orders[way[ORDER], slot], ways.stations[to, slot]
            if station == NOWHERE:
                digits = digits * len(ways.legs) + pricer.locations[source]
            elif ways.stations[at, source] == NOWHERE:
                new_cost += ways.legs[pricer.locations[source], station]
        node = first + digits
        if not _is_promising(search, upper, to, new_level, new_cost):
            continue
        if new_cost < pricer.dominant[new_memory * is_exact, node]:
            later = max(new_level // search.levels_per_bucket, bucket + 1)
            state = (new_memory * is_exact * len(pricer.waiting) + later) * ways.first_node[-1]
            new = _label_for(pricer, state + node, later, new_cost)
            if new != _NO_LABEL:
                row = pricer.labels[new]
                row[_SESSION], row[_LEVEL], row[_MEMORY], row[_PARENT] = (
                    to,
                    new_level,
                    new_memory,
                    label,
                )


@inline
def _is_promising(search: _Search, upper: Ints, session: int, level: int, cost: float) -> bool:
    if level > upper[session]:
        return False
    return not search.is_exact or cost + search.completions.bounds[level, session] < search.limit


@inline
def _label_for(pricer: Pricer, state: int, bucket: int, cost: float) -> int:
    """A label with this state and cost, to be filled in; or _NO_LABEL if one as cheap is known."""
    labels, slot = pricer.labels, state % len(pricer.slots)
    label = pricer.slots[slot]
    if label == _NO_LABEL or label >= pricer.used[0] or labels[label, _STATE] != state:
        label = pricer.used[0]
        pricer.used[0] += 1
        if label >= len(labels):
            return _NO_LABEL
        labels[label, _STATE], pricer.slots[slot] = state, label
        labels[label, _NEXT], pricer.waiting[bucket] = pricer.waiting[bucket], label
    elif cost >= pricer.costs[label]:
        return _NO_LABEL
    pricer.costs[label] = cost
    return int(label)
