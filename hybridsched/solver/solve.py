"""`solve`: checks the request, runs the chosen method under a supervisor, and checks the plan."""

import contextlib
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Unpack

from hybridsched.core.arrays import HUGE
from hybridsched.core.day_data import DayData
from hybridsched.core.interpreting import interpreting
from hybridsched.core.plans import from_plan
from hybridsched.core.presolve import require_feasible
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.days.conversion import Shares, from_schedule, to_schedule
from hybridsched.heuristics.days.solution import cost_and_days
from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.compiling import seconds_compiling
from hybridsched.runtime.executors import cluster_client
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.supervisor import Supervisor
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.days.construction import offer_order, start_from_listed
from hybridsched.solver.distributed import auto_on_cluster
from hybridsched.solver.options import deadline, require_settings
from hybridsched.solver.registry import PUBLISHED, method_for
from hybridsched.solver.reporting import GIVEN, Reporter
from hybridsched.solver.request import Past, Request
from hybridsched.solver.run import Run
from hybridsched.solver.warm_up import compile_for, is_worth_interpreting
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.errors import InputError, warn_of_no_effect
from hybridsched.survey.marking import as_fresh_start
from hybridsched.survey.network import Network
from hybridsched.survey.party_checker import with_parties
from hybridsched.survey.party_options import warn_of_overruled
from hybridsched.survey.plan import Plan
from hybridsched.survey.result import Progress, Result
from hybridsched.survey.rules import Objective, Rules

# The time kept back from the limit for converting, checking and writing the plan.
_SECONDS_PER_OCCUPATION = 6e-6
_SECONDS_PER_SKY_CHECK = 5e-4
# How long a method may take to notice a stop before its best plan is taken without it.
_GRACE_SECONDS = 0.3
# How long the exact methods may try a small problem as plain Python, before compiling begins.
_TRIAL_SECONDS = 8.0


