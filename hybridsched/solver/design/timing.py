"""Finds designs that can be timed well, and chooses among them by short runs of `solve`."""

import threading
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from hybridsched.core.design_days import DayModel
from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.heuristics.design.search import DesignSearch
from hybridsched.heuristics.design.timed_search import TimedDesign, TimedSearch
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.design.campaign import Campaign
from hybridsched.solver.solve import solve
from hybridsched.survey.errors import NoPlanError, warn
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.plan_checker import check_plan
from hybridsched.survey.result import Result

_MOVES_PER_STATION, _MIN_MOVES = 40_000, 400_000  # For each attempt.
_FURTHER_ATTEMPTS, _FURTHER_WITH_ITERATIONS = 12, 2
_REPEATED_ATTEMPTS = 2  # If the day is only assumed.
MAX_COMPARED, _SESSIONS_PER_SECOND = 3, 25  # A run of `solve` needs time to tell designs apart.
_MAX_SECONDS_PER_SESSION = 0.2


class Candidate(NamedTuple):
    network: Network
    # The days and starts of its last sessions, in the search's own timetable, if there is one.
    times: Sequence[tuple[int, float]] = ()


def timed_designs(
    problem: DesignProblem,
    feasible: Sequence[SessionTree],
    model: DayModel,
    is_real_day: bool,
    threads: int,
    seed: int,
    budget: Budget,
) -> list[TimedDesign]:
    """The designs of a search on each thread, the most promising first."""
    default = max(_MOVES_PER_STATION * problem.station_count, _MIN_MOVES)
    moves, by_time = (
        default if budget.iterations is None else budget.iterations,
        replace(budget, iterations=None),
    )
    further = _FURTHER_ATTEMPTS if budget.iterations is None else _FURTHER_WITH_ITERATIONS
    found: list[list[TimedDesign]] = [[] for _ in range(threads)]

    def search(thread: int) -> None:
        timed = TimedSearch(problem, feasible, model, DesignSearch(problem, moves, seed, thread))
        own = found[thread]
        own += timed.first(by_time)
        if own and own[-1].is_timed and is_real_day:
            own += timed.further(own[-1], further, by_time)
        for _ in range(_REPEATED_ATTEMPTS if own and own[-1].is_timed and not is_real_day else 0):
            if not by_time.over and (
                again := timed.attempt(len(own[-1].trees), own[-1].days, by_time)
            ):
                own.append(again)

    def promise(design: TimedDesign) -> tuple[float, ...]:
        size = design.days if is_real_day else len(design.trees)
        return design.unmet_repeats, design.lateness, size, design.cost

    run_in_threads([partial(search, thread) for thread in range(threads)])
    return sorted((design for own in found for design in own), key=promise)


def choose(
    campaign: Campaign,
    candidates: Sequence[Candidate],
    threads: int,
    seed: int,
    budget: Budget,
    stop: threading.Event | None,
) -> tuple[Network, Result | None]:
    """The candidate with the best timetable; or, if none has one, the first and a warning."""
    sessions = len(candidates[0].network.sessions)
    count = max(1, int(min(MAX_COMPARED, _SESSIONS_PER_SECOND * budget.seconds_left / sessions)))
    results, failure = list[Result](), None
    for number, candidate in enumerate(candidates := candidates[:count]):
        if results and (budget.over or results[-1].interrupted):
            break
        with warnings.catch_warnings(action="ignore"):  # The chosen design's rules give them.
            network, start = candidate.network, _start_of(campaign, candidate)
            seconds = budget.seconds_left / (len(candidates) - number)
            if budget.iterations is None:
                seconds = min(seconds, _MAX_SECONDS_PER_SESSION * sessions)
            try:
                result = solve(
                    network,
                    receivers=campaign.rules(network).receivers,
                    objective=campaign.objective,
                    base=campaign.base,
                    start_from=start,
                    time_limit=seconds,
                    iterations=None if budget.iterations is None else budget.iterations // 100,
                    seed=seed,
                    threads=threads,
                    stop=stop,
                    _bounded=False,
                    **campaign.days,
                )
                results.append(result)
            except NoPlanError as error:
                failure = failure or error
    if not results:
        warn("the working day", f"no timetable was found for these sessions: {failure}")
        return candidates[0].network, None
    best = min(results, key=_merit)
    campaign.rules(best._network)
    return best._network, best


def _merit(result: Result) -> tuple[float, ...]:
    days = result.days if result.objective == "days" else 0
    return days or 0, result.cost, len(result.plan.steps)


def _start_of(campaign: Campaign, candidate: Candidate) -> Plan | None:
    """The search's timetable, if it keeps every rule. Its model of the day knows only some."""
    network, times = candidate
    if len(times) != len(network.sessions):
        return None
    steps = []
    for session, (day, start) in zip(network.sessions, times, strict=True):
        receivers = {f"R{n}": station for n, station in enumerate(network._occupied(session), 1)}
        steps.append(Step(session.name, receivers, day=day, start=start))
    rules = campaign.rules(network)
    untimed = [replace(step, start=None) for step in steps]
    plans = (Plan(untimed), Plan(steps))  # Each starts as early as it can, if that is enough.
    return next((p for p in plans if not check_plan(network, p, rules).violations), None)
