"""The papers' tabu lists: of pairs of sessions (Saleh and Dare), or of places left (Osman)."""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.jit import inline
from hybridsched.heuristics.published.neighbourhood import SHIFT_EARLIER, SHIFT_LATER, SWAP

# What makes a move tabu: its two sessions were swapped, or both or either return to a place.
PAIR, BOTH, EITHER = range(3)
# What overrides that: nothing, a new best plan, or beating the cost when its sessions last moved.
NEVER, NEW_BEST, LEVEL = range(3)
# The list is folded onto this many rows and columns, to keep it small on huge networks.
_MAX_SIDE = 4096


class TabuList(NamedTuple):
    """A table of the iterations, from 1, at which moves were last made.

    For pairs, that is above the diagonal, and below it is how often. For places, a row is a
    session, and the last row is the gap that a shift moves the other way.
    """

    table: Ints
    levels: Ints
    restriction: int
    aspiration: int


def new_tabu_list(sessions: int, restriction: int, aspiration: int = NEW_BEST) -> TabuList:
    side = min(sessions + (restriction != PAIR), _MAX_SIDE)
    return TabuList(zeros(side, side), zeros(sessions + 1) + HUGE, restriction, aspiration)


def movers(line: Ints, move: Ints) -> tuple[int, int]:
    """What leaves position i and what leaves position j. The depot's number stands for the gap."""
    kind = SWAP if move[2] == move[1] + 1 else move[0]
    first = line[0] if kind == SHIFT_EARLIER else line[move[1]]
    return first, line[0] if kind == SHIFT_LATER else line[move[2]]


_movers = inline(movers)


def forbid(tabu: TabuList, line: Ints, move: Ints, iteration: int, cost: int) -> None:
    """Note a move that is about to be made."""
    side = len(tabu.table)
    a, b = movers(line, move)
    tabu.levels[[a, b]] = cost
    if tabu.restriction == PAIR:
        low, high = sorted((a % side, b % side))
        tabu.table[high, low] += 1
        tabu.table[low, high] = iteration
    else:
        tabu.table[a % side, move[1] % side] = tabu.table[b % side, move[2] % side] = iteration


@inline
def is_admissible(
    tabu: TabuList, line: Ints, move: Ints, oldest: int, cost: int, best: int
) -> bool:
    """Whether a move to this cost is allowed, if moves made since iteration `oldest` are tabu."""
    side = len(tabu.table)
    a, b = _movers(line, move)
    if tabu.aspiration == NEW_BEST and cost < best:
        return True
    if tabu.aspiration == LEVEL and cost < min(tabu.levels[a], tabu.levels[b]):
        return True
    if tabu.restriction == PAIR:
        return bool(tabu.table[min(a % side, b % side), max(a % side, b % side)] < oldest)
    first, second = tabu.table[a % side, move[2] % side], tabu.table[b % side, move[1] % side]
    return bool((min(first, second) if tabu.restriction == BOTH else max(first, second)) < oldest)
