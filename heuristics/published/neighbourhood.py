"""The papers' moves on an order of sessions, and the fixed sequence in which they are examined.

A move is a row (kind, i, j) with positions i < j: swap the two, shift i to j, or shift j to i.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.assignment import assign
from hybridsched.core.changeovers import Changeovers, changeover, private_copy
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.idle import routes as rota
from hybridsched.heuristics.idle.moves import shift
from hybridsched.heuristics.idle.routes import SESSION, Rota, append, begin, finish

SWAP, SHIFT_LATER, SHIFT_EARLIER = range(3)


class Order(NamedTuple):
    """Without idle receivers only the rota's sessions are kept up, and costs are changeovers."""

    rota: Rota
    costs: Changeovers
    has_idle: bool
    scores: Ints


class Neighbourhood(NamedTuple):
    """The moves of some kinds, taken as (1, 2), (1, 3), ..., (2, 3), ..., round and round."""

    sessions: int
    first_kind: int
    last_kind: int
    reach: int  # The greatest distance between the two positions.
    cursor: Ints  # The move to examine next.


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


def new_order(problem: Problem, costs: Changeovers, schedule: Schedule) -> Order:
    order = Order(
        rota.new_rota(problem, zeros(0, 0)), private_copy(costs), problem.has_idle, zeros(2)
    )
    order.scores[:] = rota.load(order.rota, schedule, problem.home)
    return order


def schedule_of(order: Order, problem: Problem, which: int) -> Schedule:
    found = rota.best_schedule(order.rota) if which == BEST else rota.current_schedule(order.rota)
    return found if order.has_idle else assign(problem, found.order)


@inline
def change(order: Order, move: Ints) -> int:
    """What a move would add to the cost."""
    if order.has_idle:
        return _splice(order.rota, move[0], move[1], move[2])
    kind, i, j, line = move[0], move[1], move[2], order.rota.line[SESSION]
    costs, before, a, b, after = order.costs, line[i - 1], line[i], line[j], line[j + 1]
    lost = changeover(costs, before, a) + changeover(costs, b, after)
    # The sessions between i and j lose their links to whichever of the two moves.
    first, last = line[i + 1], line[j - 1]
    if kind != SHIFT_EARLIER or j == i + 1:
        lost += changeover(costs, a, first)
    if kind != SHIFT_LATER and j > i + 1:
        lost += changeover(costs, last, b)
    if j == i + 1 or kind == SHIFT_LATER:
        links = (before, first), (b, a), (a, after)
    elif kind == SHIFT_EARLIER:
        links = (before, b), (b, a), (last, after)
    else:
        links = (before, b), (b, first), (a, after)
        lost -= changeover(costs, last, a)
    for origin, destination in links:
        lost -= changeover(costs, origin, destination)
    return -lost


@inner
def _splice(state: Rota, kind: int, i: int, j: int) -> int:
    if kind == SWAP:
        begin(state, i - 1)
        append(state, j, j, False)
        append(state, i + 1, j - 1, False)
        append(state, i, i, False)
        finish(state, j + 1)
    else:
        mover, gap = (i, j) if kind == SHIFT_LATER else (j, i - 1)
        shift(state, mover, mover, gap, False)
    rota.rematch(state, state.elapsed)
    return rota.change_in_cost(state)


@inner
def make(order: Order, move: Ints, rise: int) -> None:
    """Make the move whose change was the last to be computed."""
    kind, i, j, line = move[0], move[1], move[2], order.rota.line[SESSION]
    if order.has_idle:
        rota.accept(order.rota)
    elif kind == SWAP:
        line[i], line[j] = line[j], line[i]
    else:
        for step in range(j - i):
            place = i + step if kind == SHIFT_LATER else j - 1 - step
            line[place], line[place + 1] = line[place + 1], line[place]
    order.scores[CURRENT] += rise
    if order.scores[CURRENT] < order.scores[BEST]:
        order.scores[BEST] = order.scores[CURRENT]
        rota.save_best(order.rota)


def changes(order: Order, moves: Ints, made: bool = False) -> Ints:
    """The change of each move from the current order or, if they are `made`, one after another."""
    found = zeros(len(moves))
    _try_each(order, moves, made, found)
    return found


@kernel
def _try_each(order: Order, moves: Ints, made: bool, found: Ints) -> None:
    for row in range(len(moves)):
        found[row] = change(order, moves[row])
        if made:
            make(order, moves[row], found[row])
