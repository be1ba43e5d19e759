"""Examines a neighbourhood for the move that a tabu search makes next."""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, copy, ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.idle.routes import SESSION
from hybridsched.heuristics.published.neighbourhood import (
    Neighbourhood,
    Order,
    advance,
    change,
)
from hybridsched.heuristics.published.tabu_list import TabuList, is_admissible


class Candidates(NamedTuple):
    """The best moves seen, best first, as rows of (kind, i, j, change, admissible)."""

    rows: Ints
    only_admissible: bool
    first_improving: bool


def new_candidates(length: int | None, first_improving: bool = False) -> Candidates:
    """A list of this length, tabu moves included; or, with None, the best admissible move alone."""
    rows = zeros(length or 1, 5)
    rows[:, 3] = HUGE
    return Candidates(rows, length is None, first_improving)


def choice(candidates: Candidates) -> Ints | None:
    """The first admissible candidate."""
    row = candidates.rows[candidates.rows[:, 4].argmax()]
    return ints(row[:3]) if row[4] else None


@kernel
def examine(
    order: Order, moves: Neighbourhood, tabu: TabuList, oldest: int, into: Candidates, count: int
) -> int:
    """Examine the next `count` moves, or fewer if the first improvement is wanted and found."""
    move, line, scores = moves.cursor, order.rota.line[SESSION], order.scores
    for examined in range(count):
        if into.first_improving and into.rows[0, 3] < 0:
            return examined
        rise = change(order, move)
        if rise < into.rows[-1, 3]:
            allowed = is_admissible(tabu, line, move, oldest, scores[CURRENT] + rise, scores[BEST])
            if allowed or not into.only_admissible:
                _insert(into.rows, move, rise, allowed)
        advance(moves)
    return count


@inline
def _insert(rows: Ints, move: Ints, rise: int, allowed: bool) -> None:
    slot = len(rows) - 1
    while slot and rise < rows[slot - 1, 3]:
        copy(rows[slot - 1], rows[slot])
        slot -= 1
    copy(move, rows[slot])
    rows[slot, 3], rows[slot, 4] = rise, allowed
