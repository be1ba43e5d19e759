"""The edits that all moves on a board are made of: put in, take out, and match a cut afresh."""

from hybridsched.core.jit import inline, inner
from hybridsched.core.legs import leg
from hybridsched.core.matching import combine, match, matched
from hybridsched.core.timing import LOAD, SIZE, drive
from hybridsched.heuristics.days.propagation import arrive, dawn, departure, refresh
from hybridsched.heuristics.days.solution import (
    ABSENT,
    CARRIED,
    COST,
    COUNT,
    DAYS,
    END,
    FAULTS,
    FREE,
    LATE,
    LATEST,
    LINK,
    MISSING,
    NEXT,
    ONWARD,
    PAID,
    PREVIOUS,
    ROUTE,
    SLOT,
    STANDING,
    TOTALS,
    TRIAL,
    TRIAL_LINKS,
    Board,
    depot,
    touch,
)

# Added to the cost of whatever would be late. Every real change in cost is under half of it.
BLOCKED = 2**55


@inline
def is_blocked(change: int) -> bool:
    return change > BLOCKED // 2


@inline
def cut_cost(board: Board, node: int) -> int:
    """The cost of the moves that cross the cut after a node."""
    nodes, cost = board.nodes, 0
    for slot in range(board.stations.shape[1]):
        onward = nodes[nodes[node, NEXT], ONWARD + SLOT * nodes[node, LINK + SLOT * slot]]
        cost = combine(
            cost, leg(board.legs, nodes[node, STANDING + SLOT * slot], onward), board.elapsed
        )
    return cost


@inline
def _match_onward(board: Board, node: int, after: int, hurry: bool) -> int:
    """Match receivers to the slots of the next node: for the least cost in time, or soonest."""
    nodes, costs = board.nodes, board.matcher.costs
    for slot in range(len(costs)):
        origin, free = nodes[node, STANDING + SLOT * slot], nodes[node, FREE + SLOT * slot]
        for onward in range(len(costs)):
            spare = departure(board, origin, after, onward) - free
            cost = leg(board.legs, origin, nodes[after, ONWARD + SLOT * onward])
            costs[slot, onward] = (
                max(0, BLOCKED * 32 - spare) if hurry else cost + BLOCKED * (spare < 0)
            )
    return match(board.matcher, board.elapsed or hurry)


@inline
def _take_links(board: Board, node: int) -> None:
    for slot in range(board.stations.shape[1]):
        board.nodes[node, LINK + SLOT * slot] = matched(board.matcher, slot)


@inner
def try_after(board: Board, node: int, session: int) -> int:
    """What an absent session would add after a node. Its links are left in the trial rows.

    Receivers take the cheapest way to it or, if that would be too late, the quickest.
    """
    nodes, costs, after = board.nodes, board.matcher.costs, board.nodes[node, NEXT]
    size, change = board.timing.sessions[session, SIZE], 0
    for hurry in range(2 if len(costs) > 1 else 1):
        for slot in range(len(costs)):
            origin = nodes[node, STANDING + SLOT * slot]
            onward = nodes[after, ONWARD + SLOT * nodes[node, LINK + SLOT * slot]]
            free = max(nodes[node, FREE + SLOT * slot] - dawn(nodes[node, END]), 0)
            for taken in range(len(costs)):
                station = board.stations[session, taken]
                if hurry:
                    cost = free + drive(board.timing, origin, station) if taken < size else 0
                elif size == len(costs):
                    cost = leg(board.legs, origin, station)
                elif taken < size:  # Who is left idle depends on where each goes next.
                    cost = leg(board.legs, origin, station) + leg(board.legs, station, onward)
                else:
                    cost = leg(board.legs, origin, onward)
                costs[slot, taken] = cost
        match(board.matcher, board.elapsed or hurry == 1)
        _take_links(board, TRIAL_LINKS)
        arrive(board, node, TRIAL_LINKS, session, TRIAL)
        change = nodes[TRIAL, PAID] + _match_onward(board, TRIAL, after, False)
        _take_links(board, TRIAL)
        change += BLOCKED * (nodes[TRIAL, LATE] or nodes[TRIAL, END] > nodes[after, LATEST])
        if not is_blocked(change):
            break
    return change - cut_cost(board, node)


