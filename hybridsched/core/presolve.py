"""Presolve: finds reasons why no plan can exist, and explains them in the user's terms."""

import graphlib
import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem
from hybridsched.core.timing import CLOSES, LOAD, OPENS
from hybridsched.survey.clock import TOLERANCE, minutes_text
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import MAX_REASONS, NoPlanError, quoted, quoted_list
from hybridsched.survey.session import Session


def require_feasible(problem: Problem, day: WorkingDay | None) -> None:
    """Raises NoPlanError with the first few reasons, if there are any."""
    reasons = [*_precedence_cycle(problem), *(_infeasible_sessions(problem, day) if day else ())]
    if (more := len(reasons) - MAX_REASONS) > 0:
        reasons[MAX_REASONS:] = [f"There are {more:,} more sessions with such problems."]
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
        rows = problem.tight_timing.sessions
        for session in np.flatnonzero(rows[:-1, OPENS] > rows[:-1, CLOSES]):
            name = problem.session_names[session]
            yield _explain_window(
                named[name], day, lead[session], tail[session], problem.home != NOWHERE
            )


def _explain_window(
    session: Session, day: WorkingDay, lead: float, tail: float, has_base: bool
) -> str:
    name, length = quoted(session.name), day.minutes[session.name]
    earliest, latest = day.window(session)
    if lead + length + tail > day.length + TOLERANCE / 2:
        how = "from the base and back" if has_base else "with its set-up"
        unit = " minutes" * (day.opens is not None)
        needs = f"needs {minutes_text(lead + length + tail)}{unit} {how}"
        return f"{name} {needs}; the day has {minutes_text(day.length)}."
    needs = f"{name} needs {minutes_text(length)} minutes"
    if latest < earliest:
        opens, closes = session.earliest, session.latest
        return f"{needs}; its window closes at {closes}, before it opens at {opens}."
    if latest - earliest < length:
        window = f"its window from {session.earliest} to {session.latest}"
        return f"{needs}; {window} has {minutes_text(latest - earliest)}."
    if latest < lead + length:
        ready = f"the receivers cannot be ready before {day.time_text(lead)}"
        return f"{needs} and must end by {session.latest}; {ready}."
    home = f" and {minutes_text(tail)} more back to the base" * has_base
    return f"{needs} from {session.earliest}{home}; the day ends at {day.time_text(day.length)}."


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
