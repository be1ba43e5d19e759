"""`solve`: checks the request, and runs the method within its time."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Integral
from typing import get_args

from hybridsched.core.budget import Budget
from hybridsched.core.problem import Problem
from hybridsched.core.record import Record
from hybridsched.hybrid.catalogue import PUBLISHED, method_for
from hybridsched.hybrid.compiling import compile_kernels
from hybridsched.hybrid.executors import cluster_client
from hybridsched.hybrid.result import Progress, Result
from hybridsched.hybrid.rounds import auto_on_cluster
from hybridsched.hybrid.run import Job, Run, cores
from hybridsched.hybrid.watching import GIVEN, Watch
from hybridsched.models.exact import SolverName, new_solver
from hybridsched.survey.checker import judge
from hybridsched.survey.errors import InputError, require_choice
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.rules import Objective, Rules

DEFAULT_TIME_LIMIT = 30.0
_MAX_THREADS = 256
# Kept back from the time limit, for naming, checking and writing out the plan.
_SECONDS_PER_OCCUPATION = 6e-6


def solve(
    network: Network,
    *,
    method: str = "auto",
    parameters: Mapping[str, int | float | str] | None = None,
    solver: SolverName | None = None,
    receivers: int | None = None,
    objective: Objective = "travel",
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
) -> Result:
    """Order a network's sessions and route its receivers. Raises InputError on a bad request.

    Args:
        method: "auto", "exact", "tabu", "anneal", or a published method such as "gps-ts".
        parameters: A published method's settings by name, as `hybridsched methods` lists them.
        solver: "cpsat", "highs" or "cbc" to close the gap; by default, our own branch and cut.
        receivers: How many there are; by default, as many as the largest session needs.
        objective: "travel" sums all moves; "elapsed" sums the longest move of each changeover.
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
    """
    called = time.monotonic()
    rules = Rules.of(network, receivers, objective, base)
    recipe = method_for(method, parameters or {})
    require_choice("solver", solver or "cpsat", get_args(SolverName))
    require_settings(time_limit, iterations, gap, seed, threads)
    if cluster is not None and method != "auto":
        raise InputError(f"a cluster serves the method auto, not {method}; `compare` can use one.")
    if start_from is not None and (broken := judge(network, start_from, rules).violations):
        raise InputError(f"the plan to start from is not valid: {' '.join(broken[:3])}")
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    problem = Problem.of(network, rules)
    watch = Watch(network, rules, problem, called, stop or threading.Event())

    def work() -> None:
        loading = time.monotonic()
        compiling = compile_kernels(published=method in PUBLISHED)
        if solver is not None:
            new_solver(solver)
        now = time.monotonic()
        watch.began += now - loading
        deadline = (_began or called) + compiling + time_limit
        deadline -= _SECONDS_PER_OCCUPATION * problem.sizes.sum()
        # Starting Python can use up a very short limit. Some search is worth the overrun.
        watch.deadline = max(deadline, now + min(time_limit, 0.2))
        record = Record(problem, watch.halt, gap)
        if start_from is not None:
            given = problem.from_plan(start_from)
            record.start_from(given, GIVEN)
            record.offer_order(given.order, "the order started from")
            if method not in PUBLISHED:
                record.offer(record.listed.schedule, record.listed.found_by)
        watch.record = record
        budget = Budget(watch.deadline, iterations, watch.halt)
        if not budget.over:
            has_start = start_from is not None
            recipe(
                Run(problem, record, solver, threads or cores(), seed, has_start, _bounded), budget
            )

    with contextlib.ExitStack() as stack:
        if cluster is not None:
            recipe = partial(auto_on_cluster, stack.enter_context(cluster_client(cluster)))
        watch.supervise(Job(work), progress)
    result = watch.result(start_from)
    if progress is not None:
        progress(Progress(result.cost, result.lower_bound, result.seconds))
    return result


def require_settings(
    time_limit: float | None, iterations: int | None, gap: float, seed: int, threads: int | None
) -> None:
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}.")
    if not 0 <= gap <= 1:
        raise InputError(f"the gap must be a fraction from 0 to 1, such as 0.01, not {gap}.")
    for name, value, least, most in (
        ("iterations", iterations, 0, 2**62),
        ("seed", seed, 0, 2**64),
        ("threads", threads, 1, _MAX_THREADS),
    ):
        if value is not None and not (isinstance(value, Integral) and least <= value <= most):
            raise InputError(f"{name} must be a whole number from {least} to {most}, not {value}.")
