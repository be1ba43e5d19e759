"""Checks a request for a design, runs its method under a supervisor, and names the sessions."""

import itertools
import re
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import cast

import numpy as np

from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.heuristics.design.construction import station_tour
from hybridsched.models.backends.choice import SolverName
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.supervisor import Supervisor
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.design import request
from hybridsched.solver.design.assess import assess
from hybridsched.solver.design.methods import MAX_FOR_HYBRID, DesignRun
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.solver.options import deadline, require_settings
from hybridsched.solver.registry import FOR_DESIGNS
from hybridsched.survey.design import Design
from hybridsched.survey.errors import (
    InputError,
    quoted_list,
    require_choice,
    warn,
    warn_of_no_effect,
)
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS
from hybridsched.survey.network import Network
from hybridsched.survey.session import Session
from hybridsched.survey.standard import Standard
from hybridsched.survey.station import Stations

# The time kept back from the limit for completing, naming and assessing the design.
_SECONDS_PER_STATION = 1.5e-4


@dataclass(frozen=True)
class SearchOptions:
    """How to search, as `hybridsched.design` describes it. Bad values raise InputError."""

    method: str
    solver: SolverName | None
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int | None
    stop: threading.Event | None
    progress: Callable[[int | None, int], object]  # Takes the sessions so far, and the bound.
    began: float | None  # When the time limit began, if that was before the call.

    def __post_init__(self) -> None:
        require_choice("method", self.method, FOR_DESIGNS)
        require_settings(self.time_limit, self.iterations, 0, self.seed, self.threads, self.solver)
        if self.solver is not None and self.method == "anneal":
            warn_of_no_effect("--solver", "the method anneal solves no exact model")


def design(
    stations: request.StationList,
    receivers: int,
    standard: Standard,
    keep: Sequence[Session],
    options: SearchOptions,
) -> Design:
    called, supervisor = time.monotonic(), Supervisor(options.stop)
    distances = request.distances_for(stations, keep, standard)
    if keep:  # This reports their errors, such as a repeated name, before the search.
        Network(keep, stations=cast(Stations, stations))
    _require_receivers(receivers, len(distances.stations), keep)
    problem, kept = request.new_problem(distances, standard, receivers, keep)
    request.require_feasible(problem, kept)
    if options.solver and options.method == "auto" and problem.station_count > MAX_FOR_HYBRID:
        reason = f"the method auto uses a MIP only for up to {MAX_FOR_HYBRID} stations"
        warn_of_no_effect("--solver", reason)
    threads = options.threads or usable_cores()
    run = DesignRun(problem, options.solver or "cpsat", threads, options.seed)
    if run.bound > MAX_SESSIONS:
        raise InputError(f"this takes {run.bound:,} sessions; the limit is {MAX_SESSIONS:,}.")

    compiling, reserve = compile_design_kernels(), _SECONDS_PER_STATION * len(stations)
    began = (options.began or called) + compiling - reserve
    end = deadline(options.time_limit, options.iterations, began, least=0.2 + reserve / 2)
    supervisor.run(
        lambda: FOR_DESIGNS[options.method](run, Budget(end, options.iterations, supervisor.halt)),
        lambda: options.progress(run.sessions, run.bound),
        grace=None,  # A design is not feasible until its search has ended.
    )

    by_name = request.with_baselines(kept, run.trees, problem)
    new = _new_sessions(run.trees[len(kept) :], problem, set(by_name))
    _warn_of_skipped(new, standard)
    sessions = [by_name[session.name] for session in keep] + new
    if minutes := standard.session_minutes:
        sessions = [replace(s, minutes=minutes) if s.minutes is None else s for s in sessions]
    assessment = assess(Network(sessions, stations=cast(Stations, stations)), standard)
    if not assessment.valid or len(sessions) < run.bound:
        raise RuntimeError(f"a fault in hybridsched, not in your data: {assessment.violations}")
    return Design(
        assessment=assessment,
        receivers=receivers,
        lower_bound=run.bound,
        found_by=run.found_by,
        bound_by=run.bound_by,
        candidate_bound=run.candidate_bound if run.candidate_bound > run.bound else None,
        seconds=time.monotonic() - called - compiling,
        interrupted=supervisor.interrupted,
    )


def _require_receivers(receivers: int, stations: int, keep: Sequence[Session]) -> None:
    if not isinstance(receivers, Integral) or receivers > MAX_RECEIVERS:
        wanted = f"a whole number up to {MAX_RECEIVERS}"
        raise InputError(f"receivers must be {wanted}, not {receivers}.")
    if receivers < 2:
        raise InputError(f"too few receivers: a baseline needs two, not {receivers}.")
    if 2 <= stations < receivers:
        cause = f"{stations} stations need only {stations} of {receivers} receivers."
        warn("the station list", cause)
    if large := next((session for session in keep if len(session.stations) > receivers), None):
        cause = f"it has {len(large.stations)} stations, more than the {receivers} receivers."
        warn(f"the kept {large._display_name}", cause)


def _warn_of_skipped(new: Sequence[Session], standard: Standard) -> None:
    if visited := sorted({s for session in new for s in session.stations} & {*standard.skip}):
        cause = "each is in a kept session or a required baseline, so it must meet the rules."
        warn(f"new sessions occupy the skipped {quoted_list(visited)}", cause)


def _new_sessions(
    trees: Sequence[SessionTree], problem: DesignProblem, taken: set[str]
) -> list[Session]:
    """Sessions S1, S2, ... along a tour of the stations, so that consecutive ones are near.

    Numbers go on from the highest that is kept, since a gap may be a split or abandoned session.
    """
    rank = np.argsort(station_tour(problem)).tolist()
    used = [int(found[1]) for name in taken if (found := re.match(r"S([0-9]{1,9})(/|$)", name))]
    numbers = itertools.count(max(used, default=0) + 1)
    names = (name for number in numbers if (name := f"S{number}") not in taken)
    sessions = []
    for tree in sorted(trees, key=lambda tree: sorted(rank[s] for s in tree.stations)):
        stations = problem.names(sorted(tree.stations))
        baselines = request.named_baselines(tree, problem)
        sessions.append(Session(next(names), stations, baselines=baselines))
    return sessions
