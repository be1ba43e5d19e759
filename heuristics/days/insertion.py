"""Cheapest feasible insertion of an absent session, with the blinks of SISR.

A position is given by the node that the session would follow.
"""

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.jit import inline, inner
from hybridsched.core.timing import FIRST_DAY, LAST_DAY, LENGTH, LOAD
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.days import edits, precedence
from hybridsched.heuristics.days.parties import can_observe
from hybridsched.heuristics.days.propagation import propagate
from hybridsched.heuristics.days.solution import Solution
from hybridsched.heuristics.days.start_times import earliest_start
from hybridsched.heuristics.days.undo_log import touch

ANY_ROUTE = -1
_NO_NODE = -1
# Up to this many sessions every position is tried, and beyond it those beside so many neighbours.
# Both are larger if the cost matrix can screen the positions.
_MAX_EXHAUSTIVE, _MAX_EXHAUSTIVE_SCREENED = 40, 400
_NEIGHBOURS, _NEIGHBOURS_SCREENED = 12, 40
# One position in this many is skipped, so that greedy insertion does not repeat itself.
_BLINK = 100
_REFRESHES = 3  # Passes over the routes, to undo the delays of an insertion that has failed.
_RANDOM_ROUTES = 2  # Where shifts differ, so many are drawn besides each party's first idle one.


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
    count = _list_positions(solution, session, route, positions, rng)
    for attempt in range(_empty_route_count(solution)):
        empty = _empty_route(solution, session, attempt, rng) if route == ANY_ROUTE else _NO_NODE
        if empty != _NO_NODE and precedence.draw_key_between(solution, empty, low, high, rng):
            positions[count] = empty
            count += 1
    best, least_change, last_evaluated = _NO_NODE, HUGE, _NO_NODE
    for node in positions[:count]:
        after, length = nodes[node].next, solution.timing.sessions[session, LENGTH]
        time_before = time_after = 0
        if len(cheapest):
            origin, target = edits.ends_of_cut(solution, node)
            a, b = min(origin, solution.sessions), min(target, solution.sessions)
            detour = cheapest[a, session] + cheapest[session, b] - nodes[target].cost
            if detour >= least_change and not solution.has_idle:
                continue
            # A changeover that spans a night may take no time from this day.
            time_before = quickest[a, session] * (origin == node)
            time_after = quickest[session, b] * (target == after)
        if solution.has_field_rules:
            _refresh(solution, nodes[node].route)
        start = nodes[node].end + time_before
        if solution.has_field_rules and start + length + time_after <= nodes[after].latest_start:
            start = earliest_start(solution, session, node, start)
        if start + length + time_after > nodes[after].latest_start:
            continue
        if not precedence.is_within(solution, session, node, low, high):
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
    violations = solution.totals.violations
    edits.apply_insertion(solution, best, session, True)
    if solution.has_field_rules and solution.totals.violations > violations:
        edits.remove_string(solution, session, 1)  # The latest times were too optimistic.
        for _ in range(_REFRESHES):
            if solution.totals.violations > violations:
                for head in range(solution.sessions, solution.heads_end, 2):
                    _refresh(solution, head)
        return False
    return True


@inline
def _refresh(solution: Solution, head: int) -> None:
    """Time a route again if a partner has moved, so that no session waits needlessly."""
    if solution.nodes[head].is_stale:
        touch(solution, head)
        solution.nodes[head].is_stale = False
        propagate(solution, head, solution.nodes[head + 1].previous, True)


@inner
def insert_after(solution: Solution, node: int, session: int) -> bool:
    """Insert a session after a node, even if it is late. Returns false if precedence forbids it."""
    low, high = precedence.allowed_ranks(solution, session)
    if not precedence.is_within(solution, session, node, low, high):
        return False
    edits.evaluate_insertion(solution, node, session)
    edits.apply_insertion(solution, node, session, True)
    return True


@inline
def _list_positions(
    solution: Solution, session: int, route: int, positions: Ints, rng: Ints
) -> int:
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
    if solution.has_field_rules:
        # The field rules may rule out every position nearby, so one whole day is tried as well.
        node = head = _random_route(solution, session, rng)
        while node != head + 1 and nodes[head].route_size:
            positions[count] = node
            count, node = count + 1, nodes[node].next
    if len(solution.precedence):
        # Precedence may rule out every position nearby, but seldom those beside related sessions.
        room = len(positions) - _empty_route_count(solution)
        for side in (precedence.PREDECESSORS, precedence.SUCCESSORS):
            for other in precedence.related(solution, session, side):
                if edits.is_routed(solution, other) and count < room:
                    follows = side == precedence.PREDECESSORS
                    positions[count] = other if follows else nodes[other].previous
                    count += 1
    return count


@inline
def _has_room(solution: Solution, head: int, session: int) -> bool:
    nodes, timing, rules = solution.nodes, solution.timing, solution.timing.sessions[session]
    tail = nodes[head + 1]
    is_full = solution.seldom_waits and tail.end + rules[LENGTH] > tail.latest_start
    if solution.has_absences and not can_observe(solution, head, session):
        return False
    return not is_full and nodes[head].route_load + rules[LOAD] <= timing.capacity


@inline
def _empty_route_count(solution: Solution) -> int:
    return solution.parties + _RANDOM_ROUTES * (solution.is_dated or solution.chained)


@inline
def _empty_route(solution: Solution, session: int, attempt: int, rng: Ints) -> int:
    """The head of a shift that may be opened, or _NO_NODE. The first attempts go by party."""
    nodes, may_open = solution.nodes, solution.is_dated or solution.totals.days < solution.max_days
    if solution.has_one_route or not may_open:
        return _NO_NODE
    heads = range(solution.heads_end - 2, solution.sessions - 1, -2)
    if attempt >= solution.parties:
        head = _random_route(solution, session, rng)
        heads = range(head, head + 1)
    elif solution.is_dated or solution.chained:
        first, end = _allowed_routes(solution, session)
        heads = range(first + 2 * attempt, end, 2 * solution.parties)
    for head in heads:
        if nodes[head].route_size == 0 and can_observe(solution, head, session):
            return head
    return _NO_NODE


@inline
def _allowed_routes(solution: Solution, session: int) -> tuple[int, int]:
    """The range of the heads of the shifts that a session may take. It has one day at least."""
    rules, step = solution.timing.sessions[session], 2 * solution.parties
    days = (solution.heads_end - solution.sessions) // step
    end = max(1, min(rules[LAST_DAY] + 1, days, solution.max_days if solution.is_dated else days))
    return solution.sessions + step * min(rules[FIRST_DAY], end - 1), solution.sessions + step * end


@inline
def _random_route(solution: Solution, session: int, rng: Ints) -> int:
    first, end = _allowed_routes(solution, session)
    return first + 2 * random_below(rng, (end - first) // 2)
