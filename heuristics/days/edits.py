"""The edits that all moves are made of: insert a session, remove a string, and rematch a cut."""

from hybridsched.core.jit import inline, inner
from hybridsched.core.legs import leg
from hybridsched.core.matching import combine, match, matched
from hybridsched.core.shifts import ENDS, FIXED_COST, row_of
from hybridsched.core.timing import LOAD, SIZE, drive
from hybridsched.heuristics.days import propagation
from hybridsched.heuristics.days.parties import count_party_day
from hybridsched.heuristics.days.solution import (
    ABSENT,
    ABSENT_LIST,
    TRIAL,
    TRIAL_LINKS,
    UNTIMED,
    Solution,
    day_of,
)
from hybridsched.heuristics.days.start_times import day_start, notify_partners
from hybridsched.heuristics.days.undo_log import touch

# Added to the cost of whatever would be late. Every real change in cost is under half of it.
_LATE_PENALTY = 2**55
_MAX_SLACK = 2**60


@inline
def is_on_time(change: int) -> bool:
    """Whether a change in cost from `evaluate_insertion` is free of penalties."""
    return change <= _LATE_PENALTY // 2


@inline
def is_routed(solution: Solution, node: int) -> bool:
    """Whether a node is a session in a route."""
    return node < solution.sessions and solution.nodes[node].route != ABSENT


@inline
def ends_of_cut(solution: Solution, node: int) -> tuple[int, int]:
    """The nodes at the ends of the changeover after a node, which may span a night in the field."""
    nodes, before, after = solution.nodes, node, solution.nodes[node].next
    if solution.chained:
        while before > solution.sessions:  # It is a head, but not the first.
            before = nodes[before - 1].previous
        while solution.sessions < after < solution.heads_end - 1:
            after = nodes[after + 1].next
    return before, after


@inline
def _cut_cost(solution: Solution, node: int) -> int:
    """The cost of the legs that cross the cut after a node."""
    slots, after, cost = solution.slots, solution.nodes[node].next, 0
    for slot in range(slots.shape[1]):
        receiver = slots[node, slot]
        move = leg(solution.legs, receiver.location, slots[after, receiver.link].destination)
        cost = combine(cost, move, solution.elapsed)
    return cost


@inline
def _match_cut(solution: Solution, node: int, after: int, quickest: bool) -> int:
    """Match a node's receivers to the slots of `after`, for the least cost without being late.

    With `quickest`, the least slack is made as large as possible instead.
    """
    slots, costs = solution.slots, solution.matcher.costs
    for slot in range(len(costs)):
        origin, free_at = slots[node, slot].location, slots[node, slot].free_at
        for onward in range(len(costs)):
            slack = propagation.latest_departure(solution, origin, after, onward) - free_at
            cost = leg(solution.legs, origin, slots[after, onward].destination)
            cost += _LATE_PENALTY * (slack < 0)
            costs[slot, onward] = max(0, _MAX_SLACK - slack) if quickest else cost
    return match(solution.matcher, solution.elapsed or quickest)


@inline
def _link_as_matched(solution: Solution, node: int) -> None:
    for slot in range(solution.slots.shape[1]):
        solution.slots[node, slot].link = matched(solution.matcher, slot)


@inner
def evaluate_insertion(solution: Solution, node: int, session: int) -> int:
    """The change in cost if an absent session followed a node. It sets the trial nodes' links.

    Receivers take the cheapest way to the session or, if that would be too late, the quickest.
    """
    nodes, slots, costs = solution.nodes, solution.slots, solution.matcher.costs
    legs, after, receivers = solution.legs, nodes[node].next, len(costs)
    size, cost = solution.timing.sessions[session, SIZE], 0
    closes = solution.shifts[row_of(solution.shifts, nodes[node].end), ENDS]
    for attempt in range(min(2, receivers)):
        quickest = attempt == 1
        for slot in range(receivers):
            origin = slots[node, slot].location
            onward = slots[after, slots[node, slot].link].destination
            free_at = max(slots[node, slot].free_at - day_start(nodes[node].end), 0)
            for taken in range(receivers):
                station = solution.stations[session, taken]
                if quickest:
                    arrival = free_at + drive(solution.timing, origin, station)
                    costs[slot, taken] = arrival if taken < size else 0
                elif size == receivers:
                    costs[slot, taken] = leg(legs, origin, station)
                elif taken < size:  # Which receivers stay idle depends on where each goes next.
                    costs[slot, taken] = leg(legs, origin, station) + leg(legs, station, onward)
                else:
                    costs[slot, taken] = leg(legs, origin, onward)
                if solution.has_absences and taken < size and free_at >= closes:
                    costs[slot, taken] = _LATE_PENALTY
        match(solution.matcher, solution.elapsed or quickest)
        _link_as_matched(solution, TRIAL_LINKS)
        propagation.forward_step(solution, node, TRIAL_LINKS, session, TRIAL)
        cost = nodes[TRIAL].cost + _match_cut(solution, TRIAL, after, False)
        _link_as_matched(solution, TRIAL)
        if nodes[TRIAL].is_late or nodes[TRIAL].end > nodes[after].latest_start:
            cost += _LATE_PENALTY
        if is_on_time(cost):
            break
    head = nodes[node].route
    price = _price(solution, head) if nodes[head].route_size == 0 else 0
    return cost + price - _cut_cost(solution, node)


