"""Conversion from an order or a schedule to a timed solution, and back."""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.shifts import HOME
from hybridsched.core.timing import ANY_PARTY, FIRST_DAY, LAST_DAY, LENGTH, LOAD, PERIOD
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.days.edits import apply_insertion, evaluate_insertion, is_on_time
from hybridsched.heuristics.days.parties import can_observe
from hybridsched.heuristics.days.precedence import PREDECESSORS, related
from hybridsched.heuristics.days.propagation import propagate
from hybridsched.heuristics.days.solution import (
    ABSENT,
    TRIAL,
    TRIAL_LINKS,
    Records,
    Solution,
    as_records,
    cost_and_days,
    day_of,
    new_solution,
)
from hybridsched.heuristics.days.undo_log import reset_to
from hybridsched.runtime.incumbent import Incumbent

_MAX_SPECIAL_DAYS = 400  # A search that is free to add days tries the calendar's up to this one.
# For each session that is tried, so many whose turn has not come are passed over.
_MAX_SKIPPED = 20
_MAX_SHIFTS = 50_000  # With parties, a first plan has room for no more than these.


class Shares(NamedTuple):
    """How a first plan shares the work among parties."""

    bases: Ints | None = None  # As in Schedule.
    party_of: Ints | None = None  # (sessions). Without it, each party takes whatever comes next.


ONE_LIST = Shares()


def from_order(
    data: DayData,
    order: Ints,
    one_per_day: bool = False,
    lookahead: int = 1,
    shares: Shares = ONE_LIST,
) -> Solution:
    """Fill each shift in turn with sessions in this order. One that fits no new day stays absent.

    With a `lookahead`, each step takes whichever of so many next sessions would start soonest.
    """
    problem, order = data.problem, ints(order)
    special = problem.sky.days if problem.has_sky else problem.special_days
    days = special + min(problem.sessions, _MAX_SHIFTS // problem.parties.size) * (
        not problem.has_sky
    )
    solution, lists = new_solution(data, days, days, shares.bases), {ANY_PARTY: order}
    if shares.party_of is not None:
        lists = {n: order[shares.party_of[order] == n] for n in range(problem.parties.size)}
    for party, own in lists.items():
        _append_order(solution, own, party, one_per_day, lookahead, special)
    _time_all(solution)
    reset_to(solution, CURRENT)
    return solution


def from_schedule(data: DayData, schedule: Schedule, max_days: int | None = None) -> Solution:
    """The schedule may leave sessions out. Without `max_days`, a few empty days are added."""
    problem, routes = data.problem, zeros(len(schedule.order))
    if (problem.has_routes or problem.has_field_rules) and schedule.shifts is not None:
        routes = schedule.shifts
    used = int(routes.max(initial=0)) // problem.parties.size + 1
    used = max(used, min(problem.special_days, _MAX_SPECIAL_DAYS))
    days, most = max_days or used + 3 + used // 4, problem.special_days + problem.sessions
    most = problem.sky.days if problem.has_sky else most
    solution = new_solution(data, days, max_days or most, schedule.bases)
    # A receiver takes its station's slot. Idle receivers take the remaining slots in turn.
    idle, stations = schedule.assignment == NOWHERE, problem.stations[schedule.order]
    taken = (schedule.assignment[:, :, None] == stations[:, None, :]).argmax(axis=2)
    taken += idle * (np.cumsum(idle, axis=1) - 1)
    heads, ends = problem.sessions + 2 * routes, zeros(0)
    if schedule.starts is not None:
        ends = routes * PERIOD + schedule.starts + problem.timing.sessions[schedule.order, LENGTH]
    _append_schedule(solution, ints(schedule.order), ints(taken), ints(heads), ints(ends))
    _time_all(solution)
    reset_to(solution, CURRENT)
    return solution


@kernel
def _append_order(
    solution: Solution, order: Ints, party: int, one_per_day: bool, lookahead: int, special: int
) -> None:
    """Fill the shifts of one party, or of ANY_PARTY. After `special` days, all are alike."""
    nodes, head, first = solution.nodes, solution.sessions + 2 * max(party, 0), 0
    step, kinds = (2, solution.parties) if party == ANY_PARTY else (2 * solution.parties, 1)
    refusals = 0  # How many usual shifts in a row could not begin with the next session.
    while first < len(order):
        last = nodes[head + 1].previous
        is_full = one_per_day and last != head
        chosen = -1 if is_full else _soonest(solution, last, order[first:], lookahead)
        if chosen >= 0:
            session = order[first + chosen]
            for index in range(first + chosen, first, -1):
                order[index] = order[index - 1]
            apply_insertion(solution, last, session, False)
            first, refusals = first + 1, 0
            continue
        refusals += last == head and day_of(solution, nodes[head].end) >= special
        last_day = solution.timing.sessions[order[first], LAST_DAY]
        if (
            refusals < kinds
            and head + step < solution.heads_end
            and day_of(solution, nodes[head + step].end) <= last_day
        ):
            head += step
            propagate(solution, head, head, False)
        else:
            head -= step * max(refusals - 1, 0)
            first, refusals = first + 1, 0


