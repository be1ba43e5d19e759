"""Osman's λ-interchange between days, and 2-opt within one (thesis, sections 5.2.2 and 5.2.4).

It is also a walk, so the product's tabu search and annealing run on it.
"""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.days import solution as boards
from hybridsched.heuristics.days.edits import rejoin, take_out
from hybridsched.heuristics.days.insertion import ANYWHERE, force_after, place
from hybridsched.heuristics.days.precedence import reschedule
from hybridsched.heuristics.days.solution import (
    ABSENT,
    COST,
    DAYS,
    FAULTS,
    MISSING,
    NEXT,
    PAID,
    PREVIOUS,
    ROUTE,
    TOTALS,
    TOUCHED,
    Board,
    commit,
    depot,
    has_one_route,
    roll_back,
)

_LAMBDA = 2
_NEIGHBOURS = 12
_LONGEST_REVERSAL = 30


class Days(NamedTuple):
    """A board with a whole plan on it, and what a day is worth beside the cost."""

    board: Board
    day_price: int


@inline
def change_since_commit(days: Days) -> int:
    """HUGE if the board now breaks a rule, or leaves a session out."""
    now, then = days.board.nodes[TOTALS], days.board.saved[TOTALS]
    if now[FAULTS] or now[MISSING]:
        return HUGE
    return int(now[COST] - then[COST] + days.day_price * (now[DAYS] - then[DAYS]))


@inner
def interchange(board: Board, one: int, ones: int, other: int, others: int, rng: Ints) -> None:
    """Exchange two strings, given by first node and length, each session to its best place.

    An empty string is given by any node of its route.
    """
    nodes = board.nodes
    routes = nodes[other, ROUTE], nodes[one, ROUTE]
    if ones:
        take_out(board, one, ones)
    if others:
        take_out(board, other, others)
    for count in range(ones + others):
        if not place(board, nodes[TOTALS, NEXT], routes[int(count >= ones)], rng):
            return


@inner
def reverse(board: Board, first: int, count: int) -> None:
    nodes, node = board.nodes, board.nodes[first, PREVIOUS]
    take_out(board, first, count)
    for _ in range(count):
        if not force_after(board, node, nodes[TOTALS, PREVIOUS]):
            return
        node = nodes[node, NEXT]


@inner
def two_opt(days: Days, head: int) -> int:
    """Reverse stretches of a committed route for as long as that pays. Returns the change."""
    board, change = days.board, 0
    nodes, home, first = board.nodes, depot(board), board.nodes[head, NEXT]
    is_priced = len(board.cheapest) > 0 and not board.has_idle
    while first < home:
        last, count, inside, gain = nodes[first, NEXT], 2, 0, 0
        while last < home and gain >= 0:
            if is_priced:
                before, after = min(nodes[first, PREVIOUS], home), min(nodes[last, NEXT], home)
                inside += board.cheapest[last, nodes[last, PREVIOUS]] - nodes[last, PAID]
                gain = board.cheapest[before, last] + board.cheapest[first, after] + inside
                gain -= nodes[first, PAID] + nodes[nodes[last, NEXT], PAID]
            if gain < 0 or not is_priced:
                reverse(board, first, count)
                gain = change_since_commit(days)
                if gain >= 0:
                    roll_back(board)
            last, count = nodes[last, NEXT], count + 1
        if gain < 0:
            commit(board)
            change += gain
        first = nodes[head if gain < 0 else first, NEXT]
    return change


@inline
def _string_length(board: Board, first: int, most: int, stop: int) -> int:
    """How many sessions in a row there are from this one, up to `most` and short of `stop`."""
    count = 0
    while count < most and first < depot(board) and first != stop:
        first, count = board.nodes[first, NEXT], count + 1
    return count


@inner
def propose(days: Days, rng: Ints) -> int:
    """Make a random move between near sessions. One that breaks a rule is no move at all."""
    board = days.board
    nodes, one, kind = board.nodes, random_below(rng, depot(board)), random_below(rng, 10)
    other = board.near[one, random_below(rng, min(_NEIGHBOURS, board.near.shape[1]))]
    if len(board.ties) and not has_one_route(board):
        reschedule(board, nodes[one, ROUTE], rng)
    if kind == 0 and board.stations.shape[1] > 1:
        rejoin(board, nodes[one, PREVIOUS], random_below(rng, 4) == 0)
    elif kind <= 1:
        take_out(board, one, 1)
        place(board, one, ANYWHERE, rng)
    elif kind <= 4 and nodes[one, ROUTE] == nodes[other, ROUTE]:
        count = _string_length(board, one, _LONGEST_REVERSAL, other)
        if count > 1:
            reverse(board, one, count)
    else:
        ones = _string_length(board, one, 1 + random_below(rng, _LAMBDA), other)
        others = _string_length(board, other, random_below(rng, 1 + _LAMBDA), one)
        interchange(board, one, ones, other, others, rng)
    change = change_since_commit(days)
    if change == HUGE:
        roll_back(board)
    return change if change < HUGE else 0


@inner
def accept(days: Days) -> None:
    commit(days.board)


@inner
def reject(days: Days) -> None:
    roll_back(days.board)


@inner
def save_best(days: Days) -> None:
    boards.save_best(days.board)


@inner
def changed_edges(days: Days, links: Ints) -> int:
    """List the move's changes: rows of a pair of nodes joined, and a pair parted."""
    board, count = days.board, 0
    for node in board.journal[TOUCHED, : board.journal[TOUCHED, -1]]:
        now, then = board.nodes[node, NEXT], board.saved[node, NEXT]
        if now != then and count < len(links) and board.nodes[node, ROUTE] != ABSENT:
            links[count, 0], links[count, 1], links[count, 2], links[count, 3] = (
                node,
                now,
                node,
                then,
            )
            count += 1
    return count
