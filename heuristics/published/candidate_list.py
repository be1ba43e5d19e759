"""The candidate list of a tabu search on one order: the best moves of a neighbourhood."""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, copy, ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.published import neighbourhood
from hybridsched.heuristics.published.neighbourhood import Neighbourhood, OrderSolution
from hybridsched.heuristics.published.tabu_list import TabuList, is_admissible

# The columns of Candidates.rows that follow the move's own three.
CHANGE, IS_ADMISSIBLE = 3, 4


class Candidates(NamedTuple):
    rows: Ints  # (length, 5): the best moves seen, best first.
    only_admissible: bool
    first_improving: bool  # Whether to stop at the first move that lowers the cost.


def new_candidates(length: int | None, first_improving: bool = False) -> Candidates:
    """A list of this length, tabu moves included. With None, only the best admissible move."""
    rows = zeros(length or 1, 5)
    rows[:, CHANGE] = HUGE
    return Candidates(rows, length is None, first_improving)


def best_admissible(candidates: Candidates) -> Ints | None:
    row = candidates.rows[candidates.rows[:, IS_ADMISSIBLE].argmax()]
    return ints(row[:CHANGE]) if row[IS_ADMISSIBLE] else None


@kernel
def examine(
    solution: OrderSolution,
    moves: Neighbourhood,
    tabu: TabuList,
    oldest: int,
    into: Candidates,
    count: int,
) -> int:
    """Examine the next `count` moves, or fewer with `first_improving`. Returns how many."""
    move, costs = moves.cursor, solution.costs
    for examined in range(count):
        if into.first_improving and into.rows[0, CHANGE] < 0:
            return examined
        change = neighbourhood.evaluate(solution, move)
        if change < into.rows[-1, CHANGE]:
            exchange = neighbourhood.as_exchange(solution, move)
            allowed = is_admissible(tabu, exchange, oldest, costs[CURRENT] + change, costs[BEST])
            if allowed or not into.only_admissible:
                _insert(into.rows, move, change, allowed)
        neighbourhood.advance(moves)
    return count


@inline
def _insert(rows: Ints, move: Ints, change: int, allowed: bool) -> None:
    i = len(rows) - 1
    while i and change < rows[i - 1, CHANGE]:
        copy(rows[i - 1], rows[i])
        i -= 1
    copy(move, rows[i])
    rows[i, CHANGE], rows[i, IS_ADMISSIBLE] = change, allowed
