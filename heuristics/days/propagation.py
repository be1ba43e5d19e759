"""Time propagation: updates a route's times and costs after a change, as far as it has an effect.

The forward pass finds earliest times. It is exact, and alone decides whether a plan is feasible.
The backward pass finds latest times, so that an insertion can be tested where it is made. Across
a night, and after a partner has moved, those may be too optimistic.
"""

from hybridsched.core.jit import inline, inner
from hybridsched.core.legs import leg
from hybridsched.core.matching import combine
from hybridsched.core.shifts import (
    ABSENT_BITS,
    BEGINS,
    ENDS,
    HOME,
    after_work,
    before_work,
    row_of,
)
from hybridsched.core.timing import CLOSES, LENGTH, OPENS, PERIOD, SETUP, SIZE, drive
from hybridsched.heuristics.days.solution import NEVER, Solution
from hybridsched.heuristics.days.start_times import (
    day_start,
    delay_partners,
    earliest_start,
    latest_start,
    notify_partners,
)
from hybridsched.heuristics.days.undo_log import touch


@inline
def forward_step(solution: Solution, before: int, links: int, session: int, target: int) -> bool:
    """Start a session, or the depot, as early as possible after the node `before`.

    Receivers follow the links of the node `links`. The times, cost and locations are written to
    the node `target`. Returns whether that changed anything that later nodes depend on.
    """
    slots, timing, node = solution.slots, solution.timing, solution.nodes[target]
    rules, start, shifts = timing.sessions[session], solution.nodes[before].end, solution.shifts
    morning, cost, longest_move = day_start(start), 0, 0
    is_depot, shift = session == solution.sessions, shifts[row_of(shifts, morning)]
    for slot in range(slots.shape[1]):
        taken = slots[links, slot].link
        if taken < rules[SIZE]:
            origin = slots[before, slot].location
            station = shift[HOME] if is_depot else solution.stations[session, taken]
            cost = combine(cost, leg(solution.legs, origin, station), solution.elapsed)
            move = drive(timing, origin, station)
            move += 0 if is_depot else timing.station_times[station, SETUP]
            free_at = max(slots[before, slot].free_at, morning)
            start = max(start, after_work(shifts, morning, free_at, move))
            longest_move = max(longest_move, move)
    start, closes = max(start, morning + rules[OPENS]), shift[ENDS] if is_depot else rules[CLOSES]
    if solution.has_field_rules and not is_depot:
        start = earliest_start(solution, session, before, start)
    elif start > morning + closes and solution.overnight:
        morning += PERIOD
        start = morning + max(longest_move, rules[OPENS])
    end = min(start + rules[LENGTH], morning + PERIOD // 2)  # However late, it stays in its day.
    changed = end != node.end
    node.end, node.cost = end, cost
    node.is_late = start > morning + closes
    packed_up = after_work(shifts, morning, end, timing.packup)
    for slot in range(slots.shape[1]):
        taken = slots[links, slot].link
        location, free_at = slots[before, slot].location, slots[before, slot].free_at
        if taken < rules[SIZE] and not is_depot:
            location, free_at = solution.stations[session, taken], packed_up
        receiver = slots[target, taken]
        changed |= (receiver.location != location) | (receiver.free_at != free_at)
        receiver.location, receiver.free_at = location, free_at
    return bool(changed)


@inline
def latest_departure(solution: Solution, origin: int, node: int, slot: int) -> int:
    """By when a receiver must leave the station `origin`, if it is to take this slot of a node."""
    onward, shifts = solution.slots[node, slot], solution.shifts
    morning, today = day_start(max(onward.due, 0)), day_start(solution.nodes[node].end)
    move = drive(solution.timing, origin, onward.destination)
    departure = before_work(shifts, morning, onward.due, move)
    if solution.overnight and departure < day_start(onward.due):
        # The morning is too short for the drive, so that session must be the evening before.
        departure += day_start(onward.due) - PERIOD + solution.last_arrival - onward.due
    elif solution.chained and morning > today:
        is_in_time = departure >= morning + shifts[row_of(shifts, morning), BEGINS]
        departure = today + (shifts[row_of(shifts, today), ENDS] if is_in_time else -NEVER)
    return int(departure)


@inner
def propagate(solution: Solution, first: int, last: int, backward: bool) -> None:
    """Update a route after the links of the nodes from `first` to `last` have changed.

    While a plan only grows at its end, the `backward` pass can wait, and so can later days.
    """
    nodes, lengths, head = solution.nodes, solution.log_lengths, solution.nodes[first].route
    through, back_through = nodes[last].next, first
    while True:
        if solution.times_whole_days:
            first, through, last, back_through = head, head + 1, nodes[head + 1].previous, head
        while True:
            _forward(solution, first, through)
            if not (solution.chained and _spend_night(solution, first) and backward):
                break
            first, through = first + 2, through + 2
        while backward:
            _backward(solution, last, back_through)
            if not (solution.chained and head > solution.sessions and _plan_night(solution, head)):
                break
            head -= 2
            last, back_through = nodes[head + 1].previous, head
        if lengths.delayed == 0:
            lengths.delays = 0
            return
        lengths.delayed -= 1
        head = solution.scratch[lengths.delayed].delayed


@inline
def _forward(solution: Solution, node: int, through: int) -> None:
    """Update the nodes after `node`: up to `through`, and then for as long as they change."""
    nodes, totals, must_go_on = solution.nodes, solution.totals, True
    while True:
        before, node = node, nodes[node].next
        is_tail, old_end = node > solution.sessions, nodes[node].end
        touch(solution, node)
        totals.cost -= nodes[node].cost
        totals.violations -= nodes[node].is_late
        changed = forward_step(solution, before, before, min(node, solution.sessions), node)
        if solution.has_field_rules and not is_tail:
            if not nodes[node].is_late:
                delay_partners(solution, node)
            if nodes[node].end != old_end:
                notify_partners(solution, node)
        if len(solution.precedence):
            changed |= nodes[node].rank != nodes[before].rank + 1
            nodes[node].rank = nodes[before].rank + 1
        if is_tail and solution.overnight:
            days = nodes[node].end // PERIOD + 1
            totals.cost += solution.day_price * (days - totals.days)
            totals.days, nodes[node].is_late = days, days > solution.max_days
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
        end, morning = nodes[after].latest_start, day_start(nodes[node].end)
        for slot in range(rules[SIZE]):
            station = solution.stations[node, slot]
            leaves = latest_departure(solution, station, after, slots[node, slot].link)
            end = min(end, before_work(solution.shifts, morning, leaves, timing.packup))
        start = min(end - rules[LENGTH], day_start(end) + rules[CLOSES])
        if solution.has_field_rules:
            start = latest_start(solution, node, end - rules[LENGTH])
        elif solution.overnight and start < day_start(end) + rules[OPENS]:
            start = day_start(end) - PERIOD + rules[CLOSES]
        changed = start != nodes[node].latest_start
        nodes[node].latest_start = start
        if changed and solution.has_field_rules:
            notify_partners(solution, node)
        for slot in range(slots.shape[1]):
            receiver = slots[node, slot]
            onward = slots[after, receiver.link]
            destination, due = onward.destination, onward.due
            if slot < rules[SIZE]:
                destination = solution.stations[node, slot]
                setup = timing.station_times[destination, SETUP]
                due = before_work(solution.shifts, morning, start, setup)
            changed |= (receiver.destination != destination) | (receiver.due != due)
            receiver.destination, receiver.due = destination, due
        must_go_on &= node != through
        if not (changed or must_go_on):
            return
        node = nodes[node].previous


@inner
def _spend_night(solution: Solution, head: int) -> bool:
    """Start the next day where this one leaves the receivers. Returns whether that is a change."""
    slots, tail, tomorrow, changed = solution.slots, head + 1, head + 2, False
    if tomorrow == solution.heads_end:
        return False
    morning = day_start(solution.nodes[tomorrow].end)
    shift = solution.shifts[row_of(solution.shifts, morning)]
    touch(solution, tomorrow)
    for first_slot in range(slots.shape[1]):
        node, slot = head, first_slot
        while node != tail:
            node, slot = solution.nodes[node].next, slots[node, slot].link
        if solution.has_absences:
            # A tail needs no links, so it keeps the number of the receiver in each slot instead.
            number = slots[head - 1, first_slot].link if head > solution.sessions else first_slot
            changed |= slots[tail, slot].link != number
            slots[tail, slot].link = number
            is_absent = shift[ABSENT_BITS] >> number & 1
            slots[tomorrow, slot].free_at = morning + shift[ENDS if is_absent else BEGINS]
        changed |= slots[tomorrow, slot].location != slots[tail, slot].location
        slots[tomorrow, slot].location = slots[tail, slot].location
    return changed


@inner
def _plan_night(solution: Solution, head: int) -> bool:
    """Tell the day before where each receiver is next due. Returns whether that is a change."""
    slots, after, changed = solution.slots, solution.nodes[head].next, False
    touch(solution, head - 1)
    for slot in range(slots.shape[1]):
        receiver, onward = slots[head - 1, slot], slots[after, slots[head, slot].link]
        # Only whether the drive fits the morning matters, and one that is late already may not.
        due = max(onward.due, day_start(solution.nodes[head].end))
        changed |= (receiver.destination != onward.destination) | (receiver.due != due)
        receiver.destination, receiver.due = onward.destination, due
    return changed
