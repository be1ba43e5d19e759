"""Keeps a board's times and costs true after a change, as far along the route as it reaches.

The forward pass is exact, and alone decides whether a plan keeps the rules. The backward pass lets
a move be judged from its own cut; across a night it may be too hopeful.
"""

from hybridsched.core.jit import inline, inner
from hybridsched.core.legs import leg
from hybridsched.core.matching import combine
from hybridsched.core.timing import CLOSES, LENGTH, OPENS, PERIOD, SETUP, SIZE, drive
from hybridsched.heuristics.days.solution import (
    COST,
    DAYS,
    DUE,
    END,
    FAULTS,
    FREE,
    LATE,
    LATEST,
    LINK,
    MOST_DAYS,
    NEXT,
    ONWARD,
    PAID,
    PREVIOUS,
    RANK,
    SLOT,
    STANDING,
    TOTALS,
    Board,
    depot,
    touch,
)


@inline
def dawn(moment: int) -> int:
    return moment & -PERIOD


@inline
def arrive(board: Board, before: int, links: int, session: int, into: int) -> bool:
    """Write a session's state after node `before` to node `into`. Says whether that changed it.

    The links are those of the node `links`. The session may be the depot.
    """
    nodes, timing, rules = board.nodes, board.timing, board.timing.sessions[session]
    start = nodes[before, END]
    morning, paid, longest = dawn(start), 0, 0
    for slot in range(board.stations.shape[1]):
        taken = nodes[links, LINK + SLOT * slot]
        if taken < rules[SIZE]:
            origin, station = nodes[before, STANDING + SLOT * slot], board.stations[session, taken]
            paid = combine(paid, leg(board.legs, origin, station), board.elapsed)
            need = drive(timing, origin, station)
            need += timing.station_times[station, SETUP] if session < depot(board) else 0
            start = max(start, max(nodes[before, FREE + SLOT * slot], morning) + need)
            longest = max(longest, need)
    start = max(start, morning + rules[OPENS])
    if start > morning + rules[CLOSES] and board.overnight:
        morning += PERIOD
        start = morning + max(longest, rules[OPENS])
    end = min(start + rules[LENGTH], morning + PERIOD // 2)
    changed = end != nodes[into, END]
    nodes[into, END], nodes[into, PAID] = end, paid
    nodes[into, LATE] = start > morning + rules[CLOSES]
    for slot in range(board.stations.shape[1]):
        taken = nodes[links, LINK + SLOT * slot]
        station, free = nodes[before, STANDING + SLOT * slot], nodes[before, FREE + SLOT * slot]
        if taken < rules[SIZE]:
            station, free = board.stations[session, taken], end
        changed |= nodes[into, STANDING + SLOT * taken] != station
        changed |= nodes[into, FREE + SLOT * taken] != free
        nodes[into, STANDING + SLOT * taken], nodes[into, FREE + SLOT * taken] = station, free
    return bool(changed)


@inline
def departure(board: Board, origin: int, node: int, slot: int) -> int:
    """By when a receiver must leave its station, to go on in this slot of a node."""
    due = board.nodes[node, DUE + SLOT * slot]
    leaving = due - drive(board.timing, origin, board.nodes[node, ONWARD + SLOT * slot])
    if board.overnight and leaving < dawn(due):
        # The morning is too short for the drive, so that session must be the evening before.
        leaving += dawn(due) - PERIOD + board.evening - due
    return int(leaving)


@inner
def refresh(board: Board, first: int, last: int, both_ways: bool) -> None:
    """Bring a route up to date when the links of the nodes from `first` to `last` have changed.

    While a route only grows at its end, the backward pass can wait.
    """
    _forward(board, first, board.nodes[last, NEXT])
    if both_ways:
        _backward(board, last, first)


@inline
def _forward(board: Board, node: int, through: int) -> None:
    nodes, obliged = board.nodes, True
    while True:
        before, node = node, nodes[node, NEXT]
        touch(board, node)
        nodes[TOTALS, COST] -= nodes[node, PAID]
        nodes[TOTALS, FAULTS] -= nodes[node, LATE]
        changed = arrive(board, before, before, min(node, depot(board)), node)
        if len(board.ties):
            changed |= nodes[node, RANK] != nodes[before, RANK] + 1
            nodes[node, RANK] = nodes[before, RANK] + 1
        if node > depot(board) and board.overnight:
            nodes[TOTALS, DAYS] = nodes[node, END] // PERIOD + 1
            nodes[node, LATE] = nodes[TOTALS, DAYS] > nodes[TOTALS, MOST_DAYS]
        nodes[TOTALS, COST] += nodes[node, PAID]
        nodes[TOTALS, FAULTS] += nodes[node, LATE]
        obliged &= node != through
        if node > depot(board) or not (changed or obliged):
            return


@inline
def _backward(board: Board, node: int, through: int) -> None:
    nodes, timing, obliged = board.nodes, board.timing, True
    while node < depot(board):
        touch(board, node)
        after, rules = nodes[node, NEXT], timing.sessions[node]
        end = nodes[after, LATEST]
        for slot in range(rules[SIZE]):
            onward = nodes[node, LINK + SLOT * slot]
            end = min(end, departure(board, board.stations[node, slot], after, onward))
        start = min(end - rules[LENGTH], dawn(end) + rules[CLOSES])
        if board.overnight and start < dawn(end) + rules[OPENS]:
            start = dawn(end) - PERIOD + rules[CLOSES]
        changed = start != nodes[node, LATEST]
        nodes[node, LATEST] = start
        for slot in range(board.stations.shape[1]):
            onward = nodes[node, LINK + SLOT * slot]
            station, due = nodes[after, ONWARD + SLOT * onward], nodes[after, DUE + SLOT * onward]
            if slot < rules[SIZE]:
                station = board.stations[node, slot]
                due = start - timing.station_times[station, SETUP]
            changed |= nodes[node, ONWARD + SLOT * slot] != station
            changed |= nodes[node, DUE + SLOT * slot] != due
            nodes[node, ONWARD + SLOT * slot], nodes[node, DUE + SLOT * slot] = station, due
        obliged &= node != through
        if not (changed or obliged):
            return
        node = nodes[node, PREVIOUS]
