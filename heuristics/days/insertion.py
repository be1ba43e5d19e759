"""Finds the cheapest place that the rules leave for an absent session."""

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.jit import inline, inner
from hybridsched.core.timing import LENGTH, LOAD
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.days.edits import is_blocked, is_placed, put, try_after
from hybridsched.heuristics.days.precedence import limits, schedule_between, standing_of
from hybridsched.heuristics.days.solution import (
    ABSENT,
    CARRIED,
    COUNT,
    DAYS,
    END,
    LATEST,
    MOST_DAYS,
    NEXT,
    PAID,
    PREVIOUS,
    ROUTE,
    TOTALS,
    Board,
    depot,
    has_one_route,
    heads_end,
)

ANYWHERE = -1
_PLACES = 2  # The row of Board.scratch.
# Up to so many sessions every place is tried: where the matrix prices places, and where it cannot.
_ALL_PRICED, _ALL_UNPRICED = 400, 40
_NEIGHBOURS_PRICED, _NEIGHBOURS_UNPRICED = 40, 12
# One place in so many is overlooked, which keeps a greedy rebuilding from repeating itself.
_BLINK = 100


@inner
def place(board: Board, session: int, route: int, rng: Ints) -> bool:
    """Put a session in its best place in one route, or ANYWHERE. Says whether there was one."""
    nodes, places = board.nodes, board.scratch[_PLACES]
    low, high = limits(board, session)
    count = _list_places(board, session, route, places)
    empty = _empty_route(board) if route == ANYWHERE else ABSENT
    if empty != ABSENT and (len(board.ties) == 0 or schedule_between(board, empty, low, high, rng)):
        places[count] = empty
        count += 1
    is_priced, home = len(board.cheapest) > 0, depot(board)
    best, least, tried = ABSENT, HUGE, ABSENT
    for node in places[:count]:
        after = nodes[node, NEXT]
        a, b = min(node, home), min(after, home)
        busy = board.timing.sessions[session, LENGTH]
        if is_priced:
            detour = board.cheapest[a, session] + board.cheapest[session, b] - nodes[after, PAID]
            if detour >= least and not board.has_idle:
                continue
            busy += board.quickest[a, session] + board.quickest[session, b]
        if nodes[node, END] + busy > nodes[after, LATEST]:
            continue
        if len(board.ties) and not low <= standing_of(board, node) < high:
            continue
        if route == ANYWHERE and random_below(rng, _BLINK) == 0:
            continue
        change, tried = try_after(board, node, session), node
        if change < least and not is_blocked(change):
            best, least = node, change
    if best != ABSENT:
        if best != tried:
            try_after(board, best, session)
        put(board, best, session, True)
    return best != ABSENT


@inline
def _list_places(board: Board, session: int, route: int, places: Ints) -> int:
    """The nodes that a session could follow, in routes that have room for it."""
    nodes, home, count = board.nodes, depot(board), 0
    is_priced = len(board.cheapest) > 0 and not board.has_idle
    if home <= (_ALL_PRICED if is_priced else _ALL_UNPRICED) or not (
        route == ANYWHERE or has_one_route(board)
    ):
        first, end = (home, heads_end(board)) if route == ANYWHERE else (route, route + 1)
        for head in range(first, end, 2):
            if _has_room(board, head, session) and (nodes[head, COUNT] or end <= first + 2):
                node = head
                while node != head + 1:
                    places[count], count, node = node, count + 1, nodes[node, NEXT]
        return count
    wanted = 2 * (_NEIGHBOURS_PRICED if is_priced else _NEIGHBOURS_UNPRICED)
    for other in board.near[session]:
        if (
            count < wanted
            and is_placed(board, other)
            and _has_room(board, nodes[other, ROUTE], session)
        ):
            places[count], places[count + 1] = other, nodes[other, PREVIOUS]
            count += 2
    if has_one_route(board):
        places[count], places[count + 1] = home, nodes[home + 1, PREVIOUS]
        count += 2
    # Ordering rules may bar every place nearby, but hardly those beside the sessions they name.
    for tie in (
        range(board.ties[2 * session], board.ties[2 * session + 2]) if len(board.ties) else range(0)
    ):
        other = board.ties[tie]
        if is_placed(board, other) and count < len(places) - 1:
            places[count] = other if tie < board.ties[2 * session + 1] else nodes[other, PREVIOUS]
            count += 1
    return count


@inline
def _has_room(board: Board, head: int, session: int) -> bool:
    timing, rules = board.timing, board.timing.sessions[session]
    is_full = board.never_waits and board.nodes[head + 1, END] + rules[LENGTH] > timing.day_length
    return not is_full and board.nodes[head, CARRIED] + rules[LOAD] <= timing.capacity


@inline
def _empty_route(board: Board) -> int:
    """The head of a day that may be opened, or ABSENT."""
    if not has_one_route(board) and board.nodes[TOTALS, DAYS] < board.nodes[TOTALS, MOST_DAYS]:
        for head in range(heads_end(board) - 2, depot(board) - 1, -2):
            if board.nodes[head, COUNT] == 0:
                return head
    return ABSENT


@inner
def force_after(board: Board, node: int, session: int) -> bool:
    """Put a session after a node, late or not, unless an ordering rule forbids it."""
    low, high = limits(board, session)
    if len(board.ties) and not low <= standing_of(board, node) < high:
        return False
    try_after(board, node, session)
    put(board, node, session, True)
    return True
