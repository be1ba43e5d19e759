"""When a session may start, given its shift, its days, the sky, its repeats and other parties.

The starts that these allow form several windows in a day. Both functions here search them from one
end, so time propagation needs to know nothing else of these rules.

Whenever a session is timed, it must give each of its groups of repeats an independent pair, unless
the others have one or are not all timed yet. So the groups hold as long as no session is late. A
partner's start acts as a window that moves: the session waits until it has passed or, if the
partner comes later in the day and has time to spare, delays the partner instead.
"""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.shifts import ENDS, clear_of_breaks, row_of
from hybridsched.core.sky_windows import clear_of_closures
from hybridsched.core.timing import CLOSES, FIRST_DAY, LAST_DAY, LENGTH, OPENS, PERIOD
from hybridsched.heuristics.days.parties import clear_of_other_parties, notify_other_parties
from hybridsched.heuristics.days.solution import ABSENT, NEVER, UNTIMED, Solution, day_of
from hybridsched.heuristics.days.undo_log import mark_stale, touch

# One change may delay this many partners. Then they are waited for, so that it comes to an end.
MAX_DELAYS = 64
_LATER, _EARLIER = 1, -1
_Times = tuple[int, int, int]  # A day, and a start and an end on it.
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
    if not rules[FIRST_DAY] <= day_of(solution, morning) <= rules[LAST_DAY]:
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
    """The nearest time of day, _LATER or _EARLIER, that all these rules allow."""
    nodes, length = solution.nodes, solution.timing.sessions[session, LENGTH]
    morning, is_timed = day_start(nodes[before].end), nodes[session].end != UNTIMED
    # Only partners that start after this may be delayed, so that two never delay each other.
    present = (nodes[session].end - length if is_timed else nodes[before].end - 1) - morning
    present = present if solution.log_lengths.delays < MAX_DELAYS else NEVER
    while abs(time) < NEVER:
        previous = time
        time = clear_of_breaks(solution.shifts, morning, morning + time, length, way) - morning
        if len(solution.sky):
            time = clear_of_closures(solution.sky, session, day_of(solution, morning), time, way)
        if solution.parties > 1:
            time = clear_of_other_parties(solution, session, morning, time, way)
        for group in _list(solution, session):
            if _depends_on(solution, group, session):
                nearest, own = way * NEVER, (day_of(solution, morning), time, time + length)
                for other in _list(solution, group):
                    if other != session:
                        times = _times(solution, other)
                        slack = _slack(solution, other) if times[1] > present else 0
                        found = _independent_of(solution, times, slack, own, way)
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
def _times(solution: Solution, member: int) -> _Times:
    """The times of a session that is timed or done."""
    if member >= solution.sessions:
        row = solution.partners.observed[member - solution.sessions]
        return row[0], row[1], row[2]
    day, end = day_of(solution, solution.nodes[member].end), solution.nodes[member].end % PERIOD
    return day, end - solution.timing.sessions[member, LENGTH], end


@inline
def _slack(solution: Solution, member: int) -> int:
    """By how much a timed member could be delayed."""
    if member >= solution.sessions:
        return 0
    node, length = solution.nodes[member], solution.timing.sessions[member, LENGTH]
    return int(max(0, node.latest_start - (node.end - length)))


@inline
def _depends_on(solution: Solution, group: int, session: int) -> bool:
    """Whether a group depends on this session for its independent pair."""
    members = _list(solution, group)
    for other in members:
        if other < solution.sessions and other != session and solution.nodes[other].end == UNTIMED:
            return False
    for i, a in enumerate(members):
        for b in members[:i]:
            if a != session and b != session and _are_independent(solution, a, 0, b):
                return False
    return True


@inline
def _are_independent(solution: Solution, partner: int, slack: int, member: int) -> bool:
    """Whether two timed members are independent, or will be once the partner has been delayed."""
    own = _times(solution, member)
    return _independent_of(solution, _times(solution, partner), slack, own, _LATER) == own[1]


@inline
def _independent_of(solution: Solution, partner: _Times, slack: int, own: _Times, way: int) -> int:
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
    if low + slack < start < high:
        start = high if way == _LATER else low + slack
    return start if first <= start <= last else way * NEVER


@inner
def delay_partners(solution: Solution, session: int) -> None:
    """Delay the partners that a session has just been timed in front of, and list their routes."""
    nodes, lengths, rule = solution.nodes, solution.log_lengths, solution.partners
    day, start, end = _times(solution, session)
    for group in _list(solution, session):
        delayed, holds = -1, not _depends_on(solution, group, session)
        for other in _list(solution, group):
            if other != session and not holds:
                holds = _are_independent(solution, other, 0, session)
                if _are_independent(solution, other, _slack(solution, other), session):
                    delayed = other
        if not holds:
            touch(solution, delayed)
            its_day, its_start, _ = _times(solution, delayed)
            least = max(start + rule.offset, (end + rule.gap) * (day == its_day))
            nodes[delayed].end += least - its_start
            solution.scratch[lengths.delayed].delayed = nodes[delayed].route
            lengths.delayed, lengths.delays = lengths.delayed + 1, lengths.delays + 1


@inner
def notify_partners(solution: Solution, session: int) -> None:
    """Mark the routes whose windows have moved, since this timed session has or is leaving."""
    if solution.parties > 1:
        notify_other_parties(solution, session)
    for group in _list(solution, session):
        members = _list(solution, group)
        for other in members if len(members) <= _MAX_NOTIFIED else members[:0]:
            if other != session and other < solution.sessions:
                head = solution.nodes[other].route
                if head != ABSENT:
                    mark_stale(solution, head)