@inline
def _soonest(solution: Solution, last: int, pending: Ints, lookahead: int) -> int:
    """The index of the session to put after the node `last`, with its trial links set; or -1."""
    nodes, timing, best, soonest, tried = solution.nodes, solution.timing, -1, (HUGE, HUGE), 0
    for index in range(min(len(pending), 1 + _MAX_SKIPPED * (lookahead - 1))):
        session, rules = pending[index], timing.sessions[pending[index]]
        if index and not _may_come_now(solution, session, last):
            continue
        has_room = nodes[nodes[last].route].route_load + rules[LOAD] <= timing.capacity
        has_room &= can_observe(solution, nodes[last].route, session)
        if has_room and is_on_time(evaluate_insertion(solution, last, session)):
            # Sessions whose last day has come go before all others.
            can_wait = rules[LAST_DAY] > day_of(solution, nodes[last].end)
            start = nodes[TRIAL].end % PERIOD - rules[LENGTH] + can_wait * PERIOD
            if (start, nodes[TRIAL].cost) < soonest:
                best, soonest = index, (start, nodes[TRIAL].cost)
        tried += 1
        if tried == lookahead:
            break
    if best >= 0 and lookahead > 1:
        evaluate_insertion(solution, last, pending[best])
    return best


@inline
def _may_come_now(solution: Solution, session: int, last: int) -> bool:
    if len(solution.precedence):
        for other in related(solution, session, PREDECESSORS):
            if solution.nodes[other].route == ABSENT:
                return False
    today = day_of(solution, solution.nodes[last].end)
    return bool(solution.timing.sessions[session, FIRST_DAY] <= today)


@kernel
def _append_schedule(solution: Solution, order: Ints, taken: Ints, heads: Ints, ends: Ints) -> None:
    """Append each position's session to the route of `heads[position]`.

    `taken` (positions, receivers) is the slot that each receiver takes in the session. `ends` is
    empty, or has times that keep the rules; `_time_all` then moves each as early as it can.
    """
    for position, session in enumerate(order):
        last = solution.nodes[heads[position] + 1].previous
        is_first = position == 0 or (last >= solution.sessions and not solution.chained)
        for receiver in range(taken.shape[1]):
            # Link the receiver's previous slot, which at first is its number, to its new one.
            slot = receiver if is_first else taken[position - 1, receiver]
            solution.slots[TRIAL_LINKS, slot].link = taken[position, receiver]
            solution.slots[TRIAL, receiver].link = receiver
        apply_insertion(solution, last, session, False)
    for position, end in enumerate(ends):
        solution.nodes[order[position]].end = end


@kernel
def _time_all(solution: Solution) -> None:
    for head in range(solution.sessions, solution.heads_end, 2):
        propagate(solution, head, solution.nodes[head + 1].previous, True)


def to_schedule(problem: Problem, solution: Solution, version: int = CURRENT) -> Schedule:
    """The sessions that are in routes."""
    nodes, slots = as_records(solution.rows[version])
    heads = np.arange(solution.sessions, solution.heads_end, 2)
    routed = np.flatnonzero(nodes.route[: solution.sessions] != ABSENT)
    if not (solution.is_dated or solution.chained):
        heads = heads[nodes.route_size[heads] > 0]
        # Unless precedence orders the days, they go by their sessions' mean listed position.
        keys = np.bincount(nodes.route[routed], routed, len(nodes))[heads] / nodes.route_size[heads]
        keys = nodes.route_key[heads] if len(problem.precedes) else keys
        heads = heads[np.argsort(keys, kind="stable")]
    order, assignment = zeros(len(routed)), zeros(len(routed), problem.receivers)
    _read_routes(nodes, slots, ints(heads), problem.stations, solution.chained, order, assignment)
    days, ends = np.divmod(nodes.end[order], PERIOD)
    if not (solution.is_dated or solution.overnight):
        sizes = nodes.route_size[heads]
        days = np.repeat(np.arange(np.count_nonzero(sizes)), sizes[sizes > 0])
    starts = ends - problem.timing.sessions[order, LENGTH] if problem.has_field_rules else None
    usual = solution.shifts[-problem.parties.size :]
    bases = usual[:, HOME].copy() if problem.parties.chooses_bases else None
    return Schedule(order, assignment, ints(days) if problem.has_days else None, starts, bases)


@kernel
def _read_routes(
    nodes: Records,
    slots: Records,
    heads: Ints,
    stations: Ints,
    chained: bool,
    order: Ints,
    assignment: Ints,
) -> None:
    """Fill `order` and `assignment` with the routes of these heads, one after another."""
    for receiver in range(slots.shape[1]):
        position, slot = 0, receiver
        for head in heads:
            node, slot = nodes[head].next, slots[head, slot if chained else receiver].link
            while node != head + 1:
                order[position], assignment[position, receiver] = node, stations[node, slot]
                position, node, slot = position + 1, nodes[node].next, slots[node, slot].link


def offer(data: DayData, incumbent: Incumbent, solution: Solution, found_by: str) -> None:
    """Pass a solution's best version to the incumbent, if it is feasible and better."""
    cost, days = cost_and_days(solution, BEST)
    if cost < HUGE and incumbent.wants(cost, days):
        incumbent.offer(to_schedule(data.problem, solution, BEST), found_by)
