"""The rules of parties in the search: shared marks, ordering rules, and the days that each has.

Whenever a session is timed, it keeps clear of the other parties' sessions as they are timed then.
So the rules between parties hold as long as no session is late.
"""

from typing import NamedTuple

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.shifts import DAYS_LEFT, PRESENT, row_of
from hybridsched.core.timing import ANY_DAY, ANY_PARTY, LENGTH, PARTY, PERIOD, RELEASES, SETUP, SIZE
from hybridsched.heuristics.days.precedence import PREDECESSORS, SUCCESSORS, related
from hybridsched.heuristics.days.solution import NEVER, UNTIMED, Solution, day_of
from hybridsched.heuristics.days.undo_log import mark_stale, touch


@section  # Any other kind of compiled function cannot return a slice.
def _sessions_on(solution: Solution, station: int) -> Ints:
    lists, index = solution.partners.lists, solution.partners.first_station + station
    return lists[lists[index] : lists[index + 1]]


class _Day(NamedTuple):
    """The moments at which one shift, its day and the next day start."""

    shift: int
    first: int
    end: int


@inline
def _day_around(solution: Solution, moment: int) -> _Day:
    first = day_of(solution, moment) * solution.parties * PERIOD
    return _Day(moment & -PERIOD, first, first + solution.parties * PERIOD)


@inline
def _is_of_other_party(solution: Solution, other: int, day: _Day) -> bool:
    """Whether a session is timed on this day, but in another shift."""
    end = solution.nodes[other].end
    return bool(day.first <= end < day.end and end & -PERIOD != day.shift)


@inline
def _is_for_party(solution: Solution, session: int, party: int) -> bool:
    pinned = solution.timing.sessions[session, PARTY]
    return bool(pinned in (ANY_PARTY, party))


@inner
def clear_of_other_parties(
    solution: Solution, session: int, morning: int, time: int, way: int
) -> int:
    """A time of day moved past each conflict that it meets, later (1) or earlier (-1).

    That may lead into another conflict, so the caller repeats this until the time stays.
    """
    timing, shift = solution.timing, morning // PERIOD
    rules, day = timing.sessions[session], _day_around(solution, morning)
    if not _is_for_party(solution, session, shift % solution.parties):
        return way * NEVER
    if shift < solution.parties and time < rules[RELEASES + shift]:
        time = rules[RELEASES + shift] if way > 0 else -NEVER
    for slot in range(rules[SIZE]):
        station = solution.stations[session, slot]
        turnover = timing.packup + timing.station_times[station, SETUP]
        for other in _sessions_on(solution, station):
            if _is_of_other_party(solution, other, day):
                end = solution.nodes[other].end % PERIOD
                low = end - timing.sessions[other, LENGTH] - turnover - rules[LENGTH]
                if low < time < end + turnover:
                    time = end + turnover if way > 0 else low
    if len(solution.precedence):
        earliest, latest = _ordering_window(solution, session, day)
        time = max(time, earliest) if way > 0 else min(time, latest)
        if not earliest <= time <= latest:
            return way * NEVER
    return time


@inline
def _ordering_window(solution: Solution, session: int, day: _Day) -> tuple[int, int]:
    """The earliest and the latest start that the related sessions of other shifts allow."""
    rows, earliest, latest = solution.timing.sessions, -NEVER, NEVER
    for other in related(solution, session, PREDECESSORS):
        end = solution.nodes[other].end
        if _is_of_other_party(solution, other, day):
            earliest = max(earliest, end % PERIOD)
        elif end >= day.end:
            earliest = NEVER
    for other in related(solution, session, SUCCESSORS):
        end = solution.nodes[other].end
        if _is_of_other_party(solution, other, day):
            latest = min(latest, end % PERIOD - rows[other, LENGTH] - rows[session, LENGTH])
        elif end != UNTIMED and end < day.first:
            latest = -NEVER
    return earliest, latest


@inner
def notify_other_parties(solution: Solution, session: int) -> None:
    """Mark the routes that may be waiting for a timed session, which has moved or is leaving."""
    day = _day_around(solution, solution.nodes[session].end)
    for slot in range(solution.timing.sessions[session, SIZE]):
        for other in _sessions_on(solution, solution.stations[session, slot]):
            if _is_of_other_party(solution, other, day):
                mark_stale(solution, solution.nodes[other].route)
    for side in range(2 if len(solution.precedence) else 0):
        for other in related(solution, session, side):
            if _is_of_other_party(solution, other, day):
                mark_stale(solution, solution.nodes[other].route)


@inline
def _first_head(solution: Solution, head: int) -> int:
    """The head of the same party's first shift, which counts that party's days."""
    return solution.sessions + (head - solution.sessions) % (2 * solution.parties)


@inline
def can_observe(solution: Solution, head: int, session: int) -> bool:
    """Whether a route has the receivers for a session and, if it is empty, its party has a day."""
    route = solution.nodes[head]
    shift = solution.shifts[row_of(solution.shifts, route.end)]
    has_a_day = solution.nodes[_first_head(solution, head)].party_days < shift[DAYS_LEFT]
    return bool(
        (route.route_size > 0 or has_a_day)
        and solution.timing.sessions[session, SIZE] <= shift[PRESENT]
        and _is_for_party(solution, session, (head - solution.sessions) // 2 % solution.parties)
    )


@inline
def count_party_day(solution: Solution, head: int, change: int) -> None:
    """Record that a route has been opened (1) or emptied (-1)."""
    limit = solution.shifts[row_of(solution.shifts, solution.nodes[head].end), DAYS_LEFT]
    if limit < ANY_DAY:
        touch(solution, _first_head(solution, head))
        first = solution.nodes[_first_head(solution, head)]
        solution.totals.violations -= first.party_days > limit
        first.party_days += change
        solution.totals.violations += first.party_days > limit
