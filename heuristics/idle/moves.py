"""Random moves: 2-opt and Or-opt on the order, and swaps between two receivers' routes.

Most moves on the order put a session next to one of its near neighbours.
"""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.idle import segments
from hybridsched.heuristics.idle.routes import POSITION, SESSION, Routes

# The weights of the kinds of move.
_TWO_OPT, _OR_OPT, _ROUTE_SWAP = 5, 10, 1
_ATTEMPTS = 8


@inner
def propose(routes: Routes, rng: Ints) -> int:
    """Prepare a random move, to be accepted or rejected. Returns the change in cost."""
    sessions = routes.order.shape[1] - 2
    here = 1 + random_below(rng, sessions)
    kind = random_below(rng, _TWO_OPT + _OR_OPT + _ROUTE_SWAP)
    if kind >= _TWO_OPT + _OR_OPT or sessions == 1:
        _swap_routes(routes, here, min(sessions, here + _random_length(rng, sessions) - 1), rng)
        return segments.change_in_cost(routes)
    for _ in range(_ATTEMPTS):
        there, after = _random_neighbour(routes, here, rng), random_below(rng, 2) == 1
        if kind < _TWO_OPT and _two_opt(routes, here, there, after):
            break
        if _or_opt(routes, here, there, after, rng):
            break
    else:  # Keep the order, and only rematch one cut.
        segments.begin(routes, here)
        segments.finish(routes, here + 1)
    # Neither the sum nor the longest leg is always the better guide to elapsed costs.
    segments.rematch(routes, routes.elapsed and random_below(rng, 2) == 1)
    return segments.change_in_cost(routes)


@inline
def _random_neighbour(routes: Routes, position: int, rng: Ints) -> int:
    """The position of a near session or, now and then, any position."""
    order, near = routes.order, routes.near
    if random_below(rng, 8) == 0:
        return random_below(rng, order.shape[1])
    there = int(order[POSITION, near[order[SESSION, position], random_below(rng, near.shape[1])]])
    is_depot = there == order.shape[1] - 1  # It is at both ends.
    return 0 if is_depot and random_below(rng, 2) else there


@inline
def _random_length(rng: Ints, sessions: int) -> int:
    """Mostly one to four sessions, and sometimes many."""
    limit = sessions if random_below(rng, 4) == 0 else 1 + random_below(rng, 4)
    return 1 + random_below(rng, limit)


@inline
def _two_opt(routes: Routes, here: int, there: int, after: bool) -> bool:
    """Join two positions by cutting after both, or before both. Returns whether that is a move."""
    low, high = min(here, there), max(here, there)
    low, high = (low + 1, high) if after else (low, high - 1)
    if low < 1 or high > routes.order.shape[1] - 2 or low >= high:
        return False
    segments.begin(routes, low - 1)
    segments.append(routes, low, high, True)
    segments.finish(routes, high + 1)
    return True


@inline
def _or_opt(routes: Routes, here: int, there: int, after: bool, rng: Ints) -> bool:
    """Put a segment that ends at `here` after `there`, or before. Returns whether it can go."""
    sessions = routes.order.shape[1] - 2
    gap = there if after else there - 1
    other_end = here + (_random_length(rng, sessions) - 1) * (2 * random_below(rng, 2) - 1)
    if random_below(rng, 4) == 0 and 0 <= gap <= sessions:
        other_end = _random_neighbour(routes, gap + 1 if after else gap, rng)
    low, high = max(1, min(here, other_end)), min(sessions, max(here, other_end))
    if gap < 0 or gap > sessions or low - 1 <= gap <= high:
        return False
    relocate(routes, low, high, gap, low < high and (here == low) != after)
    return True


@inner
def relocate(routes: Routes, low: int, high: int, gap: int, reverse: bool) -> None:
    """Prepare to move positions `low` to `high` to after position `gap`, which is outside them."""
    segments.begin(routes, min(gap, low - 1))
    segments.append(routes, high + 1, gap, False)
    segments.append(routes, low, high, reverse)
    segments.append(routes, gap + 1, low - 1, False)
    segments.finish(routes, max(gap, high) + 1)


@inline
def _swap_routes(routes: Routes, low: int, high: int, rng: Ints) -> None:
    """Two receivers swap their work from `low` to `high`, or to the end (a tail swap)."""
    segments.begin(routes, low - 1)
    segments.append(routes, low, high, False)
    segments.finish(routes, high + 1)
    taken, receivers = routes.ends[segments.ROUTE], routes.ends.shape[2]
    a = random_below(rng, receivers)
    b = (a + 1 + random_below(rng, receivers - 1)) % receivers
    for segment in range(1, routes.segment_count[0] - random_below(rng, 2)):
        taken[segment, a], taken[segment, b] = b, a
