"""Conversion from an order or a schedule to a timed solution, and back."""

from typing import Any

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.timing import LOAD, PERIOD
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.days.edits import apply_insertion, evaluate_insertion, is_on_time
from hybridsched.heuristics.days.propagation import propagate
from hybridsched.heuristics.days.solution import (
    ABSENT,
    TRIAL,
    TRIAL_LINKS,
    Records,
    Solution,
    as_records,
    cost_and_days,
    new_solution,
)
from hybridsched.heuristics.days.undo_log import reset_to
from hybridsched.runtime.incumbent import Incumbent


def from_order(data: DayData, order: Ints, one_per_day: bool = False) -> Solution:
    """Fill each day in turn with sessions in this order. One that fits no new day stays absent."""
    solution = new_solution(data, data.problem.sessions, data.problem.sessions)
    _append_order(solution, ints(order), one_per_day)
    reset_to(solution, CURRENT)
    return solution


def from_schedule(data: DayData, schedule: Schedule, max_days: int | None = None) -> Solution:
    """The schedule may leave sessions out. Without `max_days`, a few empty routes are added."""
    problem, routes = data.problem, zeros(len(schedule.order))
    if problem.has_routes and schedule.days is not None:
        routes = schedule.days
    used = int(routes.max(initial=0)) + 1
    solution = new_solution(data, max_days or used + 3 + used // 4, max_days or problem.sessions)
    # A receiver takes its station's slot. Idle receivers take the remaining slots in turn.
    idle, stations = schedule.assignment == NOWHERE, problem.stations[schedule.order]
    taken = (schedule.assignment[:, :, None] == stations[:, None, :]).argmax(axis=2)
    taken += idle * (np.cumsum(idle, axis=1) - 1)
    heads = problem.sessions + 2 * routes
    _append_schedule(solution, ints(schedule.order), ints(taken), ints(heads))
    reset_to(solution, CURRENT)
    return solution


@kernel
def _append_order(solution: Solution, order: Ints, one_per_day: bool) -> None:
    nodes, timing, head = solution.nodes, solution.timing, solution.sessions
    for session in order:
        for _ in range(2):  # Try the current day, and then a new one.
            last = nodes[head + 1].previous
            is_empty = last == head
            load = nodes[head].route_load + timing.sessions[session, LOAD]
            has_room = load <= timing.capacity and (is_empty or not one_per_day)
            if has_room and is_on_time(evaluate_insertion(solution, last, session)):
                apply_insertion(solution, last, session, False)
                break
            if solution.has_one_route or is_empty:
                break
            head += 2
    _propagate_all(solution)


@kernel
def _append_schedule(solution: Solution, order: Ints, taken: Ints, heads: Ints) -> None:
    """Append each position's session to the route of `heads[position]`.

    `taken` (positions, receivers) is the slot that each receiver takes in the session.
    """
    for position, session in enumerate(order):
        last = solution.nodes[heads[position] + 1].previous
        for receiver in range(taken.shape[1]):
            # Link the receiver's previous slot, which at a head is its number, to its new one.
            slot = receiver if last >= solution.sessions else taken[position - 1, receiver]
            solution.slots[TRIAL_LINKS, slot].link = taken[position, receiver]
            solution.slots[TRIAL, receiver].link = receiver
        apply_insertion(solution, last, session, False)
    _propagate_all(solution)


@inline
def _propagate_all(solution: Solution) -> None:
    for head in range(solution.sessions, solution.heads_end, 2):
        propagate(solution, head, solution.nodes[head + 1].previous, True)


def to_schedule(problem: Problem, solution: Solution, version: int = CURRENT) -> Schedule:
    """The sessions that are in routes."""
    nodes, slots = as_records(solution.rows[version])
    heads = np.arange(solution.sessions, solution.heads_end, 2)
    heads = heads[nodes.route_size[heads] > 0]
    routed = np.flatnonzero(nodes.route[: solution.sessions] != ABSENT)
    if len(problem.precedes):
        keys = nodes.route_key[heads]
    else:  # Any order of the days will do, so they go by their sessions' mean listed position.
        keys = np.bincount(nodes.route[routed], routed, len(nodes))[heads] / nodes.route_size[heads]
    heads = ints(heads[np.argsort(keys, kind="stable")])
    count = len(routed)
    schedule = Schedule(zeros(count), zeros(count, problem.receivers), zeros(count))
    _read_routes(nodes, slots, heads, problem.stations, schedule)
    return schedule if problem.has_days else schedule._replace(days=None)


@kernel
def _read_routes(nodes: Records, slots: Records, heads: Ints, stations: Ints, out: Any) -> None:
    """Fill the schedule `out` with the routes of these heads, one after another."""
    first = 0
    for day, head in enumerate(heads):
        for receiver in range(slots.shape[1]):
            node, slot = head, receiver
            for position in range(first, first + nodes[head].route_size):
                node, slot = nodes[node].next, slots[node, slot].link
                out.order[position] = node
                out.assignment[position, receiver] = stations[node, slot]
                # With a base, each route is a day. Without one, the times run across the days.
                out.days[position] = day + nodes[node].end // PERIOD
        first += nodes[head].route_size


def offer(data: DayData, incumbent: Incumbent, solution: Solution, found_by: str) -> None:
    """Pass a solution's best version to the incumbent, if it is feasible and better."""
    cost, days = cost_and_days(solution, BEST)
    if cost < HUGE and incumbent.is_beaten_by(cost, days):
        incumbent.offer(to_schedule(data.problem, solution, BEST), found_by)
