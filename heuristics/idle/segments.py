"""Evaluates and makes a move that is given as a concatenation of segments of the current order.

A move calls `begin`, `append` and `finish` to list the segments in their new order and direction.
A segment keeps the routes inside it, and receivers are matched to those routes again. So the true
change in cost needs only the legs that cross a cut between segments.
"""

from hybridsched.core.arrays import Ints, copy
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.legs import NOWHERE, leg
from hybridsched.core.matching import combine, match, matched
from hybridsched.heuristics.idle.routes import (
    COST_SO_FAR,
    LAST_VISIT,
    LEG_COST,
    NEW_SESSION,
    NEW_STATION,
    NEXT_VISIT,
    SESSION,
    STATION,
    Routes,
    reindex,
)

# The layers of Routes.ends. By segment and route: the positions of its first and its last visit,
# or -1 if it has none. By segment and receiver: the route that the receiver takes.
_ENTRY, _EXIT, ROUTE = range(3)
# The rows of Routes.scratch. By receiver: its first and its last station in a block of segments,
# its route before a rematch, and its location. By route: the cost of the leg into a segment.
_FIRST_STATION, _LAST_STATION, _OLD_ROUTE, _LOCATION, _ENTRY_COST = range(5)
_IDLE = -2  # The station of a receiver that is idle throughout a block.


@inline
def begin(routes: Routes, last: int) -> None:
    """Start a move that leaves the order as it is up to position `last`."""
    routes.segment_count[0] = 0
    append(routes, 0, last, False)


@inner
def append(routes: Routes, low: int, high: int, reverse: bool) -> None:
    """Add positions `low` to `high`, if there are any, with each receiver on its own route."""
    if low > high:
        return
    segment, ends = routes.segment_count[0], routes.ends
    routes.segment_count[0] += 1
    routes.segments[segment, 0] = high if reverse else low
    routes.segments[segment, 1] = low if reverse else high
    for route in range(ends.shape[2]):
        first, last = routes.visits[NEXT_VISIT, low, route], routes.visits[LAST_VISIT, high, route]
        if first > high:
            first = last = -1
        ends[_ENTRY, segment, route] = last if reverse else first
        ends[_EXIT, segment, route] = first if reverse else last
        ends[ROUTE, segment, route] = route


@inline
def finish(routes: Routes, first: int) -> None:
    """End a move with the order as it is from position `first`."""
    append(routes, first, routes.order.shape[1] - 1, False)


@section
def rematch(routes: Routes, bottleneck: bool) -> None:
    """Match receivers to the routes of each segment, at one cut after another."""
    last = routes.segment_count[0] - 1
    # A receiver can be idle throughout a segment. Choose which are, before matching around it.
    for segment in range(1, last):
        for route in range(routes.ends.shape[2]):
            if routes.ends[_ENTRY, segment, route] < 0:
                _rematch_block(routes, segment, segment, bottleneck)
                break
    for segment in range(1, last + 1):
        _rematch_block(routes, segment, last, bottleneck)


@inline
def _station_at(routes: Routes, end: int, receiver: int, start: int, stop: int, step: int) -> int:
    """A receiver's _ENTRY or _EXIT station in the first of a range of segments where it works."""
    segment = start
    while segment != stop:
        route = routes.ends[ROUTE, segment, receiver]
        if routes.ends[end, segment, route] >= 0:
            return int(routes.visits[STATION, routes.ends[end, segment, route], route])
        segment += step
    return _IDLE


@inner
def _rematch_block(routes: Routes, low: int, high: int, bottleneck: bool) -> None:
    """Reassign the receivers' work in segments `low` to `high`, for the least cost."""
    scratch, costs, receivers = routes.scratch, routes.matcher.costs, routes.ends.shape[2]
    for other in range(receivers):
        scratch[_FIRST_STATION, other] = _station_at(routes, _ENTRY, other, low, high + 1, 1)
        scratch[_LAST_STATION, other] = _station_at(routes, _EXIT, other, high, low - 1, -1)
    for receiver in range(receivers):
        origin = _station_at(routes, _EXIT, receiver, low - 1, -1, -1)
        onward = _station_at(routes, _ENTRY, receiver, high + 1, routes.segment_count[0], 1)
        for other in range(receivers):
            if scratch[_FIRST_STATION, other] == _IDLE:
                cost = leg(routes.legs, origin, onward)
            else:
                cost = leg(routes.legs, origin, scratch[_FIRST_STATION, other])
                cost += leg(routes.legs, scratch[_LAST_STATION, other], onward)
            costs[receiver, other] = cost
    match(routes.matcher, bottleneck)
    for segment in range(low, high + 1):
        copy(routes.ends[ROUTE, segment], scratch[_OLD_ROUTE])
        for receiver in range(receivers):
            other = matched(routes.matcher, receiver)
            routes.ends[ROUTE, segment, receiver] = scratch[_OLD_ROUTE, other]


