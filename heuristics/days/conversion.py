"""From an order or a schedule to a board, and back."""

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.timing import LOAD, PERIOD
from hybridsched.heuristics.days.edits import is_blocked, put, try_after
from hybridsched.heuristics.days.precedence import KEYS
from hybridsched.heuristics.days.propagation import refresh
from hybridsched.heuristics.days.solution import (
    ABSENT,
    CARRIED,
    COUNT,
    DUE,
    END,
    KEY,
    LATEST,
    LINK,
    MISSING,
    MOST_DAYS,
    NEXT,
    PREVIOUS,
    ROUTE,
    SLOT,
    TOTALS,
    TRIAL,
    TRIAL_LINKS,
    Board,
    depot,
    has_one_route,
    new_board,
    settle,
)


def laid_out(work: DayData, order: Ints, alone: bool = False) -> Board:
    """The sessions in this order, each day as full as it can be; or with each `alone` in a day.

    A session that fits nowhere at the end stays absent.
    """
    board = _empty(work, work.problem.sessions, work.problem.sessions)
    _append_all(board, ints(order), alone)
    return _finished(board)


def loaded(work: DayData, schedule: Schedule, most_days: int | None = None) -> Board:
    """A board with this schedule, which may leave sessions out, and room for a few more days."""
    problem = work.problem
    days = schedule.days if problem.has_routes and schedule.days is not None else 0 * schedule.order
    used = int(days.max(initial=0)) + 1
    board = _empty(work, most_days or used + 3 + used // 4, most_days or problem.sessions)
    # Each lane's slot: that of its station or, for idle lanes in turn, those that are left.
    idle, stations = schedule.assignment == NOWHERE, problem.stations[schedule.order]
    slots = (schedule.assignment[:, :, None] == stations[:, None, :]).argmax(axis=2)
    slots += idle * (np.cumsum(idle, axis=1) - 1)
    _load(board, ints(schedule.order), ints(slots), ints(problem.sessions + 2 * days))
    return _finished(board)


def _empty(work: DayData, routes: int, most_days: int) -> Board:
    # With room for one route only, a board would take it for a plan without days.
    routes = max(routes, 2) if work.problem.has_routes else 1
    board = new_board(work, routes)
    nodes, heads = board.nodes, work.problem.sessions + 2 * np.arange(routes)
    nodes[heads, KEY] = np.linspace(0, KEYS, routes + 2)[1:-1]
    nodes[TOTALS, MOST_DAYS] = most_days
    if board.overnight:
        deadline = (most_days - 1) * PERIOD + work.timing.day_length
        nodes[heads + 1, LATEST] = nodes[heads + 1, DUE::SLOT] = deadline
    return board


def _finished(board: Board) -> Board:
    settle(board)
    board.best[:] = board.saved[:] = board.nodes
    return board


@kernel
def _append_all(board: Board, order: Ints, alone: bool) -> None:
    nodes, head = board.nodes, depot(board)
    for session in order:
        for _ in range(2):
            last = nodes[head + 1, PREVIOUS]
            fits = (
                nodes[head, CARRIED] + board.timing.sessions[session, LOAD] <= board.timing.capacity
            )
            if (
                fits
                and not (alone and last != head)
                and not is_blocked(try_after(board, last, session))
            ):
                put(board, last, session, False)
                break
            if has_one_route(board) or last == head:
                break
            head += 2
    _refresh_all(board)


@kernel
def _load(board: Board, order: Ints, slots: Ints, heads: Ints) -> None:
    nodes = board.nodes
    for position, session in enumerate(order):
        last = nodes[heads[position] + 1, PREVIOUS]
        for lane in range(slots.shape[1]):
            before = lane if last >= depot(board) else slots[position - 1, lane]
            nodes[TRIAL_LINKS, LINK + SLOT * before] = slots[position, lane]
            nodes[TRIAL, LINK + SLOT * lane] = lane
        put(board, last, session, False)
    _refresh_all(board)


@inline
def _refresh_all(board: Board) -> None:
    for head in range(depot(board), len(board.nodes) - 3, 2):
        refresh(board, head, board.nodes[head + 1, PREVIOUS], True)


def schedule_of(problem: Problem, nodes: Ints) -> Schedule:
    """The sessions that are in routes. Days follow the listed order where no rule orders them."""
    heads = np.arange(problem.sessions, len(nodes) - 3, 2)
    heads = heads[nodes[heads, COUNT] > 0]
    turns = nodes[heads, KEY].astype(np.float64)
    if len(problem.precedes) == 0:
        placed = np.flatnonzero(nodes[: problem.sessions, ROUTE] != ABSENT)
        turns = np.bincount(nodes[placed, ROUTE], placed, len(nodes))[heads] / nodes[heads, COUNT]
    count = problem.sessions - nodes[TOTALS, MISSING]
    order, lanes, days = zeros(count), zeros(count, problem.receivers), zeros(count)
    heads = ints(heads[np.argsort(turns, kind="stable")])
    _read(nodes, heads, problem.stations, order, lanes, days)
    return Schedule(order, lanes, days if problem.has_days else None)


@kernel
def _read(nodes: Ints, heads: Ints, stations: Ints, order: Ints, lanes: Ints, days: Ints) -> None:
    first = 0
    for turn, head in enumerate(heads):
        for lane in range(lanes.shape[1]):
            node, slot = head, lane
            for position in range(first, first + nodes[head, COUNT]):
                node, slot = nodes[node, NEXT], nodes[node, LINK + SLOT * slot]
                order[position], lanes[position, lane] = node, stations[node, slot]
                days[position] = turn + nodes[node, END] // PERIOD
        first += nodes[head, COUNT]
