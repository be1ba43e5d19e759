"""Cheapest feasible insertion of an absent session, with the blinks of SISR.

A position is given by the node that the session would follow.
"""

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.jit import inline, inner
from hybridsched.core.timing import LENGTH, LOAD
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.days import edits, precedence
from hybridsched.heuristics.days.solution import Solution

ANY_ROUTE = -1
_NO_NODE = -1
# Up to this many sessions every position is tried, and beyond it those beside so many neighbours.
# Both are larger if the cost matrix can screen the positions.
_MAX_EXHAUSTIVE, _MAX_EXHAUSTIVE_SCREENED = 40, 400
_NEIGHBOURS, _NEIGHBOURS_SCREENED = 12, 40
# One position in this many is skipped, so that greedy insertion does not repeat itself.
_BLINK = 100


@inline
def can_screen(solution: Solution) -> bool:
    """Whether the cost matrix bounds a move's change in cost, so that most moves can be skipped."""
    return len(solution.cheapest) > 0 and not solution.has_idle


@inner
def insert_cheapest(solution: Solution, session: int, route: int, rng: Ints) -> bool:
    """Insert a session in one route, or in ANY_ROUTE. Returns whether it fitted."""
    nodes, positions = solution.nodes, solution.scratch.positions
    cheapest, quickest = solution.cheapest, solution.quickest
    low, high = precedence.allowed_ranks(solution, session)
    count = _list_positions(solution, session, route, positions)
    empty = _empty_route(solution) if route == ANY_ROUTE else _NO_NODE
    if empty != _NO_NODE and precedence.draw_key_between(solution, empty, low, high, rng):
        positions[count] = empty
        count += 1
    best, least_change, last_evaluated = _NO_NODE, HUGE, _NO_NODE
    for node in positions[:count]:
        after = nodes[node].next
        least_time = solution.timing.sessions[session, LENGTH]
        if len(cheapest):
            a, b = min(node, solution.sessions), min(after, solution.sessions)
            detour = cheapest[a, session] + cheapest[session, b] - nodes[after].cost
            if detour >= least_change and not solution.has_idle:
                continue
            least_time += quickest[a, session] + quickest[session, b]
        if nodes[node].end + least_time > nodes[after].latest_start:
            continue
        if not precedence.is_within(solution, node, low, high):
            continue
        if route == ANY_ROUTE and random_below(rng, _BLINK) == 0:
            continue
        change, last_evaluated = edits.evaluate_insertion(solution, node, session), node
        if change < least_change and edits.is_on_time(change):
            best, least_change = node, change
    if best == _NO_NODE:
        return False
    if best != last_evaluated:
        edits.evaluate_insertion(solution, best, session)
    edits.apply_insertion(solution, best, session, True)
    return True


@inner
def insert_after(solution: Solution, node: int, session: int) -> bool:
    """Insert a session after a node, even if it is late. Returns false if precedence forbids it."""
    low, high = precedence.allowed_ranks(solution, session)
    if not precedence.is_within(solution, node, low, high):
        return False
    edits.evaluate_insertion(solution, node, session)
    edits.apply_insertion(solution, node, session, True)
    return True


@inline
def _list_positions(solution: Solution, session: int, route: int, positions: Ints) -> int:
    """Fill `positions` with those to try, in routes that have room. Returns how many there are."""
    nodes, first_head, count = solution.nodes, solution.sessions, 0
    screens = can_screen(solution)
    is_small = solution.sessions <= (_MAX_EXHAUSTIVE_SCREENED if screens else _MAX_EXHAUSTIVE)
    is_one_route = route != ANY_ROUTE or solution.has_one_route
    if is_small or (route != ANY_ROUTE and not solution.has_one_route):
        first, end = (first_head, solution.heads_end) if route == ANY_ROUTE else (route, route + 1)
        for head in range(first, end, 2):
            if _has_room(solution, head, session) and (nodes[head].route_size or is_one_route):
                node = head
                while node != head + 1:
                    positions[count] = node
                    count, node = count + 1, nodes[node].next
        return count
    wanted = 2 * (_NEIGHBOURS_SCREENED if screens else _NEIGHBOURS)
    for other in solution.near[session]:
        if count >= wanted:
            break
        if edits.is_routed(solution, other) and _has_room(solution, nodes[other].route, session):
            positions[count], positions[count + 1] = other, nodes[other].previous
            count += 2
    if solution.has_one_route:
        positions[count], positions[count + 1] = first_head, nodes[first_head + 1].previous
        count += 2
    if len(solution.precedence):
        # Precedence may rule out every position nearby, but seldom those beside related sessions.
        for side in (precedence.PREDECESSORS, precedence.SUCCESSORS):
            for other in precedence.related(solution, session, side):
                if edits.is_routed(solution, other) and count < len(positions) - 1:
                    follows = side == precedence.PREDECESSORS
                    positions[count] = other if follows else nodes[other].previous
                    count += 1
    return count


@inline
def _has_room(solution: Solution, head: int, session: int) -> bool:
    nodes, timing, rules = solution.nodes, solution.timing, solution.timing.sessions[session]
    is_full = solution.never_waits and nodes[head + 1].end + rules[LENGTH] > timing.day_length
    return not is_full and nodes[head].route_load + rules[LOAD] <= timing.capacity


@inline
def _empty_route(solution: Solution) -> int:
    """The head of a day that may be opened, or _NO_NODE."""
    if not solution.has_one_route and solution.totals.days < solution.max_days:
        for head in range(solution.heads_end - 2, solution.sessions - 1, -2):
            if solution.nodes[head].route_size == 0:
                return head
    return _NO_NODE