@inner
def change_in_cost(routes: Routes) -> int:
    """What the move would add to the true cost."""
    visits, ends, change = routes.visits, routes.ends, 0
    locations, entry_costs = routes.scratch[_LOCATION], routes.scratch[_ENTRY_COST]
    for segment in range(routes.segment_count[0]):
        if routes.segments[segment, 0] > routes.segments[segment, 1] and not routes.reversible:
            change += _change_by_reversal(routes, segment, locations)
            continue
        for receiver in range(len(locations)):
            route = ends[ROUTE, segment, receiver]
            first, last = ends[_ENTRY, segment, route], ends[_EXIT, segment, route]
            if first < 0:
                continue
            if segment:
                station = visits[STATION, first, route]
                entry_costs[route] = leg(routes.legs, locations[receiver], station)
                if not routes.elapsed:
                    change += entry_costs[route] - visits[LEG_COST, min(first, last), route]
            locations[receiver] = visits[STATION, last, route]
        if segment and routes.elapsed:
            change += _change_in_longest_legs(routes, segment, entry_costs)
    return change


@inline
def _change_in_longest_legs(routes: Routes, segment: int, entry_costs: Ints) -> int:
    """The change in elapsed cost at the sessions where some route enters a segment."""
    entries, cost_so_far, change = routes.ends[_ENTRY, segment], routes.order[COST_SO_FAR], 0
    for route in range(len(entries)):
        position, longest, is_counted = entries[route], 0, False
        if position < 0:
            continue
        for other in range(len(entries)):
            enters = entries[other] == position
            is_counted |= enters and other < route
            cost = entry_costs[other] if enters else routes.visits[LEG_COST, position, other]
            longest = max(longest, cost)
        if not is_counted:
            change += longest - (cost_so_far[position] - cost_so_far[position - 1])
    return int(change)


@inline
def _change_by_reversal(routes: Routes, segment: int, locations: Ints) -> int:
    """Cost a reversed segment leg by leg, and update the receivers' `locations` to its end."""
    high, low = routes.segments[segment, 0], routes.segments[segment, 1]
    change = routes.order[COST_SO_FAR, low - 1] - routes.order[COST_SO_FAR, high]
    for position in range(high, low - 1, -1):
        cost = 0
        for receiver in range(len(locations)):
            station = routes.visits[STATION, position, routes.ends[ROUTE, segment, receiver]]
            if station != NOWHERE:
                cost = combine(cost, leg(routes.legs, locations[receiver], station), routes.elapsed)
                locations[receiver] = station
        change += cost
    return int(change)


@inner
def accept(routes: Routes) -> None:
    visits, order = routes.visits, routes.order
    start = target = routes.segments[0, 1] + 1
    for segment in range(1, routes.segment_count[0]):
        first, last = routes.segments[segment, 0], routes.segments[segment, 1]
        for offset in range(abs(last - first) + 1):
            source = first + offset if first <= last else first - offset
            order[NEW_SESSION, target] = order[SESSION, source]
            for receiver in range(visits.shape[2]):
                route = routes.ends[ROUTE, segment, receiver]
                visits[NEW_STATION, target, receiver] = visits[STATION, source, route]
            target += 1
    for position in range(start, target):
        order[SESSION, position] = order[NEW_SESSION, position]
        for route in range(visits.shape[2]):
            visits[STATION, position, route] = visits[NEW_STATION, position, route]
    reindex(routes)


@inner
def reject(routes: Routes) -> None:
    """A move changes nothing until it is accepted."""


@inner
def changed_edges(routes: Routes, edges: Ints) -> int:
    """Fill a row of TabuMemory.edges for each cut that joins new neighbours. Returns how many."""
    sessions, segments, count = routes.order[SESSION], routes.segments, 0
    for segment in range(1, routes.segment_count[0]):
        before, first = segments[segment - 1, 1], segments[segment, 0]
        low = min(first, segments[segment, 1])
        if first != before + 1:
            edges[count, 0], edges[count, 1] = sessions[before], sessions[first]
            edges[count, 2], edges[count, 3] = sessions[low - 1], sessions[low]
            count += 1
    return count
