"""Checks a request for a design, runs its method under a supervisor, and names the sessions."""

import itertools
import re
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import cast

import numpy as np

from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.heuristics.design.construction import station_tour
from hybridsched.heuristics.design.timed_search import TimedDesign
from hybridsched.models.backends.choice import SolverName
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.supervisor import Supervisor
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.design import request
from hybridsched.solver.design.assess import assess
from hybridsched.solver.design.campaign import Campaign
from hybridsched.solver.design.day_models import day_model
from hybridsched.solver.design.lost_marks import with_lost, without_lost
from hybridsched.solver.design.methods import MAX_FOR_HYBRID, DesignRun
from hybridsched.solver.design.timing import MAX_COMPARED, Candidate, choose, timed_designs
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.solver.design.with_hubs import HubDesign
from hybridsched.solver.options import deadline, require_settings
from hybridsched.solver.registry import FOR_DESIGNS
from hybridsched.solver.warm_up import compile_kernels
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
# With a working day, the share of the time that is not left for comparing timetables; and, of the
# search's time, the share in which it finds the fewest sessions before it times them.
_SEARCH_SHARE, _FEWEST_SHARE = 0.7, 0.2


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


def design(campaign: Campaign, options: SearchOptions) -> Design:
    called, supervisor = time.monotonic(), Supervisor(options.stop)
    designer = _Designer(campaign, options)
    compiling = compile_design_kernels(timed=campaign.needs_timing)
    if campaign.has_day:
        compiling += compile_kernels(days=True)
    reserve = _SECONDS_PER_STATION * len(campaign.stations) * designer.passes
    began = (options.began or called) + compiling - reserve
    end = deadline(options.time_limit, options.iterations, began, least=0.2 + reserve / 2)
    searching = Budget(end).share(_SEARCH_SHARE if campaign.has_day else 1).deadline
    supervisor.run(
        lambda: designer.search(Budget(searching, options.iterations, supervisor.halt)),
        lambda: options.progress(
            designer.run.sessions if designer.run else None, designer.bound[0]
        ),
        grace=None,  # A design is not feasible until its search has ended.
    )

    candidates = designer.candidates(MAX_COMPARED if campaign.has_day else 1)
    network, timetable = candidates[0].network, None
    if campaign.has_day:
        budget = Budget(0 if supervisor.interrupted else end, options.iterations)
        settings = designer.threads, options.seed, budget, options.stop
        network, timetable = choose(campaign, candidates, *settings)
    _warn_of_skipped(network.sessions[len(campaign.keep) :], campaign.standard)
    assessment, (bound, bound_by) = assess(network, campaign.standard), designer.bound
    if not assessment.valid or len(network.sessions) < bound:
        raise RuntimeError(f"a fault in hybridsched, not in your data: {assessment.violations}")
    candidate_bound = designer.run.candidate_bound if designer.run and not designer.hubs else 0
    return Design(
        assessment=assessment,
        receivers=campaign.receivers,
        lower_bound=bound,
        found_by=designer.found_by,
        bound_by=bound_by,
        candidate_bound=candidate_bound if candidate_bound > bound else None,
        seconds=time.monotonic() - called - compiling,
        interrupted=supervisor.interrupted or bool(timetable and timetable.interrupted),
        timetable=timetable,
    )