@inner
def apply_insertion(solution: Solution, node: int, session: int, backward: bool) -> None:
    """Put an absent session after a node, with the trial nodes' links, even if it is late."""
    slots = solution.slots
    _move_after(solution, node, session)
    for slot in range(slots.shape[1]):
        slots[node, slot].link = slots[TRIAL_LINKS, slot].link
        slots[session, slot].link = slots[TRIAL, slot].link
    _update_route(solution, solution.nodes[node].route, session, 1)
    propagation.propagate(solution, node, session, backward)


@inner
def remove_string(solution: Solution, first: int, length: int) -> None:
    """Move this many consecutive sessions, in their order, to the end of the absent list."""
    nodes, before = solution.nodes, solution.nodes[first].previous
    for _ in range(length):
        session = nodes[before].next
        _move_after(solution, nodes[ABSENT_LIST].previous, session)
        _update_route(solution, nodes[before].route, session, -1)
        solution.totals.cost -= nodes[session].cost
        solution.totals.violations -= nodes[session].is_late
        nodes[session].cost = nodes[session].is_late = 0
        if solution.has_field_rules:
            notify_partners(solution, session)
            nodes[session].end, nodes[session].latest_start = UNTIMED, 0
    _match_cut(solution, before, nodes[before].next, False)
    _link_as_matched(solution, before)
    propagation.propagate(solution, before, before, True)


@inner
def rematch(solution: Solution, node: int, quickest: bool) -> None:
    """Match the receivers across the cut after a node again, to save cost or to save time."""
    cost = _match_cut(solution, node, solution.nodes[node].next, quickest)
    if quickest or cost < _cut_cost(solution, node):
        touch(solution, node)
        _link_as_matched(solution, node)
        propagation.propagate(solution, node, node, True)


@inline
def _move_after(solution: Solution, before: int, session: int) -> None:
    """Take a session from its linked list, and link it in after a node of another list."""
    nodes, after = solution.nodes, solution.nodes[before].next
    old_before, old_after = nodes[session].previous, nodes[session].next
    for node in (old_before, session, old_after, before, after):
        touch(solution, node)
    nodes[old_before].next, nodes[old_after].previous = old_after, old_before
    nodes[session].previous, nodes[session].next = before, after
    nodes[before].next = nodes[after].previous = session
    nodes[session].route = nodes[before].route


@inline
def _update_route(solution: Solution, head: int, session: int, sign: int) -> None:
    """Update a route's head and the totals when a session joins it (1) or leaves it (-1)."""
    route, totals, capacity = solution.nodes[head], solution.totals, solution.timing.capacity
    touch(solution, head)
    was_used, was_overloaded = route.route_size > 0, route.route_load > capacity
    route.route_size += sign
    route.route_load += sign * solution.timing.sessions[session, LOAD]
    totals.absent -= sign
    totals.violations += int(route.route_load > capacity) - int(was_overloaded)
    opened = int(route.route_size > 0) - int(was_used)
    totals.cost += opened * _price(solution, head)
    if opened:
        count_party_day(solution, head, opened)
    if solution.is_dated:  # The days are counted up to the last one with work.
        totals.days = max(totals.days, day_of(solution, route.end) + 1)
        while totals.days and not _has_work(solution, totals.days - 1):
            totals.days -= 1
    elif not solution.overnight:
        totals.days += opened


@inline
def _has_work(solution: Solution, day: int) -> bool:
    sessions = 0
    for shift in range(day * solution.parties, (day + 1) * solution.parties):
        sessions += solution.nodes[solution.sessions + 2 * shift].route_size
    return sessions > 0


@inline
def _price(solution: Solution, head: int) -> int:
    """What it costs to use a route at all. One that runs over several days pays as it goes."""
    row = row_of(solution.shifts, solution.nodes[head].end)
    return 0 if solution.overnight else int(solution.shifts[row, FIXED_COST])
