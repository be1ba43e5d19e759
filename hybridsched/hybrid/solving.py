"""`solve`: checks the request, supervises the method's threads, and checks what they return."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import get_args

from hybridsched.core.budget import Budget
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.record import Record
from hybridsched.hybrid.catalogue import PUBLISHED, method_for
from hybridsched.hybrid.compiling import compile_kernels
from hybridsched.hybrid.result import Progress, Result
from hybridsched.hybrid.run import Job, Run, cores
from hybridsched.models.exact import SolverName, new_solver
from hybridsched.survey.checker import changeover_costs, judge, total
from hybridsched.survey.errors import InputError, require_choice
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.rules import Objective, Rules

DEFAULT_TIME_LIMIT = 30.0
_MAX_THREADS = 256
# How long a method may take to notice a stop before its best plan is taken without it.
_GRACE_SECONDS = 0.4
# Kept back from the time limit, for naming, checking and writing out the plan.
_SECONDS_PER_OCCUPATION = 8e-6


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
        progress: Called in the caller's thread, about ten times a second and at the end.
        stop: Set it from any thread to get the best plan so far, as Ctrl-C does.
    """
    called = time.monotonic()
    rules = Rules.of(network, receivers, objective, base)
    recipe = method_for(method, parameters or {})
    require_choice("solver", solver or "cpsat", get_args(SolverName))
    require_settings(time_limit, iterations, gap, seed, threads)
    if start_from is not None and (broken := judge(network, start_from, rules).violations):
        raise InputError(f"the plan to start from is not valid: {' '.join(broken[:3])}")
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    problem = Problem.of(network, rules)
    watch = _Watch(problem, called, stop or threading.Event())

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
            record.start_from(given, "the plan started from")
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

    watch.supervise(Job(work), progress)
    result = _checked(network, rules, watch, start_from)
    if progress is not None:
        progress(Progress(result.cost, result.lower_bound, result.seconds))
    return result


@dataclass
class _Watch:
    """The caller's view of a run. Work happens in other threads, so Ctrl-C always gets through."""

    problem: Problem
    began: float
    stop: threading.Event  # The caller's.
    halt: threading.Event = field(default_factory=threading.Event)  # The run's own.
    deadline: float = math.inf
    record: Record | None = None
    interrupted: bool = False

    def supervise(self, job: Job, progress: Callable[[Progress], object] | None) -> None:
        try:
            while not job.done.wait(0.1) and not self._is_due():
                if progress is not None and self.record is not None:
                    cost, bound = map(self.problem.in_units, (self.record.cost, self.record.bound))
                    progress(Progress(cost, bound, time.monotonic() - self.began))
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.halt.set()
            job.done.wait(_GRACE_SECONDS)
        if job.error is not None:
            raise job.error

    def _is_due(self) -> bool:
        self.interrupted = self.stop.is_set()
        late = self.halt.is_set() or time.monotonic() > self.deadline
        return self.interrupted or (late and self.record is not None)


def _checked(network: Network, rules: Rules, watch: _Watch, start_from: Plan | None) -> Result:
    """The result, with every cost recomputed by the checker."""
    problem, record = watch.problem, watch.record
    # Without a record, the run was stopped while it compiled.
    bound, bound_by = (record.bound, record.bound_by) if record else (0, "no cost is negative")
    best = record.best if record else None

    def scored(plan: Plan | Schedule, found_by: str) -> tuple[float, Plan, list[float], str]:
        plan = plan if isinstance(plan, Plan) else problem.to_plan(plan)
        costs = changeover_costs(network, plan, rules)
        return total(costs), plan, costs, found_by

    listed = scored(record.listed.schedule if record else problem.as_listed(), "listed order")
    # The search may have worked on stand-in costs, so the true ones have the last word.
    entries = [scored(best.schedule, best.found_by) if best else listed]
    entries += [scored(start_from, "the plan started from")] if start_from else []
    cost, plan, changeovers, found_by = min(entries, key=lambda entry: entry[0])

    # A table with more than six decimals is solved to six.
    rounding = 5e-7 * (problem.sizes.sum() + problem.receivers) if len(problem.legs.table) else 0
    lower_bound, violations = problem.in_units(bound), judge(network, plan, rules).violations
    if violations or lower_bound > cost + rounding + 1e-12 * cost:
        raise RuntimeError(f"the checker rejects the result: {violations or (lower_bound, cost)}")
    closed = (
        best is not None and bound == best.cost and cost <= lower_bound + rounding + 1e-14 * cost
    )
    return Result(
        plan=plan,
        status="optimal" if closed or cost == 0 else "feasible",
        cost=cost,
        lower_bound=cost if closed else min(lower_bound, cost),
        listed_cost=listed[0],
        unit=network.unit,
        objective=rules.objective,
        receivers=rules.receivers,
        base=rules.base,
        found_by=found_by,
        bound_by=bound_by,
        seconds=time.monotonic() - watch.began,
        interrupted=watch.interrupted,
        changeovers=tuple(changeovers),
        search=_search_figures(problem, record) if record else {},
        _trace=record.trace.samples() if record else (),
    )


def _search_figures(problem: Problem, record: Record) -> dict[str, float]:
    return {
        "start_cost": problem.in_units(record.start_cost),
        "iterations": record.iterations,
        "seconds": record.search_seconds or time.monotonic() - record.began,
        "seconds_to_best": record.best_seconds,
        **record.details,
    }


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