class _Designer:
    """Checks a campaign on creation, searches, and then gives its designs as networks."""

    def __init__(self, campaign: Campaign, options: SearchOptions) -> None:
        self._campaign, self._options, stations = campaign, options, campaign.stations
        permanent = {station.name for station in stations if station.permanent}
        keep, standard = without_lost(campaign.keep, campaign.standard, permanent)
        distances = request.distances_for(stations, keep, standard)
        if campaign.keep:  # This reports their errors, such as a repeated name, before the search.
            Network(campaign.keep, stations=cast(Stations, stations))
        hubs = len(permanent.intersection(distances.stations))
        _require_receivers(campaign, len(distances.stations) - hubs, permanent, hubs)
        size = max(campaign.receivers, 2)
        self._problem, self._kept = request.new_problem(distances, standard, size, keep)
        campaign.require_usable(distances.stations)
        self.hubs, searched = None, cast(DesignProblem | None, self._problem)
        if hubs:
            self.hubs = HubDesign(stations, self._problem, self._kept, campaign.receivers)
            searched = self.hubs.marks_problem
        else:
            request.require_feasible(self._problem, self._kept)
        _warn_of_unused_options(options, searched)
        self.threads, self._searched = options.threads or usable_cores(), searched
        solver = options.solver or "cpsat"
        self.run = DesignRun(searched, solver, self.threads, options.seed) if searched else None
        self._timed: list[TimedDesign] = []
        if (bound := self.bound[0]) > MAX_SESSIONS:
            raise InputError(f"this takes {bound:,} sessions; the limit is {MAX_SESSIONS:,}.")

    @property
    def bound(self) -> tuple[int, str]:
        """The fewest sessions possible, and the proof. Kept ones count even if they are void."""
        source = self.hubs or self.run
        assert source is not None
        return source.bound + len(self._campaign.keep) - len(self._kept), source.bound_by

    @property
    def passes(self) -> int:
        """Roughly how many times the work of assessing a design is left after the search."""
        return (4 if self.hubs else 1) * (3 if self._campaign.has_day else 1)

    @property
    def found_by(self) -> str:
        method = self.run.found_by if self.run else "passes along a tour"
        method = "annealing, together with a timetable" if self._timed else method
        return f"{method}, with permanent stations as hubs" if self.hubs else method

    def search(self, budget: Budget) -> None:
        campaign, options, problem, run = self._campaign, self._options, self._searched, self.run
        if problem is None or run is None:
            return
        if not campaign.needs_timing:
            FOR_DESIGNS[options.method](run, budget)
            return
        fewest = replace(budget, deadline=Budget(budget.deadline).share(_FEWEST_SHARE).deadline)
        FOR_DESIGNS[options.method](run, fewest)
        if len(run.trees) == len(problem.kept) or budget.over:
            return
        network = self._network(run.trees, is_ordered=False)
        with warnings.catch_warnings(action="ignore"):  # The chosen design's rules give them.
            day = campaign.rules(network).day if campaign.has_day else None
        # A spoke is repeated whenever its mark is.
        is_radial = self.hubs is not None and not problem.standard.repeated_percent
        rule = replace(campaign.repeats, of="stations") if is_radial else campaign.repeats
        model = day_model(problem, network, rule, campaign.likely_base, day)
        settings = campaign.has_day, self.threads, options.seed, budget
        self._timed = timed_designs(problem, run.trees, model, *settings)

    def candidates(self, most: int) -> list[Candidate]:
        """The most promising designs, of which there is at least one."""
        campaign, found = self._campaign, []
        for timed in self._timed[:most]:
            times = list(zip((timed.day + 1).tolist(), timed.start.tolist(), strict=True))
            found.append(Candidate(self._network(timed.trees, is_ordered=True), times))
        if self._timed and self._timed[0].unmet_repeats and not campaign.has_day:
            cause = f"{self._timed[0].unmet_repeats:,} marks may be hard to repeat independently."
            warn("the rule of repeats", f"{cause} Give a longer --time-limit, or give --day.")
        trees = self.run.trees if self.run else ()
        return found or [Candidate(self._network(trees, is_ordered=not trees))]

    def _network(self, trees: Sequence[SessionTree], is_ordered: bool) -> Network:
        """The kept sessions and then the new ones, which follow a tour unless they are ordered."""
        keep, kept, problem = self._campaign.keep, self._kept, self._problem
        if not is_ordered and self._searched is not None:
            count, rank = len(self._searched.kept), np.argsort(station_tour(self._searched))
            new = [SessionTree(tuple(sorted(t.stations)), t.baselines) for t in trees[count:]]
            new.sort(key=lambda tree: sorted(rank[list(tree.stations)].tolist()))
            trees = [*trees[:count], *new]
        if self.hubs is not None:
            trees = self.hubs.complete(trees)
        by_name = request.with_baselines(kept, trees, problem)
        sessions = [with_lost(session, by_name.get(session.name)) for session in keep]
        sessions += _new_sessions(trees[len(kept) :], problem, {s.name for s in keep})
        return self._campaign.network(sessions)


def _warn_of_unused_options(options: SearchOptions, searched: DesignProblem | None) -> None:
    if searched is None:
        reason = "these marks are grouped along a tour, around their permanent stations"
        for flag in ["--solver"] * bool(options.solver) + ["--method"] * (options.method != "auto"):
            warn_of_no_effect(flag, reason)
    elif options.solver and options.method == "auto" and searched.station_count > MAX_FOR_HYBRID:
        reason = f"the method auto uses a MIP only for up to {MAX_FOR_HYBRID} stations"
        warn_of_no_effect("--solver", reason)


def _require_receivers(campaign: Campaign, marks: int, permanent: set[str], hubs: int) -> None:
    receivers = campaign.receivers
    if not isinstance(receivers, Integral) or receivers > MAX_RECEIVERS:
        wanted = f"a whole number up to {MAX_RECEIVERS}"
        raise InputError(f"receivers must be {wanted}, not {receivers}.")
    if hubs and not marks:
        raise InputError("every station is permanent or skipped, so there is nothing to occupy.")
    if receivers < (1 if hubs else 2):
        needs = "a mark needs one" if hubs else "a baseline needs two"
        raise InputError(f"too few receivers: {needs}, not {receivers}.")
    if 2 <= marks < receivers:
        warn("the station list", f"{marks} stations need only {marks} of {receivers} receivers.")
    for session in campaign.keep:
        if (size := len(set(session.stations) - permanent)) > receivers:
            cause = f"it has {size} stations, more than the {receivers} receivers."
            warn(f"the kept {session._display_name}", cause)
            break


def _warn_of_skipped(new: Sequence[Session], standard: Standard) -> None:
    if visited := sorted({s for session in new for s in session.stations} & {*standard.skip}):
        cause = "each is in a kept session or a required baseline, so it must meet the rules."
        warn(f"new sessions occupy the skipped {quoted_list(visited)}", cause)


def _new_sessions(
    trees: Sequence[SessionTree], problem: DesignProblem, taken: set[str]
) -> list[Session]:
    """Sessions S1, S2, ... in the order of the trees.

    Numbers go on from the highest that is kept, since a gap may be a split or abandoned session.
    """
    used = [int(found[1]) for name in taken if (found := re.match(r"S([0-9]{1,9})(/|$)", name))]
    numbers = itertools.count(max(used, default=0) + 1)
    names = (name for number in numbers if (name := f"S{number}") not in taken)
    sessions = []
    for tree in trees:
        stations = problem.names(tree.stations)
        baselines = request.named_baselines(tree, problem)
        sessions.append(Session(next(names), stations, baselines=baselines))
    return sessions
