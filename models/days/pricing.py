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
from hybridsched.models.days.resource import Resource
from hybridsched.models.days.trade_offs import COST, TIME
from hybridsched.models.days.ways import ORDER, Ways
from hybridsched.runtime.budget import Budget

_MAX_NEIGHBOURS = 7
_MAX_STATES, _MAX_NODE_MEMORIES = 8_000_000, 2_000_000  # Fewer neighbours keep to these.
_MAX_LABELS, _MAX_SLOTS = 4_000_000, 2_000_003
_ARCS_PER_SLICE = 2_000_000
_EXACT_ROUTES = 10  # Exact pricing finds the routes that beat the last of so many heuristic ones.
# The columns of Pricer.labels. A state is a memory if pricing is exact, a level and a node.
_STATE, _SESSION, _MEMORY, _PARENT, _NEXT = range(5)
_NO_LABEL = 0


class Pricer(NamedTuple):
    """A label is a partial route. Its memory has the neighbours that it may not visit."""

    resource: Resource
    ways: Ways
    neighbours: Ints  # (sessions, neighbours). Bit i of a memory is the session's neighbour i.
    bit: Ints  # (sessions, sessions): b's bit in a memory at a, or 0 if b is not a's neighbour.
    blockers: Ints  # (sessions, sessions): the bits of a memory at a that rule out going to b.
    labels: Ints  # (labels, 5). Those of a level that are still to be extended form a linked list.
    costs: Floats  # (labels): the reduced costs.
    used: Ints  # (1): how many labels are in use, counting _NO_LABEL.
    waiting: Ints  # (levels): the first label in each list.
    slots: Ints  # A direct-mapped cache of the label with each state.
    dominant: Floats  # (memories, nodes): the least cost so far, with any subset of the memory.
    ceilings: Floats  # (levels + 1, sessions): in exact pricing, a label must cost less than this.
    locations: Ints  # (receivers): by slot, where those of the label that is being extended are.
    end_labels: Ints  # (sessions): the last label of the best route that ends with the session.
    end_costs: Floats  # (sessions): that route's reduced cost.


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
        labels=zeros(capacity, 5),
        costs=np.zeros(capacity),
        used=zeros(1),
        waiting=zeros(levels),
        slots=zeros(min(_MAX_SLOTS, states)),
        dominant=np.zeros((memories, nodes)),
        ceilings=np.zeros((levels + 1, sessions)),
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


def price_routes(
    pricer: Pricer, reduced: Floats, count: int, successors: Ints | None, budget: Budget
) -> tuple[float, list[tuple[list[int], float]]]:
    """The least reduced cost, or -inf if time or labels ran out; and the best routes, with theirs.

    Given `successors`, this is a far quicker heuristic: a session is followed only by its row of
    them, and a label dominates the dearer ones whatever their memories.
    """
    sessions, routes, limit = len(pricer.neighbours), list[tuple[list[int], float]](), np.inf
    if is_exact := successors is None:
        # The heuristic's routes set a limit, and most labels cannot be completed within that.
        _, routes = price_routes(pricer, reduced, _EXACT_ROUTES, pricer.neighbours, budget)
        limit = routes[-1][1] if routes else limit
        bounds = completion_bounds(pricer.resource, reduced)
        np.subtract(limit, bounds, out=pricer.ceilings, where=bounds < np.inf)
        pricer.ceilings[bounds == np.inf] = -np.inf
        successors = np.tile(np.arange(sessions), (sessions, 1))
    pricer.dominant[: None if is_exact else 1] = pricer.end_costs[:] = np.inf
    pricer.used[:], pricer.waiting[:], successors = 1, _NO_LABEL, ints(successors)
    while (
        not (is_done := _extend_labels(pricer, reduced, successors, is_exact)) and not budget.over
    ):
        pass
    for last in np.argsort(pricer.end_costs)[: min(count, np.isfinite(pricer.end_costs).sum())]:
        route, label = [], pricer.end_labels[last]
        while label != _NO_LABEL:
            route.append(int(pricer.labels[label, _SESSION]))
            label = pricer.labels[label, _PARENT]
        routes.append((route[::-1], float(pricer.end_costs[last])))
    is_done &= pricer.used[0] <= len(pricer.costs)
    return min((cost for _, cost in routes), default=np.inf) if is_done else -np.inf, routes


