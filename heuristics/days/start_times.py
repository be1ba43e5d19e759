"""When a session may start under the field rules: its shift, its days, and its repeats.

The starts that these allow form several windows in a day. Both functions here search them from one
end, so time propagation needs to know nothing else of these rules.

A partner's start acts as a window that moves. Whenever a session is timed, it must give each of its
groups an independent pair, unless the others have one or are not all placed yet. So the groups hold
as long as no session is late.
"""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.shifts import ENDS, clear_of_breaks, row_of
from hybridsched.core.timing import CLOSES, FIRST_DAY, LAST_DAY, LENGTH, OPENS, PERIOD, TOO_LONG
from hybridsched.heuristics.days.solution import ABSENT, Solution
from hybridsched.heuristics.days.undo_log import touch

NEVER = 2 * TOO_LONG  # A time of day after the end of every day.
_LATER, _EARLIER = 1, -1
_MAX_NOTIFIED = 8  # The members of a larger group are seldom bound by it.


@inline
def day_start(moment: int) -> int:
    return moment & -PERIOD  # PERIOD is a power of two.


@inner
def earliest_start(solution: Solution, session: int, before: int, ready: int) -> int:
    """The first moment from `ready` on at which a session may start, right after a node.

    If there is none on that node's day, it is NEVER on that day.
    """
    rules, morning = solution.timing.sessions[session], day_start(solution.nodes[before].end)
    closes = _closes(solution, session, morning)
    if not rules[FIRST_DAY] <= morning // PERIOD <= rules[LAST_DAY]:
        return morning + NEVER
    start = _nearest_allowed(solution, session, before, max(ready - morning, rules[OPENS]), _LATER)
    return morning + (start if start <= closes else NEVER)


@inner
def latest_start(solution: Solution, session: int, limit: int) -> int:
    """The last moment up to `limit` at which a session in a route may start."""
    morning = day_start(solution.nodes[session].end)
    start = min(limit - morning, _closes(solution, session, morning))
    return morning + _nearest_allowed(solution, session, session, start, _EARLIER)


@inline
def _closes(solution: Solution, session: int, morning: int) -> int:
    """Even a session of no length starts before the shift ends, when absent receivers are ready."""
    rules, ends = (
        solution.timing.sessions[session],
        solution.shifts[row_of(solution.shifts, morning), ENDS],
    )
    return int(min(rules[CLOSES], ends - max(rules[LENGTH], 1)))


@inner
def _nearest_allowed(solution: Solution, session: int, before: int, time: int, way: int) -> int:
    """The nearest time of day, _LATER or _EARLIER, that the breaks and the repeats allow."""
    morning, length = (
        day_start(solution.nodes[before].end),
        solution.timing.sessions[session, LENGTH],
    )
    while abs(time) < NEVER:
        previous = time
        time = clear_of_breaks(solution.shifts, morning, morning + time, length, way) - morning
        for group in _list(solution, session):
            if _is_needed_by(solution, group, session, before, way):
                nearest = way * NEVER
                for other in _list(solution, group):
                    if other != session:
                        own = morning // PERIOD, time, time + length
                        found = _independent_of(solution, _times(solution, other), own, way)
                        nearest = min(nearest, found) if way == _LATER else max(nearest, found)
                time = nearest
        if time == previous:
            return time
    return way * NEVER


@section  # Any other kind of compiled function cannot return a slice.
def _list(solution: Solution, index: int) -> Ints:
    """The groups of a session, or the members of a group."""
    lists = solution.partners.lists
    return lists[lists[index] : lists[index + 1]]


@inline
def _times(solution: Solution, member: int) -> tuple[int, int, int]:
    """The day, the start and the end of a session that is placed or done."""
    if member >= solution.sessions:
        row = solution.partners.observed[member - solution.sessions]
        return row[0], row[1], row[2]
    day, end = divmod(solution.nodes[member].end, PERIOD)
    return day, end - solution.timing.sessions[member, LENGTH], end


@inline
def _is_needed_by(solution: Solution, group: int, session: int, before: int, way: int) -> bool:
    """Whether a group depends on this session for its independent pair."""
    nodes, members = solution.nodes, _list(solution, group)
    for member in members:
        if member < solution.sessions and member != session and nodes[member].route == ABSENT:
            return False
    if len(members) == 2:
        other = members[0] + members[1] - session
        is_same_day = other < solution.sessions and nodes[other].route == nodes[before].route
        if is_same_day and solution.partners.later_can_wait:
            # Of a pair on one day, the earlier leaves the waiting to the later.
            node = before
            while way == _LATER and node < solution.sessions and node != other:
                node = nodes[node].previous
            return way == _LATER and node == other
        return True
    for i, a in enumerate(members):
        for b in members[:i]:
            if a != session and b != session:
                times = _times(solution, b)
                if _independent_of(solution, _times(solution, a), times, _LATER) == times[1]:
                    return False
    return True


@inline
def _independent_of(
    solution: Solution, partner: tuple[int, int, int], own: tuple[int, int, int], way: int
) -> int:
    """The nearest start, _LATER or _EARLIER than its own, that is independent of a partner's."""
    rule, (day, start, end), (its_day, its_start, its_end) = solution.partners, own, partner
    if day == its_day and rule.by_days:
        return way * NEVER
    # The starts that are too near lie strictly between these two.
    low, high = its_start - rule.offset, its_start + rule.offset
    if day == its_day:
        low, high = min(low, its_start - rule.gap - (end - start)), max(high, its_end + rule.gap)
    # Round the clock, starts come near again beyond these two.
    first, last = its_start + rule.offset - rule.clock, its_start - rule.offset + rule.clock
    if not rule.offset:
        first, last = -NEVER, NEVER
    start = max(start, first) if way == _LATER else min(start, last)
    if low < start < high:
        start = high if way == _LATER else low
    return start if first <= start <= last else way * NEVER


@inner
def notify_partners(solution: Solution, session: int) -> None:
    """Mark the routes whose windows have moved, since this session has."""
    nodes = solution.nodes
    for group in _list(solution, session):
        members = _list(solution, group)
        for other in members if len(members) <= _MAX_NOTIFIED else members[:0]:
            if other != session and other < solution.sessions:
                head = nodes[other].route
                if head != ABSENT and not nodes[head].is_stale:
                    touch(solution, head)
                    nodes[head].is_stale = True
