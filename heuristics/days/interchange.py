"""λ-interchange between days and 2-opt within one (Osman, 1991, sections 5.2.2 and 5.2.4).

The second half gives these moves to common.local_search, for tabu search and annealing.
"""

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.days import insertion, undo_log
from hybridsched.heuristics.days.edits import rematch, remove_string
from hybridsched.heuristics.days.precedence import move_day
from hybridsched.heuristics.days.solution import ABSENT, ABSENT_LIST, COMMITTED, Solution

_LAMBDA = 2
_NEIGHBOURS = 12
_MAX_REVERSAL = 30


@inline
def change_since_commit(solution: Solution) -> int:
    """The change in the objective, or HUGE if a rule is now broken or a session is absent."""
    now, then = solution.totals, solution.totals_by_version[COMMITTED]
    if now.violations or now.absent:
        return HUGE
    return int(now.cost - then.cost + solution.day_cost * (now.days - then.days))


@inner
def interchange(
    solution: Solution, a: int, a_length: int, b: int, b_length: int, rng: Ints
) -> None:
    """Exchange the strings that start at `a` and `b`. Each session takes its cheapest position.

    An empty string is given by any node of its route.
    """
    a_route, b_route = solution.nodes[a].route, solution.nodes[b].route
    if a_length:
        remove_string(solution, a, a_length)
    if b_length:
        remove_string(solution, b, b_length)
    for inserted in range(a_length + b_length):
        route = b_route if inserted < a_length else a_route
        if not insertion.insert_cheapest(solution, solution.nodes[ABSENT_LIST].next, route, rng):
            return


@inner
def _reverse(solution: Solution, first: int, length: int) -> None:
    nodes, node = solution.nodes, solution.nodes[first].previous
    remove_string(solution, first, length)
    for _ in range(length):
        if not insertion.insert_after(solution, node, nodes[ABSENT_LIST].previous):
            return
        node = nodes[node].next


@inner
def two_opt(solution: Solution, head: int) -> int:
    """Reverse strings of a committed route until none improves it. Returns the change in cost."""
    nodes, cheapest, depot = solution.nodes, solution.cheapest, solution.sessions
    first, total = nodes[head].next, 0
    while first < depot:
        last, length, change_inside, change = nodes[first].next, 2, 0, 0
        while last < depot and change >= 0:
            if insertion.can_screen(solution):
                before, after = min(nodes[first].previous, depot), min(nodes[last].next, depot)
                change_inside += cheapest[last, nodes[last].previous] - nodes[last].cost
                change = cheapest[before, last] + cheapest[first, after] + change_inside
                change -= nodes[first].cost + nodes[nodes[last].next].cost
            if change < 0 or not insertion.can_screen(solution):
                _reverse(solution, first, length)
                change = change_since_commit(solution)
                if change >= 0:
                    undo_log.roll_back(solution)
            last, length = nodes[last].next, length + 1
        if change < 0:
            undo_log.commit(solution)
            total += change
        first = nodes[head if change < 0 else first].next
    return total


@inline
def _string_length(solution: Solution, first: int, limit: int, stop: int) -> int:
    """The number of consecutive sessions from `first`, up to `limit` and short of `stop`."""
    length = 0
    while length < limit and first < solution.sessions and first != stop:
        first, length = solution.nodes[first].next, length + 1
    return length


@inner
def propose(solution: Solution, rng: Ints) -> int:
    """Make a random move between near sessions. An infeasible one is undone, and changes 0."""
    nodes, near = solution.nodes, solution.near
    a, kind = random_below(rng, solution.sessions), random_below(rng, 10)
    b = near[a, random_below(rng, min(_NEIGHBOURS, near.shape[1]))]
    if len(solution.precedence) and not solution.has_one_route:
        move_day(solution, nodes[a].route, rng)
    if kind == 0 and solution.slots.shape[1] > 1:
        rematch(solution, nodes[a].previous, random_below(rng, 4) == 0)
    elif kind <= 1:
        remove_string(solution, a, 1)
        insertion.insert_cheapest(solution, a, insertion.ANY_ROUTE, rng)
    elif kind <= 4 and nodes[a].route == nodes[b].route:
        length = _string_length(solution, a, _MAX_REVERSAL, b)
        if length > 1:
            _reverse(solution, a, length)
    else:
        a_length = _string_length(solution, a, 1 + random_below(rng, _LAMBDA), b)
        b_length = _string_length(solution, b, random_below(rng, 1 + _LAMBDA), a)
        interchange(solution, a, a_length, b, b_length, rng)
    change = change_since_commit(solution)
    if change == HUGE:
        undo_log.roll_back(solution)
        return 0
    return change


accept, reject, save_best = undo_log.commit, undo_log.roll_back, undo_log.save_best


@inner
def changed_edges(solution: Solution, edges: Ints) -> int:
    """Fill rows of TabuMemory.edges for the nodes whose successor has changed. Returns how many."""
    count = 0
    for node in undo_log.touched_nodes(solution):
        added, removed = solution.nodes[node].next, undo_log.committed_next(solution, node)
        if added != removed and count < len(edges) and solution.nodes[node].route != ABSENT:
            edges[count, 0], edges[count, 1] = node, added
            edges[count, 2], edges[count, 3] = node, removed
            count += 1
    return count