def solve(
    network: Network,
    *,
    method: str = "auto",
    parameters: Mapping[str, int | float | str] | None = None,
    solver: SolverName | None = None,
    receivers: int | None = None,
    objective: Objective | None = None,
    base: str | None = None,
    start_from: Plan | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    cluster: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    _began: float | None = None,
    _bounded: bool = True,
    _past: Past | None = None,
    _checkpoint: Callable[[Callable[[], Result]], object] | None = None,
    **days: Unpack[DayOptions],
) -> Result:
    """Order a network's sessions and route its receivers.

    Args:
        network: What `read`, `generate` or `design` gave, or a Network made in code.
        method: "auto", "exact", "tabu", "anneal", or a published method such as "gps-ts".
        parameters: A published method's settings by name, as `hybridsched methods` lists them.
        solver: "cpsat", "highs" or "cbc" to close the gap; by default, the built-in branch and cut.
        receivers: How many there are; by default, as many as the largest session needs.
        objective: "travel" sums all moves; "elapsed" sums the longest move of each changeover;
            "days", the default with a working day, takes the fewest days and then the least travel;
            "money" counts `day_rate` for each day worked and `travel_rate` for each unit of travel.
        base: The station where every receiver starts and ends.
        start_from: A valid plan. The result is never worse.
        time_limit: Seconds, not counting one-time compilation: 30, or none with `iterations`.
        iterations: Moves for each search to try. Every phase is then limited by work.
        gap: Stop once the plan is proven to be within this fraction of the optimum.
        seed: With `iterations` and one thread, the same seed gives the same plan.
        threads: By default, one for each core.
        cluster: The address of a Dask scheduler, whose workers then search too.
        progress: Called in the caller's thread, about ten times a second and at the end.
        stop: Set it from any thread to get the best plan so far, as Ctrl-C does.
        **days: `day="08:00-17:00"` plans working days, with `session_minutes`, `session_rule`,
            `setup_minutes`, `packup_minutes`, `speed`, `start`, `weekdays` and `days_off`. Repeats
            follow the network's standard, except where `repeat_gap`, `repeat_days`,
            `repeat_offset` or `repeat_of` is given. `parties=3` makes three parties of `receivers`
            each, in place of any that the network lists; without `base`, their bases are chosen.
            `almanac`, with `start` and `timezone`, keeps each session under a sky that meets
            `mask`, `min_satellites` and `max_pdop`. `constellations` and `exclude_satellite` choose
            the satellites, and `sky_days` is the last day that the plan may use.

    Raises:
        InputError: The request is not valid.
        NoPlanError: No plan keeps the rules, or none was found in time.
    """
    called = time.monotonic()
    rules = Rules.of(network, receivers, objective, base, **days)
    if _past is None:
        warn_of_overruled(network, receivers, base, days)
        if rules.day and rules.day.sky:
            rules.day.sky.warn_if_stale(1)
    else:
        _, rules = with_parties(_past.plan, rules)  # Bases that were chosen stay as they are.
    require_settings(time_limit, iterations, gap, seed, threads, solver)
    request = Request(network, rules, _past, threads or usable_cores())
    compiling, problem = seconds_compiling(lambda: request.problem), request.problem
    run_method = method_for(method, parameters or {}, problem)
    if cluster is not None and method != "auto":
        raise InputError(f"a cluster serves the method auto, not {method}; `compare` can use one.")
    _warn_of_unused_options(method, problem, solver, threads)
    start_from = start_from and as_fresh_start(start_from, network, request.rules)
    given = None if start_from is None else request.checked_start(start_from)
    # An attempt that is limited by the clock would keep a run with `iterations` from repeating.
    may_interpret, probing = iterations is None and cluster is None, time.monotonic()
    may_interpret = may_interpret and is_worth_interpreting(problem, method)
    loaded = time.monotonic() - probing  # That has loaded the kernels, if they were in the cache.
    with interpreting(may_interpret), request.naming_days_of_sky():
        presolve = partial(require_feasible, problem, request.rules.day, request.days_spent + 1)
        compiling += seconds_compiling(presolve)
    supervisor, reporter = Supervisor(stop), Reporter(request, called + loaded + compiling)

    def new_run(workers: int) -> Run:
        incumbent = Incumbent(problem, supervisor.halt, gap)
        if not problem.is_plain:
            start_from_listed(problem, incumbent)
        if start_from is not None:
            _offer_start(problem, incumbent, given or start_from, is_complete=given is not None)
            if method not in PUBLISHED and incumbent.listed is not None:
                incumbent.offer(incumbent.listed.schedule, incumbent.listed.found_by)
        reporter.incumbent = incumbent
        return Run(problem, incumbent, solver, workers, seed, start_from is not None, _bounded)

    def search() -> None:
        loading = time.monotonic()
        if may_interpret:
            end = min(deadline(time_limit, None, loading, least=0.2), loading + _TRIAL_SECONDS)
            with interpreting():
                method_for("exact", {}, problem)(new_run(1), Budget(end, None, supervisor.halt))
            if supervisor.halt.is_set():  # It has a proof, or the user has stopped it.
                return
        waited = time.monotonic() - loading + compiling + compile_for(problem, method)
        if solver is not None:
            new_solver(solver)  # This imports the back end.
        reporter.began += time.monotonic() - loading
        reserve = _SECONDS_PER_OCCUPATION * problem.sizes.sum() * (5 if problem.has_days else 1)
        reserve += _SECONDS_PER_SKY_CHECK * problem.sizes.sum() * bool(problem.sky.days)
        end = deadline(time_limit, iterations, (_began or called) + waited - reserve, least=0.2)
        run = new_run(request.threads)
        supervisor.enforce(budget := Budget(end, iterations, supervisor.halt))
        if not budget.over:
            run_method(run, budget)

    def report() -> None:
        if (now := reporter.progress()) and progress is not None:
            progress(now)
        if now and _checkpoint is not None:  # It may ask for the best result so far.
            _checkpoint(partial(reporter.result, given, True))

    with request.naming_days_of_sky(), contextlib.ExitStack() as stack:
        if cluster is not None:
            run_method = partial(auto_on_cluster, stack.enter_context(cluster_client(cluster)))
        supervisor.run(search, report, _GRACE_SECONDS)
    with interpreting(may_interpret), request.naming_days_of_sky():
        result = reporter.result(given, supervisor.interrupted)
    if start_from is not None:  # `write` carries over what was typed in its file.
        result = replace(result, plan=replace(result.plan, _file=start_from._file))
    if progress is not None:
        progress(Progress(result.cost, result.lower_bound, result.seconds, result.days))
    return result


def _warn_of_unused_options(
    method: str, problem: Problem, solver: SolverName | None, threads: int | None
) -> None:
    # With days or ordering rules, any method may use the solver for its lower bound.
    if solver is not None and problem.is_plain and method not in ("auto", "exact"):
        warn_of_no_effect("--solver", f"the method {method} solves no exact model")
    if method in PUBLISHED and (threads or 1) > 1:
        warn_of_no_effect("--threads", f"the method {method} runs on one thread")


def _offer_start(problem: Problem, incumbent: Incumbent, plan: Plan, is_complete: bool) -> None:
    """Offer the user's plan as it is, if it is complete, and its order with new receivers."""
    given, found_by = from_plan(problem, plan), "the order started from"
    if is_complete and problem.has_field_rules:
        # The checker allows a time such as 08:30 a whole minute, which the search does not.
        solution = from_schedule(DayData(problem, with_matrices=False), given)
        if cost_and_days(solution, BEST)[0] < HUGE:
            incumbent.start_from(to_schedule(problem, solution), GIVEN)
    elif is_complete:
        incumbent.start_from(given, GIVEN)
    if problem.is_plain:
        incumbent.offer_order(given.order, found_by)
    elif problem.parties.chooses_bases and given.bases is None:
        warn_of_no_effect("--start-from", "that plan has neither days nor bases for the parties")
    else:
        data = DayData(problem, with_matrices=False)
        offer_order(data, incumbent, given.order, found_by, Shares(given.bases))
