"""Time propagation: updates a route's times and costs after a change, as far as it has an effect.

The forward pass finds earliest times. It is exact, and alone decides whether a plan is feasible.
The backward pass finds latest times, so that an insertion can be tested where it is made. Across
a night, those may be too optimistic.
"""

from hybridsched.core.jit import inline, inner
from hybridsched.core.legs import leg
from hybridsched.core.matching import combine
from hybridsched.core.timing import CLOSES, LENGTH, OPENS, PERIOD, SETUP, SIZE, drive
from hybridsched.heuristics.days.solution import Solution
from hybridsched.heuristics.days.undo_log import touch


@inline
def day_start(moment: int) -> int:
    return moment & -PERIOD  # PERIOD is a power of two.


@inline
def forward_step(solution: Solution, before: int, links: int, session: int, target: int) -> bool:
    """Start a session, or the depot, as early as possible after the node `before`.

    Receivers follow the links of the node `links`. The times, cost and locations are written to
    the node `target`. Returns whether that changed anything that later nodes depend on.
    """
    slots, timing, node = solution.slots, solution.timing, solution.nodes[target]
    rules, start = timing.sessions[session], solution.nodes[before].end
    morning, cost, longest_move = day_start(start), 0, 0
    for slot in range(slots.shape[1]):
        taken = slots[links, slot].link
        if taken < rules[SIZE]:
            origin, station = slots[before, slot].location, solution.stations[session, taken]
            cost = combine(cost, leg(solution.legs, origin, station), solution.elapsed)
            move = drive(timing, origin, station)
            move += timing.station_times[station, SETUP] if session < solution.sessions else 0
            start = max(start, max(slots[before, slot].free_at, morning) + move)
            longest_move = max(longest_move, move)
    start = max(start, morning + rules[OPENS])
    if start > morning + rules[CLOSES] and solution.overnight:
        morning += PERIOD
        start = morning + max(longest_move, rules[OPENS])
    end = min(start + rules[LENGTH], morning + PERIOD // 2)  # However late, it stays in its day.
    changed = end != node.end
    node.end, node.cost = end, cost
    node.is_late = start > morning + rules[CLOSES]
    for slot in range(slots.shape[1]):
        taken = slots[links, slot].link
        location, free_at = slots[before, slot].location, slots[before, slot].free_at
        if taken < rules[SIZE]:
            location, free_at = solution.stations[session, taken], end
        receiver = slots[target, taken]
        changed |= (receiver.location != location) | (receiver.free_at != free_at)
        receiver.location, receiver.free_at = location, free_at
    return bool(changed)


@inline
def latest_departure(solution: Solution, origin: int, node: int, slot: int) -> int:
    """By when a receiver must leave the station `origin`, if it is to take this slot of a node."""
    due = solution.slots[node, slot].due
    departure = due - drive(solution.timing, origin, solution.slots[node, slot].destination)
    if solution.overnight and departure < day_start(due):
        # The morning is too short for the drive, so that session must be the evening before.
        departure += day_start(due) - PERIOD + solution.last_arrival - due
    return int(departure)


@inner
def propagate(solution: Solution, first: int, last: int, backward: bool) -> None:
    """Update a route after the links of the nodes from `first` to `last` have changed.

    While a route only grows at its end, the `backward` pass can wait.
    """
    _forward(solution, first, solution.nodes[last].next)
    if backward:
        _backward(solution, last, first)


@inline
def _forward(solution: Solution, node: int, through: int) -> None:
    """Update the nodes after `node`: up to `through`, and then for as long as they change."""
    nodes, totals, must_go_on = solution.nodes, solution.totals, True
    while True:
        before, node = node, nodes[node].next
        is_tail = node > solution.sessions
        touch(solution, node)
        totals.cost -= nodes[node].cost
        totals.violations -= nodes[node].is_late
        changed = forward_step(solution, before, before, min(node, solution.sessions), node)
        if len(solution.precedence):
            changed |= nodes[node].rank != nodes[before].rank + 1
            nodes[node].rank = nodes[before].rank + 1
        if is_tail and solution.overnight:
            totals.days = nodes[node].end // PERIOD + 1
            nodes[node].is_late = totals.days > solution.max_days
        totals.cost += nodes[node].cost
        totals.violations += nodes[node].is_late
        must_go_on &= node != through
        if is_tail or not (changed or must_go_on):
            return


@inline
def _backward(solution: Solution, node: int, through: int) -> None:
    """Update the sessions from `node` back to `through`, and then for as long as they change."""
    nodes, slots, timing, must_go_on = solution.nodes, solution.slots, solution.timing, True
    while node < solution.sessions:
        touch(solution, node)
        after, rules = nodes[node].next, timing.sessions[node]
        end = nodes[after].latest_start
        for slot in range(rules[SIZE]):
            station = solution.stations[node, slot]
            end = min(end, latest_departure(solution, station, after, slots[node, slot].link))
        start = min(end - rules[LENGTH], day_start(end) + rules[CLOSES])
        if solution.overnight and start < day_start(end) + rules[OPENS]:
            start = day_start(end) - PERIOD + rules[CLOSES]
        changed = start != nodes[node].latest_start
        nodes[node].latest_start = start
        for slot in range(slots.shape[1]):
            receiver = slots[node, slot]
            onward = slots[after, receiver.link]
            destination, due = onward.destination, onward.due
            if slot < rules[SIZE]:
                destination = solution.stations[node, slot]
                due = start - timing.station_times[destination, SETUP]
            changed |= (receiver.destination != destination) | (receiver.due != due)
            receiver.destination, receiver.due = destination, due
        must_go_on &= node != through
        if not (changed or must_go_on):
            return
        node = nodes[node].previous
