"""Finds the days of least reduced cost, among a relaxation of all days: the ng-routes.

Such a route may return to a session once it has left that session's neighbourhood. It keeps to one
resource, time or load, rounded down, and each changeover is as cheap and as quick as it could ever
be. So every real day is among them, and their bound holds.
"""

from typing import NamedTuple, Self

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.timing import CLOSES, LENGTH, LOAD, OPENS
from hybridsched.models.days.counting import shares

_MOST_LEVELS = 720
_MOST_STATES = 8_000_000
_MOST_REMEMBERED = 7


class Resource(NamedTuple):
    """What a day has used when each session ends. The last row and column are the depot's."""

    steps: Ints
    least: Ints
    most: Ints
    unit: int
    is_time: bool

    @classmethod
    def of(cls, work: DayData) -> Self | None:
        """Whichever binds more; or None if a route could circle without using any."""
        timing, rules = work.timing, work.timing.sessions
        time, load = shares(work)
        if is_time := bool(time.sum() > load.sum()):
            # Tables are often in whole minutes, which then lose nothing by the rounding.
            minute = int(timing.ticks_per_minute)
            unit = minute * -(-timing.day_length // (minute * _MOST_LEVELS + minute))
            unit = (
                unit
                if timing.day_length // unit >= _MOST_LEVELS // 2
                else 1 + timing.day_length // _MOST_LEVELS
            )
            steps = work.quickest + rules[:, LENGTH]
            least, most = rules[:, OPENS] + rules[:, LENGTH], rules[:, CLOSES] + rules[:, LENGTH]
        else:
            unit, steps = (
                1 + timing.capacity // _MOST_LEVELS,
                np.tile(rules[:, LOAD], (len(rules), 1)),
            )
            least, most = 0 * rules[:, LOAD], np.full(len(rules), timing.capacity)
        if not work.problem.has_routes:
            steps[-1] = rules[:, LENGTH]  # A morning may begin anywhere.
        resource = cls(ints(steps // unit), least // unit, most // unit, unit, is_time)
        return resource if resource.steps[:, :-1].min() > 0 else None


class Pricer(NamedTuple):
    resource: Resource
    bit: Ints  # [a, b] is b's bit in the memory of a route at a, or 0 if a does not remember b.
    remembered: Ints
    costs: Floats  # By level of the resource, session and memory.
    parents: Ints
    floors: Floats  # By session and memory: the least cost so far, with that memory or less.
    ends: Ints  # By session: its best state to go home from.
    values: Floats


def new_pricer(work: DayData, resource: Resource) -> Pricer:
    sessions, levels = work.problem.sessions, int(resource.most.max()) + 1
    size = int(np.log2(max(2, _MOST_STATES / (sessions * levels))))
    remembered = ints(work.near[:, 1 : 1 + min(size, _MOST_REMEMBERED)])
    bit, memories = zeros(sessions, sessions), 1 << remembered.shape[1]
    np.put_along_axis(bit, remembered, 1 << np.arange(remembered.shape[1])[None], axis=1)
    shape = levels, sessions, memories
    floors, ends = np.zeros(shape[1:]), zeros(sessions)
    return Pricer(
        resource, bit, remembered, np.full(shape, np.inf), zeros(*shape), floors, ends, ends / 1
    )


def best_days(pricer: Pricer, reduced: Floats, count: int) -> tuple[float, list[list[int]]]:
    """The least reduced cost of any route, and the best routes with different last sessions."""
    pricer.floors[:] = pricer.values[:] = np.inf
    _label(pricer, reduced)
    parents, (_, sessions, memories), routes = pricer.parents.ravel(), pricer.costs.shape, []
    for last in np.argsort(pricer.values)[: min(count, np.isfinite(pricer.values).sum())]:
        route, state = [], int(pricer.ends[last])
        while state >= 0:
            route.append(state // memories % sessions)
            state = int(parents[state])
        routes.append(route[::-1])
    return float(pricer.values.min()), routes


@kernel
def _label(pricer: Pricer, reduced: Floats) -> None:
    """Leaves `costs` infinite again, for the next call."""
    (steps, least, most, _, _), costs = pricer.resource, pricer.costs
    levels, home, memories = costs.shape
    for first in range(home):
        level = max(steps[home, first], least[first])
        if level <= most[first]:
            costs[level, first, 0], pricer.parents[level, first, 0] = reduced[home, first], -1
    for level in range(levels):
        for session in range(home):
            for memory in range(memories):
                cost = costs[level, session, memory]
                if cost == np.inf:
                    continue
                costs[level, session, memory] = np.inf
                if cost < pricer.floors[session, memory]:
                    _extend(pricer, reduced, level, session, memory, cost)


@inline
def _extend(pricer: Pricer, reduced: Floats, level: int, at: int, memory: int, cost: float) -> None:
    (steps, least, most, _, _), (_, home, memories) = pricer.resource, pricer.costs.shape
    state, wider = (level * home + at) * memories + memory, memory
    while wider < memories:
        pricer.floors[at, wider], wider = min(cost, pricer.floors[at, wider]), (wider + 1) | memory
    if level + steps[at, home] <= most[home] and cost + reduced[at, home] < pricer.values[at]:
        pricer.values[at], pricer.ends[at] = cost + reduced[at, home], state
    for to in range(home):
        then, total = max(level + steps[at, to], least[to]), cost + reduced[at, to]
        if (
            then > most[to]
            or total >= pricer.floors[to, 0]
            or to == at
            or memory & pricer.bit[at, to]
        ):
            continue
        kept = pricer.bit[to, at]
        for slot in range(pricer.remembered.shape[1]):
            if memory >> slot & 1:
                kept |= pricer.bit[to, pricer.remembered[at, slot]]
        if total < min(pricer.floors[to, kept], pricer.costs[then, to, kept]):
            pricer.costs[then, to, kept], pricer.parents[then, to, kept] = total, state


def completions(resource: Resource, reduced: Floats) -> Floats:
    """By level and session: a bound on the reduced cost of ending the day from there."""
    steps, least, most, _, _ = resource
    levels, sessions = int(most.max()) + 1, np.arange(len(steps) - 1)
    best = np.full((levels + 1, len(sessions)), np.inf)
    onward = np.where(np.eye(len(sessions), dtype=np.bool_), np.inf, reduced[:-1, :-1])
    for level in reversed(range(levels)):
        then = np.maximum(level + steps[:-1, :-1], least[:-1])
        further = onward + best[np.where(then <= most[:-1], then, levels), sessions]
        home = np.where(level + steps[:-1, -1] <= most[-1], reduced[:-1, -1], np.inf)
        best[level] = np.minimum(further.min(axis=1), home)
    return best
