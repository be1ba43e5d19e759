"""Reasons why no plan can exist, found before any search and told in the user's terms."""

import graphlib
import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.core.legs import NOWHERE, Legs, leg_table
from hybridsched.core.problem import Problem
from hybridsched.core.timing import CLOSES, LENGTH, LOAD, OPENS, SETUP, WALK, Timing
from hybridsched.survey.clock import TOLERANCE, minutes_text
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import MAX_REASONS, NoPlanError, quoted, quoted_list
from hybridsched.survey.network import Session


def require_feasible(problem: Problem, day: WorkingDay | None) -> None:
    """Raises NoPlanError with the first few reasons, if there are any."""
    reasons = [*_circle(problem), *(_too_much_for_a_day(problem, day) if day else ())]
    if len(reasons) > MAX_REASONS:
        reasons[MAX_REASONS:] = [f"So it is with {len(reasons) - MAX_REASONS:,} more sessions."]
    if reasons:
        raise NoPlanError("infeasible", reasons)


def _circle(problem: Problem) -> Iterator[str]:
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
    """The order, with each session put off until those that must come first have come."""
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


def _too_much_for_a_day(problem: Problem, day: WorkingDay) -> Iterator[str]:
    timing, named = problem.timing, {session.name: session for session in day.network.sessions}
    for session in np.flatnonzero(timing.sessions[:, LOAD] > timing.capacity):
        load = f"has a demand of {timing.sessions[session, LOAD]}"
        yield f"{quoted(problem.session_names[session])} {load}; the capacity is {timing.capacity}."
    if timing.ticks_per_minute:
        lead, tail = (ticks / timing.ticks_per_minute for ticks in approaches(problem))
        rows = tightened(problem).sessions
        for session in np.flatnonzero(rows[:-1, OPENS] > rows[:-1, CLOSES]):
            name = problem.session_names[session]
            yield _why_not(named[name], day, lead[session], tail[session], problem.home != NOWHERE)


def _why_not(session: Session, day: WorkingDay, lead: float, tail: float, has_base: bool) -> str:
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
        ready = f"the receivers cannot be ready before {day.shown(lead)}"
        return f"{needs} and must end by {session.latest}; {ready}."
    home = f" and {minutes_text(tail)} more back to the base" * has_base
    return f"{needs} from {session.earliest}{home}; the day ends at {day.shown(day.length)}."


def approaches(problem: Problem) -> tuple[Floats, Floats]:
    """For each session, the fewest ticks of a day before it can start, and after it ends."""
    timing, stations = problem.timing, problem.stations[:-1]
    out, back = np.zeros((2, len(timing.station_times)))
    if problem.home != NOWHERE:
        walk, home = timing.station_times[:-1, WALK], problem.home
        # A way through another station means a session there, and walking in and out.
        stay = timing.sessions[:-1, LENGTH].min() + timing.station_times[:-1, SETUP] + 2 * walk
        stay[home] = timing.sessions[:-1, LENGTH].min()
        for way, ticks in zip((out, back), shortest_paths(timing.drives, home, stay), strict=True):
            way[:-1] = np.maximum(ticks - timing.drive_error, 0) + walk + walk[home]
            way[home] = 0
    return (out + timing.station_times[:, SETUP])[stations].max(axis=1), back[stations].max(axis=1)


def tightened(problem: Problem) -> Timing:
    """The timing, with each window cut to what can be reached from the base and left for it."""
    timing, rows = problem.timing, problem.timing.sessions.copy()
    if timing.ticks_per_minute:
        lead, tail = map(ints, approaches(problem))
        rows[:-1, OPENS] = np.maximum(rows[:-1, OPENS], lead)
        rows[:-1, CLOSES] = np.minimum(
            rows[:-1, CLOSES], timing.day_length - tail - rows[:-1, LENGTH]
        )
    return timing._replace(sessions=rows)


def shortest_paths(legs: Legs, home: int, tolls: Ints) -> tuple[Floats, Floats]:
    """From home to each station and back, paying the toll of each station on the way."""
    if len(legs.points):
        direct = leg_table(legs, ints([home]), np.arange(len(legs.points)))[0].astype(np.float64)
        return direct, direct
    return _dijkstra(legs.table, home, tolls), _dijkstra(legs.table.T, home, tolls)


def _dijkstra(table: Ints, home: int, tolls: Ints) -> Floats:
    reach: Floats = table[home].astype(np.float64)
    settled = np.zeros(len(table))
    for _ in range(len(table)):
        nearest = (reach + settled).argmin()
        settled[nearest] = np.inf
        np.minimum(reach, reach[nearest] + tolls[nearest] + table[nearest], out=reach)
    return reach


def require_connected(problem: Problem, quickest: Ints) -> None:
    """Without a base, some day must bridge any two groups of sessions. Raises NoPlanError."""
    from scipy.sparse.csgraph import connected_components

    timing, between = problem.timing, quickest[:-1, :-1]
    count, group = connected_components(between <= timing.sessions[:-1, CLOSES], directed=False)
    if count > 1:
        apart = group == np.bincount(group).argmin()
        names = quoted_list([problem.session_names[session] for session in np.flatnonzero(apart)])
        least = min(between[apart][:, ~apart].min(), between[~apart][:, apart].min())
        drive = f"at least {minutes_text(least / timing.ticks_per_minute)} minutes of driving and set-up"
        day = minutes_text(timing.day_length / timing.ticks_per_minute)
        cause = f"Between {names} and the other sessions lie {drive}"
        raise NoPlanError(
            "infeasible", [f"{cause}, which leave no time to observe in a day of {day}."]
        )