@kernel
def _extend_labels(pricer: Pricer, reduced: Floats, successors: Ints, is_exact: bool) -> bool:
    """Extend a slice of the undominated labels, by level. Returns whether none is left."""
    (memories, nodes), sessions, arcs = pricer.dominant.shape, len(successors), 0
    if pricer.used[0] == 1:
        _locate(pricer, sessions, 0)
        for first in range(sessions):
            _extend(pricer, reduced, _NO_LABEL, sessions, first, 0, 0, is_exact)
    for level in range(len(pricer.waiting)):
        while pricer.waiting[level] != _NO_LABEL:
            if arcs > _ARCS_PER_SLICE:
                return False
            label = pricer.waiting[level]
            state, at = pricer.labels[label, _STATE], pricer.labels[label, _SESSION]
            pricer.waiting[level], cost = pricer.labels[label, _NEXT], pricer.costs[label]
            node, memory = state % nodes, pricer.labels[label, _MEMORY]
            if cost >= pricer.dominant[memory * is_exact, node]:
                continue
            _locate(pricer, at, node)
            superset = memory * is_exact
            while superset < (memories if is_exact else 1):
                _dominate(pricer, at, node, superset, cost)
                superset = (superset + 1) | memory * is_exact
            _end_route(pricer, reduced, label, at, level)
            for to in successors[at]:
                if to != at and not memory & pricer.blockers[at, to]:
                    _extend(pricer, reduced, label, at, to, level, memory, is_exact)
            arcs += successors.shape[1]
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
def _extend(
    pricer: Pricer,
    reduced: Floats,
    label: int,
    at: int,
    to: int,
    level: int,
    memory: int,
    is_exact: bool,
) -> None:
    """Add a label for each way from `at` to `to`. The depot has _NO_LABEL, which costs nothing."""
    (usage, lower, upper, _, _), ways = pricer.resource, pricer.ways
    cost, first = pricer.costs[label] + reduced[at, to], ways.first_node[to]
    earliest = max(level + usage[at, to], lower[to])
    if earliest > upper[to] or cost >= (pricer.ceilings[earliest, to] if is_exact else np.inf):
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
        new_level, new_cost, digits = max(level + way[TIME], lower[to]), cost + way[COST], 0
        for slot in range(len(pricer.locations) if len(ways.legs) else 0):
            source, station = ways.orders[way[ORDER], slot], ways.stations[to, slot]
            if station == NOWHERE:
                digits = digits * len(ways.legs) + pricer.locations[source]
            elif ways.stations[at, source] == NOWHERE:
                new_cost += ways.legs[pricer.locations[source], station]
        node = first + digits
        if new_level > upper[to] or (is_exact and new_cost >= pricer.ceilings[new_level, to]):
            continue
        if new_cost < pricer.dominant[new_memory * is_exact, node]:
            state = (new_memory * is_exact * len(pricer.waiting) + new_level) * ways.first_node[-1]
            _add_label(pricer, label, to, new_level, state + node, new_memory, new_cost)


@inline
def _add_label(
    pricer: Pricer, parent: int, session: int, level: int, state: int, memory: int, cost: float
) -> None:
    """A cheaper label replaces one with the same state, if the cache still knows that one."""
    labels, slot = pricer.labels, state % len(pricer.slots)
    label = pricer.slots[slot]
    if label == _NO_LABEL or label >= pricer.used[0] or labels[label, _STATE] != state:
        label = pricer.used[0]
        pricer.used[0] += 1
        if label >= len(labels):
            return
        labels[label, _STATE], labels[label, _SESSION] = state, session
        labels[label, _NEXT], pricer.waiting[level] = pricer.waiting[level], label
        pricer.slots[slot] = label
    elif cost >= pricer.costs[label]:
        return
    labels[label, _MEMORY], labels[label, _PARENT], pricer.costs[label] = memory, parent, cost


def completion_bounds(resource: Resource, reduced: Floats) -> Floats:
    """(levels + 1, sessions): a bound on the reduced cost of the rest of a route from there."""
    bounds = np.full((int(resource.upper.max()) + 2, len(reduced) - 1), np.inf)
    _fill_completions(resource, reduced, bounds)
    return bounds


@kernel
def _fill_completions(resource: Resource, reduced: Floats, bounds: Floats) -> None:
    """A backward recursion without memories, in which each changeover is cheapest and quickest."""
    usage, lower, upper, _, _ = resource
    for level in range(len(bounds) - 2, -1, -1):
        for at in range(bounds.shape[1]):
            least = reduced[at, -1] if level + usage[at, -1] <= upper[-1] else np.inf
            for to in range(bounds.shape[1]):
                new_level = max(level + usage[at, to], lower[to])
                if to != at and new_level <= upper[to]:
                    least = min(least, reduced[at, to] + bounds[new_level, to])
            bounds[level, at] = least
