"""The papers' moves on an order of sessions, and the fixed sequence in which they are examined.

A move is a row (kind, i, j) with positions i < j, from 1: swap the two, shift i to j, or shift j
to i.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover, private_copy
from hybridsched.core.jit import inline, inner, jitable, kernel
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.idle import segments
from hybridsched.heuristics.idle.moves import relocate
from hybridsched.heuristics.idle.routes import SESSION, Routes, load, new_routes, save_best

SWAP, SHIFT_LATER, SHIFT_EARLIER = range(3)


class OrderSolution(NamedTuple):
    """Without idle receivers, moves are costed by `changeovers` and update only the sessions."""

    routes: Routes
    changeovers: Changeovers
    has_idle: bool
    costs: Ints  # (2): of the CURRENT and the BEST order.


def new_solution(problem: Problem, changeovers: Changeovers, schedule: Schedule) -> OrderSolution:
    routes, costs = new_routes(problem, zeros(0, 0)), ints([HUGE, HUGE])
    load(routes, costs, schedule)
    return OrderSolution(routes, private_copy(changeovers), problem.has_idle, costs)


class Neighbourhood(NamedTuple):
    """The moves of a range of kinds, taken cyclically as (1, 2), (1, 3), ..., (2, 3), ..."""

    sessions: int
    first_kind: int
    last_kind: int
    reach: int  # The greatest distance between the two positions.
    cursor: Ints  # (3): the move to examine next.


def new_neighbourhood(sessions: int, swaps: bool = True, shifts: bool = False) -> Neighbourhood:
    first, last = SWAP if swaps else SHIFT_LATER, SHIFT_EARLIER if shifts else SWAP
    return Neighbourhood(sessions, first, last, sessions - 1, ints([first, 1, 2]))


def size_of(moves: Neighbourhood) -> int:
    adjacent = moves.sessions - 1
    pairs = moves.reach * moves.sessions - moves.reach * (moves.reach + 1) // 2
    return adjacent + (pairs - adjacent) * (moves.last_kind - moves.first_kind + 1)


def random_moves(moves: Neighbourhood, count: int, random: np.random.Generator) -> Ints:
    a = random.integers(moves.sessions, size=count)
    b = (a + random.integers(1, moves.sessions, size=count)) % moves.sessions
    kinds = random.integers(moves.first_kind, moves.last_kind + 1, size=count)
    return ints(np.column_stack([kinds, 1 + np.minimum(a, b), 1 + np.maximum(a, b)]))


def all_moves(moves: Neighbourhood) -> Ints:
    pairs = 1 + np.column_stack(np.triu_indices(moves.sessions, 1))
    kinds = range(moves.first_kind, moves.last_kind + 1)
    return ints(np.vstack([np.insert(pairs, 0, kind, axis=1) for kind in kinds]))


@inline
def advance(moves: Neighbourhood) -> None:
    kind, i, j = moves.cursor[0] + 1, moves.cursor[1], moves.cursor[2]
    # For adjacent sessions every kind of move is the same one.
    if kind > moves.last_kind or j == i + 1:
        kind, j = moves.first_kind, j + 1
        if j > min(moves.sessions, i + moves.reach):
            i = i + 1 if i + 1 < moves.sessions else 1
            j = i + 1
    moves.cursor[0], moves.cursor[1], moves.cursor[2] = kind, i, j


@jitable
def as_exchange(solution: OrderSolution, move: Ints) -> tuple[int, int, int, int]:
    """A move as the tabu lists see it: what leaves i, i, what leaves j, and j."""
    sessions, i, j = solution.routes.order[SESSION], move[1], move[2]
    kind, depot = SWAP if j == i + 1 else move[0], sessions[0]
    a = depot if kind == SHIFT_EARLIER else sessions[i]
    b = depot if kind == SHIFT_LATER else sessions[j]
    return a, i, b, j


@inline
def evaluate(solution: OrderSolution, move: Ints) -> int:
    """What a move would add to the cost."""
    kind, i, j = move[0], move[1], move[2]
    if solution.has_idle:
        return _evaluate_on_routes(solution.routes, kind, i, j)
    # The order runs: before, a, first, ..., last, b, after.
    sessions, costs = solution.routes.order[SESSION], solution.changeovers
    before, a, first = sessions[i - 1], sessions[i], sessions[i + 1]
    last, b, after = sessions[j - 1], sessions[j], sessions[j + 1]
    change = -changeover(costs, before, a) - changeover(costs, b, after)
    if kind != SHIFT_EARLIER or j == i + 1:
        change -= changeover(costs, a, first)
    if kind != SHIFT_LATER and j > i + 1:
        change -= changeover(costs, last, b)
    if j == i + 1 or kind == SHIFT_LATER:
        added = (before, first), (b, a), (a, after)
    elif kind == SHIFT_EARLIER:
        added = (before, b), (b, a), (last, after)
    else:
        added = (before, b), (b, first), (a, after)
        change += changeover(costs, last, a)
    for origin, destination in added:
        change += changeover(costs, origin, destination)
    return change


@inner
def _evaluate_on_routes(routes: Routes, kind: int, i: int, j: int) -> int:
    if kind == SWAP:
        segments.begin(routes, i - 1)
        segments.append(routes, j, j, False)
        segments.append(routes, i + 1, j - 1, False)
        segments.append(routes, i, i, False)
        segments.finish(routes, j + 1)
    else:
        position, gap = (i, j) if kind == SHIFT_LATER else (j, i - 1)
        relocate(routes, position, position, gap, False)
    segments.rematch(routes, routes.elapsed)
    return segments.change_in_cost(routes)


@inner
def make_move(solution: OrderSolution, move: Ints, change: int) -> None:
    """Make the move that was evaluated last."""
    kind, i, j, sessions = move[0], move[1], move[2], solution.routes.order[SESSION]
    if solution.has_idle:
        segments.accept(solution.routes)
    elif kind == SWAP:
        sessions[i], sessions[j] = sessions[j], sessions[i]
    else:
        for step in range(j - i):
            k = i + step if kind == SHIFT_LATER else j - 1 - step
            sessions[k], sessions[k + 1] = sessions[k + 1], sessions[k]
    solution.costs[CURRENT] += change
    if solution.costs[CURRENT] < solution.costs[BEST]:
        solution.costs[BEST] = solution.costs[CURRENT]
        save_best(solution.routes)


@kernel
def evaluate_each(solution: OrderSolution, moves: Ints, make: bool, changes: Ints) -> None:
    """Fill `changes` for `moves` (count, 3). With `make`, each is made before the next."""
    for row in range(len(moves)):
        changes[row] = evaluate(solution, moves[row])
        if make:
            make_move(solution, moves[row], changes[row])
