"""Precedence constraints between sessions, within a day and across days.

Each route has a key, and the days come in the order of the keys. A node's plan rank packs its
route's key, its route and its rank in that route into one number, which grows along the plan.
The shifts of several parties on one day have no order, so `parties` compares their times instead.
"""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner, section
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.days.solution import ABSENT, MAX_KEY, Solution, day_of
from hybridsched.heuristics.days.undo_log import touch

PREDECESSORS, SUCCESSORS = range(2)
_NODE_BITS = 18
_RANKS_PER_KEY = 1 << (2 * _NODE_BITS)
_MAX_RANK = MAX_KEY * _RANKS_PER_KEY


@section  # Any other kind of compiled function cannot return a slice.
def related(solution: Solution, session: int, side: int) -> Ints:
    """A session's direct PREDECESSORS or SUCCESSORS."""
    lists, index = solution.precedence, 2 * session + side
    return lists[lists[index] : lists[index + 1]]


@inline
def _plan_rank(solution: Solution, node: int) -> int:
    nodes, head = solution.nodes, solution.nodes[node].route
    return int(nodes[head].route_key * _RANKS_PER_KEY + (head << _NODE_BITS) + nodes[node].rank)


@inline
def allowed_ranks(solution: Solution, session: int) -> tuple[int, int]:
    """The half-open range of the plan ranks of the nodes that a session may follow."""
    if len(solution.precedence) == 0:
        return 0, _MAX_RANK
    low = _nearest_rank(solution, session, PREDECESSORS, ABSENT)
    return low, _nearest_rank(solution, session, SUCCESSORS, ABSENT)


@inner
def is_within(solution: Solution, session: int, node: int, low: int, high: int) -> bool:
    """Whether a session may follow a node, given its `allowed_ranks`."""
    if len(solution.precedence) == 0:
        return True
    if solution.parties == 1:
        return low <= _plan_rank(solution, node) < high
    nodes, day = solution.nodes, day_of(solution, solution.nodes[node].end)
    is_allowed = low == 0 or _day_at(solution, low) <= day
    is_allowed &= high == _MAX_RANK or day <= _day_at(solution, high)
    for side in (PREDECESSORS, SUCCESSORS):
        for other in related(solution, session, side):
            if nodes[other].route == nodes[node].route:
                is_allowed &= (nodes[other].rank > nodes[node].rank) == (side == SUCCESSORS)
    return is_allowed


@inline
def _day_at(solution: Solution, plan_rank: int) -> int:
    return day_of(solution, solution.nodes[plan_rank % _RANKS_PER_KEY >> _NODE_BITS].end)


@inner
def _nearest_rank(solution: Solution, session: int, side: int, ignored_route: int) -> int:
    """The plan rank of a session's last predecessor or first successor, outside one route.

    The breadth-first search passes through absent sessions, which have yet to go in between.
    """
    is_queued, queue = solution.scratch.is_queued, solution.scratch.queue
    nearest = _MAX_RANK if side == SUCCESSORS else 0
    queue[0], queued, done = session, 1, 0
    while done < queued:
        for other in related(solution, queue[done], side):
            route = solution.nodes[other].route
            if route == ABSENT and not is_queued[other]:
                is_queued[other], queue[queued] = True, other
                queued += 1
            elif route != ABSENT and route != ignored_route:
                rank = _plan_rank(solution, other)
                nearest = min(nearest, rank) if side == SUCCESSORS else max(nearest, rank)
        done += 1
    for other in queue[:queued]:
        is_queued[other] = False
    return nearest


@inline
def draw_key_between(solution: Solution, head: int, low: int, high: int, rng: Ints) -> bool:
    """Give a route a random key between those of two plan ranks. Returns whether there was one."""
    if len(solution.precedence) == 0 or solution.is_dated or solution.chained:
        return True  # Either the order of the days does not matter, or it is fixed.
    first, end = low // _RANKS_PER_KEY + 1, high // _RANKS_PER_KEY
    if first < end:
        touch(solution, head)
        solution.nodes[head].route_key = first + random_below(rng, end - first)
    return first < end


@inner
def move_day(solution: Solution, head: int, rng: Ints) -> None:
    """Move a day to a random place among the days that the constraints allow. It costs nothing."""
    low, high, session = 0, _MAX_RANK, solution.nodes[head].next
    while session < solution.sessions:
        low = max(low, _nearest_rank(solution, session, PREDECESSORS, head))
        high = min(high, _nearest_rank(solution, session, SUCCESSORS, head))
        session = solution.nodes[session].next
    draw_key_between(solution, head, low, high, rng)