@inner
def put(board: Board, node: int, session: int, both_ways: bool) -> None:
    """Put an absent session after a node, with the links in the trial rows, late or not."""
    nodes = board.nodes
    _unlink(board, session)
    _link(board, node, session)
    for slot in range(board.stations.shape[1]):
        nodes[node, LINK + SLOT * slot] = nodes[TRIAL_LINKS, LINK + SLOT * slot]
        nodes[session, LINK + SLOT * slot] = nodes[TRIAL, LINK + SLOT * slot]
    _count(board, nodes[node, ROUTE], session, 1)
    refresh(board, node, session, both_ways)


@inner
def take_out(board: Board, first: int, count: int) -> None:
    """Make so many sessions in a row absent. They go to the end of the ring, in their order."""
    nodes, before = board.nodes, board.nodes[first, PREVIOUS]
    for _ in range(count):
        session = nodes[before, NEXT]
        _unlink(board, session)
        _link(board, nodes[TOTALS, PREVIOUS], session)
        _count(board, nodes[before, ROUTE], session, -1)
        nodes[TOTALS, COST] -= nodes[session, PAID]
        nodes[TOTALS, FAULTS] -= nodes[session, LATE]
        nodes[session, PAID] = nodes[session, LATE] = 0
    _match_onward(board, before, nodes[before, NEXT], False)
    _take_links(board, before)
    refresh(board, before, before, True)


@inner
def rejoin(board: Board, node: int, hurry: bool) -> None:
    """Match the cut after a node afresh: as cheaply as time allows or, in a hurry, to save time."""
    cost = _match_onward(board, node, board.nodes[node, NEXT], hurry)
    if hurry or cost < cut_cost(board, node):
        touch(board, node)
        _take_links(board, node)
        refresh(board, node, node, True)


@inline
def _unlink(board: Board, session: int) -> None:
    before, after = board.nodes[session, PREVIOUS], board.nodes[session, NEXT]
    for node in (before, session, after):
        _touch_unless_totals(board, node)
    board.nodes[before, NEXT], board.nodes[after, PREVIOUS] = after, before


@inline
def _link(board: Board, before: int, session: int) -> None:
    nodes, after = board.nodes, board.nodes[before, NEXT]
    for node in (before, after):
        _touch_unless_totals(board, node)
    nodes[session, PREVIOUS], nodes[session, NEXT] = before, after
    nodes[before, NEXT] = nodes[after, PREVIOUS] = session
    nodes[session, ROUTE] = nodes[before, ROUTE]


@inline
def _touch_unless_totals(board: Board, node: int) -> None:
    """The totals were saved at the last commit, and may have changed since."""
    if node < len(board.nodes) - 1:
        touch(board, node)


@inline
def _count(board: Board, head: int, session: int, sign: int) -> None:
    """Note that a session joins a route, or leaves it."""
    nodes, capacity = board.nodes, board.timing.capacity
    touch(board, head)
    was_used, was_over = nodes[head, COUNT] > 0, nodes[head, CARRIED] > capacity
    nodes[head, COUNT] += sign
    nodes[head, CARRIED] += sign * board.timing.sessions[session, LOAD]
    nodes[TOTALS, MISSING] -= sign
    nodes[TOTALS, FAULTS] += int(nodes[head, CARRIED] > capacity) - int(was_over)
    if not board.overnight:
        nodes[TOTALS, DAYS] += int(nodes[head, COUNT] > 0) - int(was_used)


@inline
def is_placed(board: Board, node: int) -> bool:
    """Whether a node is a session in a route."""
    return node < depot(board) and board.nodes[node, ROUTE] != ABSENT
