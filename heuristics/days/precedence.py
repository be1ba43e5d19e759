"""Ordering rules on a board. Each route has a key, and the days come in the order of the keys."""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.days.solution import ABSENT, KEY, NEXT, RANK, ROUTE, Board, depot, touch

KEYS = 2**25
_NODE_BITS = 18
_PER_KEY = 1 << 2 * _NODE_BITS
# The rows of Board.scratch that this module uses.
_SEEN, _QUEUE = range(2)


@inline
def standing_of(board: Board, node: int) -> int:
    """A number that grows along the whole plan."""
    head = board.nodes[node, ROUTE]
    return int(board.nodes[head, KEY] * _PER_KEY + (head << _NODE_BITS) + board.nodes[node, RANK])


@inline
def limits(board: Board, session: int) -> tuple[int, int]:
    """A session may go after a node whose standing is from the first number to below the second."""
    if len(board.ties) == 0:
        return 0, KEYS * _PER_KEY
    return _limit(board, session, 0, ABSENT), _limit(board, session, 1, ABSENT)


@inner
def _limit(board: Board, session: int, later: int, ignored: int) -> int:
    """The standing of the nearest session that must come earlier, or later, outside one route.

    A rule binds through absent sessions too, since they have yet to go in between.
    """
    ties, seen, queue = board.ties, board.scratch[_SEEN], board.scratch[_QUEUE]
    found, count, done = later * KEYS * _PER_KEY, 1, 0
    queue[0] = session
    while done < count:
        first = 2 * queue[done] + later
        done += 1
        for other in ties[ties[first] : ties[first + 1]]:
            if board.nodes[other, ROUTE] == ABSENT:
                if not seen[other]:
                    seen[other], queue[count] = 1, other
                    count += 1
            elif board.nodes[other, ROUTE] != ignored:
                standing = standing_of(board, other)
                found = min(found, standing) if later else max(found, standing)
    for other in queue[:count]:
        seen[other] = 0
    return found


@inline
def schedule_between(board: Board, head: int, low: int, high: int, rng: Ints) -> bool:
    """Give a route a random turn between two standings' routes, if there is room."""
    room = high // _PER_KEY - low // _PER_KEY - 1
    if room > 0:
        touch(board, head)
        board.nodes[head, KEY] = low // _PER_KEY + 1 + random_below(rng, room)
    return room > 0


@inner
def reschedule(board: Board, head: int, rng: Ints) -> None:
    """Move a day to any other turn that the rules allow, which costs nothing."""
    low, high, session = 0, KEYS * _PER_KEY, board.nodes[head, NEXT]
    while session < depot(board):
        low = max(low, _limit(board, session, 0, head))
        high = min(high, _limit(board, session, 1, head))
        session = board.nodes[session, NEXT]
    schedule_between(board, head, low, high, rng)
