"""`solve`: checks the request, and runs the method within its time."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Unpack, get_args

from hybridsched.core.day_data import DayData
from hybridsched.core.presolve import require_feasible
from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.executors import cluster_client
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.threads import Job, usable_cores
from hybridsched.solver.days.methods import note_listed, offer_order
from hybridsched.solver.options import require_settings
from hybridsched.solver.orders.distributed import auto_on_cluster
from hybridsched.solver.registry import PUBLISHED, method_for
from hybridsched.solver.reporting import GIVEN, Watch
from hybridsched.solver.request import Past, Request
from hybridsched.solver.run import Run
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.survey.checker import judge
from hybridsched.survey.days import DayOptions
from hybridsched.survey.errors import InputError, require_choice
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.result import Progress, Result
from hybridsched.survey.rules import Objective, Rules
from hybridsched.survey.timetable import timed

DEFAULT_TIME_LIMIT = 30.0
# Kept back from the time limit, for naming, checking and writing out the plan.
_SECONDS_PER_OCCUPATION = 6e-6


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
    **days: Unpack[DayOptions],
) -> Result:
    """Order a network's sessions and route its receivers.

    Raises InputError on a bad request, and NoPlanError if no plan keeps the rules or none is found.

    Args:
        method: "auto", "exact", "tabu", "anneal", or a published method such as "gps-ts".
        parameters: A published method's settings by name, as `hybridsched methods` lists them.
        solver: "cpsat", "highs" or "cbc" to close the gap; by default, our own branch and cut.
        receivers: How many there are; by default, as many as the largest session needs.
        objective: "travel" sums all moves; "elapsed" sums the longest move of each changeover;
            "days", the default with a working day, takes the fewest days and then the least travel.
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
        days: `day="08:00-17:00"` plans working days, with `session_minutes`, `session_rule`,
            `setup_minutes`, `speed`, `start` and `weekdays`.
    """
    called = time.monotonic()
    request = Request(network, Rules.of(network, receivers, objective, base, **days), _past)
    problem = request.problem
    recipe = method_for(method, parameters or {}, problem)
    require_choice("solver", solver or "cpsat", get_args(SolverName))
    require_settings(time_limit, iterations, gap, seed, threads)
    if cluster is not None and method != "auto":
        raise InputError(f"a cluster serves the method auto, not {method}; `compare` can use one.")
    if cluster is not None and not problem.is_plain:
        raise InputError(
            "a cluster cannot search with days or ordering rules; `compare` can use one."
        )
    given = None if start_from is None else _checked_start(request, start_from)
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    require_feasible(problem, request.rules.day)
    watch = Watch(request, called, stop or threading.Event())

    def work() -> None:
        loading = time.monotonic()
        compiling = compile_kernels(published=method in PUBLISHED, days=not problem.is_plain)
        if solver is not None:
            new_solver(solver)
        now = time.monotonic()
        watch.began += now - loading
        deadline = (_began or called) + compiling + time_limit
        deadline -= _SECONDS_PER_OCCUPATION * problem.sizes.sum() * (5 if problem.has_days else 1)
        # Starting Python can use up a very short limit. Some search is worth the overrun.
        watch.deadline = max(deadline, now + min(time_limit, 0.2))
        incumbent = Incumbent(problem, watch.halt, gap)
        if not problem.is_plain:
            note_listed(problem, incumbent)
        if start_from is not None:
            _start(request, incumbent, start_from, is_whole=given is not None)
            if method not in PUBLISHED and incumbent.listed is not None:
                incumbent.offer(incumbent.listed.schedule, incumbent.listed.found_by)
        watch.incumbent = incumbent
        budget = Budget(watch.deadline, iterations, watch.halt)
        if not budget.over:
            has_start = start_from is not None
            recipe(
                Run(
                    problem, incumbent, solver, threads or usable_cores(), seed, has_start, _bounded
                ),
                budget,
            )

    with contextlib.ExitStack() as stack:
        if cluster is not None:
            recipe = partial(auto_on_cluster, stack.enter_context(cluster_client(cluster)))
        watch.supervise(Job(work), progress)
    result = watch.result(given)
    if progress is not None:
        progress(Progress(result.cost, result.lower_bound, result.seconds, result.days))
    return result


def _checked_start(request: Request, plan: Plan) -> Plan | None:
    """The plan as one that could be the result; or None if it has yet to be split into days."""
    if plan.dropped_stations or plan.dropped_receivers:
        raise InputError("the plan to start from has dropped stations or receivers; use `replan`.")
    rules = request.rules
    is_order = rules.day is not None and plan._days == 0
    plan = replace(plan, steps=[replace(step, status="") for step in plan.steps])
    if broken := judge(
        request.network, plan, replace(rules, day=None) if is_order else rules
    ).violations:
        raise InputError(f"the plan to start from is not valid: {' '.join(broken[:3])}")
    if rules.day is None:
        return Plan([Step(step.session, step.receivers) for step in plan.steps])
    return None if is_order else timed(plan, rules)


def _start(request: Request, incumbent: Incumbent, plan: Plan, is_whole: bool) -> None:
    problem, reordered = request.problem, "the order started from"
    given = problem.from_plan(plan)
    if is_whole:
        incumbent.start_from(given, GIVEN)
    if problem.is_plain:
        incumbent.offer_order(given.order, reordered)
    else:
        offer_order(DayData(problem, with_matrices=False), incumbent, given.order, reordered)
