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
# After the first that can be timed. Few are made if the day is assumed, or with `iterations`.
_MANY_ATTEMPTS, _FEW_ATTEMPTS = 12, 2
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
    further = _MANY_ATTEMPTS if is_real_day and budget.iterations is None else _FEW_ATTEMPTS
    found: list[list[TimedDesign]] = [[] for _ in range(threads)]

    def search(thread: int) -> None:
        timed = TimedSearch(problem, feasible, model, DesignSearch(problem, moves, seed, thread))
        own = found[thread]
        own += timed.first(by_time)
        if own and own[-1].is_nearly_timed:
            own += timed.further(own[-1], further, is_real_day, by_time)

    def promise(design: TimedDesign) -> tuple[float, ...]:
        size = design.days if is_real_day else len(design.trees)
        lateness = 0 if design.is_nearly_punctual else design.lateness
        return design.unmet_repeats, lateness, size, design.cost

    run_in_threads([partial(search, thread) for thread in range(threads)])
    designs = sorted((design for own in found for design in own), key=promise)
    # The first to be tried should come with a timetable that is valid as it stands.
    safe = next((n for n, d in enumerate(designs) if not (d.lateness or d.unmet_repeats)), 0)
    return [*designs[safe : safe + 1], *designs[:safe], *designs[safe + 1 :]]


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
