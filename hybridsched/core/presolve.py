"""Presolve: finds reasons why no plan can exist, and explains them in the user's terms."""

import graphlib
import heapq
from collections.abc import Iterator
from itertools import pairwise
from math import inf

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.field_presolve import field_conflicts
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem
from hybridsched.core.timing import CLOSES, LOAD, OPENS, to_minutes
from hybridsched.survey.clock import Span, minutes_text
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import MAX_REASONS, NoPlanError, quoted, quoted_list
from hybridsched.survey.session import Session


def require_feasible(problem: Problem, day: WorkingDay | None, first_day: int = 1) -> None:
    """Raises NoPlanError with the first few reasons, if there are any."""
    reasons = [*_precedence_cycle(problem), *(_infeasible_sessions(problem, day) if day else ())]
    if day is not None and problem.has_field_rules and not reasons:
        reasons += field_conflicts(problem, day, first_day)
    if (more := len(reasons) - MAX_REASONS) > 0:
        reasons[MAX_REASONS:] = [f"There are {more:,} more such problems."]
    if reasons:
        raise NoPlanError("infeasible", reasons)


def _precedence_cycle(problem: Problem) -> Iterator[str]:
    sorter = graphlib.TopologicalSorter[int]()
    for first, later in problem.precedes.tolist():
        sorter.add(later, first)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        names = [quoted(problem.session_names[session]) for session in error.args[1]]
        rules = [f"{later} after {first}" for first, later in pairwise(names)]
        shown = rules if len(rules) <= 12 else [*rules[:6], "...", *rules[-5:]]
        yield f"The ordering rules go in a circle: {', '.join(shown)}."


def topological_order(problem: Problem, order: Ints) -> Ints:
    """The given order, except that each session is delayed until its predecessors are done."""
    place, sorter = np.argsort(order).tolist(), graphlib.TopologicalSorter[int]()
    if len(problem.precedes) == 0:
        return order
    for session in range(problem.sessions):
        sorter.add(place[session])
    for first, later in problem.precedes.tolist():
        sorter.add(place[later], place[first])
    sorter.prepare()
    ready, found = list[int](), []
    while sorter.is_active():
        for position in sorter.get_ready():
            heapq.heappush(ready, position)
        found.append(heapq.heappop(ready))
        sorter.done(found[-1])
    return ints(order[found])


def _infeasible_sessions(problem: Problem, day: WorkingDay) -> Iterator[str]:
    timing, named = problem.timing, {session.name: session for session in day.network.sessions}
    for session in np.flatnonzero(timing.sessions[:, LOAD] > timing.capacity):
        load = f"has a demand of {timing.sessions[session, LOAD]}"
        yield f"{quoted(problem.session_names[session])} {load}; the capacity is {timing.capacity}."
    if timing.ticks_per_minute:
        lead, tail = (ticks / timing.ticks_per_minute for ticks in problem.approach_times)
        rows, ends = problem.tight_timing.sessions, to_minutes(timing, timing.day_length)
        for session in np.flatnonzero(rows[:-1, OPENS] > rows[:-1, CLOSES]):
            own, ways = named[problem.session_names[session]], (lead[session], tail[session])
            yield _explain_window(own, day, (timing.origin, ends), ways, problem.home != NOWHERE)


def _explain_window(
    session: Session, day: WorkingDay, hours: Span, ways: Span, has_base: bool
) -> str:
    """`hours` are the widest of any day, and `ways` the minutes before the session and after it."""
    name, length = quoted(session.name), day.minutes[session.name]
    (earliest, latest), (begins, ends), (lead, tail) = day.window(session), hours, ways
    if lead + length + tail > ends - begins:
        how = "from the office and back" if has_base else "with its set-up"
        unit = " minutes" * (day.opens is not None)
        needs = f"needs {minutes_text(lead + length + tail)}{unit} {how}"
        return f"{name} {needs}; the day has {minutes_text(ends - begins)}."
    limited = [s for s in session.stations if s in day.network.availability]
    needs = f"{name} needs {minutes_text(length)} minutes"
    if limited:
        needs = f"With the hours of {quoted_list(limited)}, {needs}"
    opens, closes = (day.time_text(time) if abs(time) < inf else "" for time in (earliest, latest))
    if latest < earliest:
        return f"{needs}; its window closes at {closes}, before it opens at {opens}."
    if latest - earliest < length:
        window = f"its window from {opens} to {closes}"
        return f"{needs}; {window} has {minutes_text(latest - earliest)}."
    if latest < begins + lead + length:
        ready = f"the receivers cannot be ready before {day.time_text(begins + lead)}"
        return f"{needs} and must end by {closes}; {ready}."
    then = "back to the office" if has_base else "to pack up"
    after = f" and {minutes_text(tail)} more {then}" * bool(has_base or tail)
    return f"{needs} from {opens}{after}; the day ends at {day.time_text(ends)}."


def require_connected(problem: Problem, quickest: Ints) -> None:
    """Without a base, raises NoPlanError if no day can get from some sessions to the others."""
    from scipy.sparse.csgraph import connected_components

    timing, between = problem.timing, np.maximum(quickest[:-1, :-1] - problem.timing.packup, 0)
    count, group = connected_components(between <= timing.sessions[:-1, CLOSES], directed=False)
    if count > 1:
        apart = group == np.bincount(group).argmin()
        names = quoted_list([problem.session_names[session] for session in np.flatnonzero(apart)])
        least = min(between[apart][:, ~apart].min(), between[~apart][:, apart].min())
        drive, day = (minutes_text(t / timing.ticks_per_minute) for t in (least, timing.day_length))
        reason = (
            f"Between {names} and the other sessions lie at least {drive} minutes of driving and "
            f"set-up, which leave no time to observe in a day of {day}."
        )
        raise NoPlanError("infeasible", [reason])
