"""The papers' tabu lists: of pairs of sessions (Saleh and Dare), or of places left (Osman, 1991).

A move exchanges a session `a` at `a_place` with a session `b` at `b_place`. A place is a position
in an order, or a route. In a shift, one of the two is Osman's null customer, numbered as the depot.
"""

from typing import Any, NamedTuple

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.jit import jitable

# What makes a move tabu: its two sessions were swapped, or both or either return to a place.
PAIR, BOTH, EITHER = range(3)
# What overrides that: nothing, a new best plan, or beating the cost when its sessions last moved.
NEVER, NEW_BEST, LEVEL = range(3)
ASPIRATIONS = {"none": NEVER, "best": NEW_BEST, "level": LEVEL}  # By the value of a parameter.
# Larger indices wrap around, to keep the table small on huge networks.
_MAX_SIDE = 4096


class TabuList(NamedTuple):
    """The table has the iteration, from 1, at which a session last left a place.

    For PAIR it is the papers' table of sessions by sessions instead: the iteration of the last
    swap is above the diagonal, and the number of swaps is below it.
    """

    table: Ints  # (sessions + 1, sessions + 1), or (sessions, sessions) for PAIR.
    levels: Ints  # (sessions + 1): the cost before each session last moved.
    restriction: int
    aspiration: int


def new_tabu_list(sessions: int, restriction: int, aspiration: int = NEW_BEST) -> TabuList:
    side = min(sessions if restriction == PAIR else sessions + 1, _MAX_SIDE)
    return TabuList(zeros(side, side), zeros(sessions + 1) + HUGE, restriction, aspiration)


def forbid(tabu: TabuList, exchange: tuple[int, int, int, int], iteration: int, cost: int) -> None:
    """Record an exchange (a, a_place, b, b_place) that is about to be made from this cost."""
    (a, a_place, b, b_place), side = exchange, len(tabu.table)
    tabu.levels[[a, b]] = cost
    if tabu.restriction == PAIR:
        low, high = sorted((a % side, b % side))
        tabu.table[high, low] += 1
        tabu.table[low, high] = iteration
    else:
        tabu.table[a % side, a_place % side] = tabu.table[b % side, b_place % side] = iteration


def oldest_tabu(iterations_done: int, tenure: int) -> int:
    """The earliest iteration whose move is still tabu in the next one."""
    return max(1, iterations_done + 1 - tenure)


@jitable
def is_admissible(tabu: TabuList, exchange: Any, oldest: int, cost: Any, best: int) -> Any:
    """Whether an exchange to this cost is allowed, if those since iteration `oldest` are tabu.

    Except for PAIR, Python may pass arrays of exchanges and costs, and gets an array back.
    """
    (a, a_place, b, b_place), side = exchange, len(tabu.table)
    if tabu.restriction == PAIR:
        allowed = tabu.table[min(a % side, b % side), max(a % side, b % side)] < oldest
    else:
        a_may = tabu.table[a % side, b_place % side] < oldest
        b_may = tabu.table[b % side, a_place % side] < oldest
        allowed = a_may | b_may if tabu.restriction == BOTH else a_may & b_may
    if tabu.aspiration == NEW_BEST:
        allowed |= cost < best
    elif tabu.aspiration == LEVEL:
        allowed |= (cost < tabu.levels[a]) & (cost < tabu.levels[b])
    return allowed
